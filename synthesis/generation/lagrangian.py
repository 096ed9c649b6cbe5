"""The most likely trajectory for each amount of spread. Shannon (2014), sections 6.4 and 6.7."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from synthesis.arrays import Bools, Floats
from synthesis.errors import InputError
from synthesis.generation.banded import BandedGaussian, Factor
from synthesis.generation.prediction import StreamPrediction
from synthesis.generation.search import match_spread
from synthesis.generation.sources import Windowed

LSPA_FLOOR = 0.2
"""The share of a static precision that LSPA always leaves: xi in eq. 6.45."""


def spread_of(trajectory: Floats, counted: Bools, centre: Floats | None = None) -> Floats:
    """The GV (D,) of the counted frames or, given a `centre`, their GMSD. Eqs. 6.2 and 6.5."""
    frames = trajectory[counted]
    if not len(frames):
        return np.zeros(trajectory.shape[1])
    deviation = frames - (frames.mean(axis=0) if centre is None else centre)
    return np.einsum("td,td->d", deviation, deviation) / len(frames)


def reduction(multiplier: Floats, static_precision: Floats) -> Floats:
    """What LSPA takes from a static precision: the multiplier times the weight of eq. 6.46."""
    return np.minimum(multiplier, (1 - LSPA_FLOOR) * static_precision)


def windowed_source(prediction: StreamPrediction) -> Windowed:
    if not isinstance(prediction.source, Windowed):
        raise InputError("this method alters static precisions, and the model has none")
    return prediction.source


@dataclass(frozen=True, eq=False)
class Lagrangian:
    """The family of trajectories of eq. 6.47, indexed by a multiplier per component.

    Spread is GMSD around `centre` (D,), or GV without one. With `static_precision` (T, D), local
    static parameter adjustment (LSPA) applies. At least one frame must be counted.
    """

    gaussian: BandedGaussian
    counted: Bools
    centre: Floats | None = None
    static_precision: Floats | None = None

    @classmethod
    def of(
        cls, predictions: Sequence[StreamPrediction], centre: Floats | None, lspa: bool
    ) -> "Lagrangian":
        """One utterance, or several taken as one long one (section 6.2.5)."""
        static = None
        if lspa:
            static = np.concatenate([windowed_source(p).static_precision() for p in predictions])
        return cls(
            BandedGaussian.concatenate([p.source.gaussian() for p in predictions]),
            np.concatenate([p.counted for p in predictions]),
            centre,
            static,
        )

    def solve(self, multiplier: Floats) -> tuple[Floats, Bools]:
        """The stationary trajectory (T, D), and for which components it is the maximum."""
        taken = multiplier
        if self.static_precision is not None:
            taken = reduction(multiplier, self.static_precision)
        taken = taken * self.counted[:, None]
        band = self.gaussian.precision.copy()
        band[:, 0] -= taken
        factor = Factor.overwriting(band)
        negative = factor.negative_eigenvalues()
        if self.centre is not None:
            return factor.solve(self.gaussian.b - taken * self.centre), negative == 0

        # GV adds a rank-one term to the banded matrix (eqs. 6.31 and 6.48). That term makes up
        # for one negative eigenvalue exactly when the denominator is negative.
        uncentred, response = factor.solve(self.gaussian.b), factor.solve(taken)
        denominator = (taken * (1 + response)).sum(axis=0)
        centre = (taken * uncentred).sum(axis=0) / np.where(denominator == 0, 1.0, denominator)
        return uncentred - centre * response, negative == ((denominator < 0) & (multiplier > 0))

    def spread(self, multiplier: Floats) -> Floats:
        """The spread (D,) that a multiplier gives; infinite past the critical multiplier."""
        with np.errstate(invalid="ignore", over="ignore"):
            trajectory, is_maximum = self.solve(multiplier)
            spread = spread_of(trajectory, self.counted, self.centre)
        return np.where(is_maximum & np.isfinite(spread), spread, np.inf)

    def expected_spread(self) -> Floats:
        """The spread (D,) that the model expects of a sample. Eq. 6.7."""
        gaussian, counted = self.gaussian, self.counted
        spread = spread_of(gaussian.mean(), counted, self.centre)
        spread += gaussian.variance()[counted].mean(axis=0)
        if self.centre is None:
            share = np.broadcast_to(counted[:, None] / counted.sum(), gaussian.b.shape)
            spread -= (share * gaussian.factor.solve(share)).sum(axis=0)
        return spread

    def ceiling(self) -> Floats:
        """The multiplier (D,) past which LSPA changes nothing more. Eq. 6.49."""
        if self.static_precision is None:
            return np.full(self.gaussian.b.shape[1], np.inf)
        return (1 - LSPA_FLOOR) * self.static_precision[self.counted].max(axis=0)

    def multiplier_for(self, spread: Floats, tolerance: float = 1e-7) -> Floats:
        return match_spread(self.spread, spread, self.ceiling(), tolerance)
