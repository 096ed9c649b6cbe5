"""Any banded Gaussian as a time-varying autoregression. Shannon (2014), 5.3.2 and 5.4.7."""

from dataclasses import dataclass

import numpy as np

from synthesis.arrays import Floats
from synthesis.generation.banded import BandedGaussian, Factor


@dataclass(frozen=True, eq=False)
class AutoregressiveView:
    """c[t] ~ N(sum_k coefficients[t, k] c[t - 1 - k] + bias[t], sd[t]^2), for each component."""

    coefficients: Floats
    bias: Floats
    sd: Floats

    def equilibrium(self, component: int) -> Floats:
        """The value (T,) that each frame's filter heads towards; NaN where it is unstable."""
        coefficients = self.coefficients[:, :, component]
        stable = [np.abs(np.roots([1.0, *-row])).max(initial=0) < 1 for row in coefficients]
        return self.bias[:, component] / np.where(stable, 1 - coefficients.sum(axis=1), np.nan)


def autoregressive_view(gaussian: BandedGaussian) -> AutoregressiveView:
    """Factorising backwards in time passes what future states prefer back to the present."""
    length, width, _ = gaussian.precision.shape
    factor = _reversed(Factor.overwriting(_reversed(gaussian.precision)).band)
    coefficients, mean = -factor[:, 1:], gaussian.mean()
    bias = mean.copy()
    for lag in range(1, min(width, length)):
        bias[lag:] -= coefficients[lag:, lag - 1] * mean[:-lag]
    return AutoregressiveView(coefficients, bias, np.sqrt(factor[:, 0]))


def _reversed(band: Floats) -> Floats:
    """The band of the transposed matrix with time running backwards."""
    result = np.zeros_like(band)
    for lag in range(band.shape[1]):
        result[lag:, lag] = band[lag:, lag][::-1]
    return result
