"""A model's prediction for one stream, and what it knows of natural speech."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from synthesis.arrays import Bools, Floats
from synthesis.errors import InputError
from synthesis.generation.sources import Source

if TYPE_CHECKING:
    from synthesis.generation.calibration import Calibration

STREAMS = ("spectrum", "log_f0", "aperiodicity")


@dataclass(frozen=True, eq=False)
class SpreadPdf:
    """A Gaussian over an utterance's GV or GMSD: `mean` and `variance` are (D,)."""

    mean: Floats
    variance: Floats


@dataclass(frozen=True, eq=False)
class StreamPrediction:
    """Everything a generation method sees.

    `stream` is one of `STREAMS`. `counted` (T,) marks the frames that count towards spread: those
    that are not silence. `gv` is this utterance's own GV pdf, from a context-dependent model; it
    takes the place of the calibration's.
    """

    stream: str
    source: Source
    counted: Bools
    calibration: "Calibration | None" = None
    gv: SpreadPdf | None = None

    def __post_init__(self) -> None:
        if self.stream not in STREAMS:
            raise ValueError(f"unknown stream {self.stream!r}")
        if len(self.counted) != len(self.source):
            raise ValueError("counted must have one entry for each frame")

    def calibrated(self) -> "Calibration":
        if self.calibration is None:
            raise InputError(
                f"this method needs statistics of natural speech, and the model has none for its "
                f"{self.stream}"
            )
        return self.calibration

    def gv_pdf(self) -> SpreadPdf:
        return self.gv or self.calibrated().gv


Example = tuple[StreamPrediction, Floats]
"""A prediction on a natural alignment, and the natural trajectory (T, D)."""
