"""The predictive distribution frame by frame, and how far a trajectory strays from it."""

from dataclasses import dataclass

import numpy as np

from synthesis.arrays import Floats
from synthesis.generation.sources import Frames, Source


@dataclass(frozen=True, eq=False)
class Predictive:
    """The marginal mean and standard deviation, each (T, D)."""

    mean: Floats
    sd: Floats

    def z_values(self, trajectory: Floats) -> Floats:
        """Deviations (T, D) in standard deviations. Shannon (2014), section 6.7."""
        return (trajectory - self.mean) / self.sd


def predictive(source: Source) -> Predictive | None:
    """None for a model that emits frames, which has no distribution."""
    if isinstance(source, Frames):
        return None
    return Predictive(source.mean(), np.sqrt(source.gaussian().variance()))


def stripe_strength(z_values: Floats) -> float:
    """The largest root-mean-square z-value of any frame: a sign of an audible artifact.

    Shannon (2014), eq. 6.52.
    """
    return float(np.sqrt((z_values**2).mean(axis=1).max(initial=0.0)))
