"""The acoustic features that models predict and vocoders speak."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from synthesis.arrays import Bools, Floats
from synthesis.errors import InputError
from synthesis.vocoders.mel_cepstrum import alpha_for

SPECTRUM_TYPES = ("mcep", "lsp", "lsp-log-difference")
MIN_VOICE_RATE = 8_000
MAX_VOICE_RATE = 48_000
MAX_ORDER = 99
WIDE_RANGE = (55.0, 480.0)
"""Where to seek an unknown speaker's F0, in hertz: Oura et al. (2010), section 2.3."""

_FORMAT = 1


@dataclass(frozen=True)
class FeatureSpec:
    """How speech is described: `order` + 1 spectral values of one type, every 5 ms.

    `alpha` is the frequency warping; left out, it is the customary value for the sample rate.
    `frame_period` is in seconds.
    """

    sample_rate: int
    order: int = 39
    spectrum: str = "mcep"
    alpha: float = float("nan")
    frame_period: float = 0.005

    def __post_init__(self) -> None:
        if not MIN_VOICE_RATE <= self.sample_rate <= MAX_VOICE_RATE:
            raise InputError(
                f"A voice's sample rate must be from {MIN_VOICE_RATE} to {MAX_VOICE_RATE} Hz, "
                f"not {self.sample_rate}."
            )
        if not 2 <= self.order <= MAX_ORDER:
            raise InputError(f"The spectral order must be from 2 to {MAX_ORDER}, not {self.order}.")
        if self.spectrum not in SPECTRUM_TYPES:
            known = ", ".join(SPECTRUM_TYPES)
            raise InputError(f"The spectrum type '{self.spectrum}' is not one of {known}.")
        if np.isnan(self.alpha):
            object.__setattr__(self, "alpha", alpha_for(self.sample_rate))
        if not 0 <= self.alpha <= 0.8:
            raise InputError(f"The warping alpha must be from 0 to 0.8, not {self.alpha}.")
        if not 0.001 <= self.frame_period <= 0.02:
            raise InputError(
                f"The frame period must be from 0.001 to 0.02 seconds, not {self.frame_period}."
            )

    @property
    def bands(self) -> int:
        """The number of aperiodicity bands."""
        return 5

    @property
    def hop(self) -> float:
        """Samples per frame: not a whole number at 22.05 and 44.1 kHz."""
        return round(self.sample_rate * self.frame_period, 6)

    def to_json(self) -> dict[str, Any]:
        return {"format": _FORMAT, **asdict(self)}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "FeatureSpec":
        settings = dict(stored)
        version = settings.pop("format", _FORMAT)
        if version != _FORMAT:
            raise InputError(f"Feature format {version} needs a newer release of Voxjury.")
        try:
            return cls(**settings)
        except TypeError as error:
            raise InputError(f"The feature settings are damaged: {settings}.") from error


@dataclass(frozen=True, eq=False)
class Features:
    """One utterance. Frame t describes the time t * frame_period.

    spectrum (T, order + 1): column 0 is the log gain, for every spectrum type.
    log_f0 (T,): natural log of hertz. Analysis interpolates it through unvoiced frames, and
        synthesis ignores it there.
    voiced (T,).
    aperiodicity (T, bands): noise-to-total power in decibels, about 0 in unvoiced frames.
    """

    spectrum: Floats
    log_f0: Floats
    voiced: Bools
    aperiodicity: Floats

    def __len__(self) -> int:
        return len(self.spectrum)

    def __getitem__(self, frames: slice) -> "Features":
        return Features(
            self.spectrum[frames],
            self.log_f0[frames],
            self.voiced[frames],
            self.aperiodicity[frames],
        )

    @property
    def f0(self) -> Floats:
        """Hertz, or 0 where unvoiced."""
        return np.where(self.voiced, np.exp(np.where(self.voiced, self.log_f0, 0.0)), 0.0)
