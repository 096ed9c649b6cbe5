"""Reading version 1.0 of the `.htsvoice` format.

A text header of `KEY:value` lines ends at `[DATA]`. Its positions are inclusive byte ranges in
what follows: windows and trees as text, pdfs as little-endian counts and then 32-bit floats.
"""

import re
from dataclasses import dataclass

import numpy as np

from synthesis.errors import InputError
from synthesis.generation.windows import Windows
from synthesis.hts.trees import QuestionPool, Tied, read_trees
from synthesis.text.questions import QuestionSet
from synthesis.vocoders.features import FeatureSpec

MAX_VOICE_BYTES = 256 * 2**20
_MAX_HEADER_BYTES = 2**16
_MAX_TREE_BYTES = 32 * 2**20
_MAX_STATES = 32
_MAX_VECTOR_LENGTH = 1024
_MAX_WINDOWS = 5
_MAX_WINDOW_WIDTH = 15


@dataclass(frozen=True)
class Stream:
    """A pdf is W * D means, as many variances and, if `multi_space`, the chance of voicing.

    A pdf of `gv` is D means and D variances.
    """

    dimensions: int
    windows: Windows
    multi_space: bool
    pdfs: Tied
    gv: Tied | None


@dataclass(frozen=True)
class HtsFile:
    """`gv_off` is the column of answers that marks labels left out of global variance."""

    spec: FeatureSpec
    label_format: str
    comment: str
    questions: QuestionSet
    gv_off: int | None
    durations: Tied
    spectrum: Stream
    log_f0: Stream
    low_pass: Stream | None


def parse_hts_voice(data: bytes, name: str) -> HtsFile:
    if len(data) > MAX_VOICE_BYTES:
        raise InputError(f"{name} is larger than {MAX_VOICE_BYTES >> 20} MB.")
    try:
        return _Reader(data).read()
    except InputError as error:
        cause = str(error).rstrip(".")
        raise InputError(f"Cannot use {name} as an HTS voice: {cause}.") from None


class _Reader:
    def __init__(self, data: bytes) -> None:
        end = re.search(rb"\[DATA\]\r?\n", data[:_MAX_HEADER_BYTES])
        if not end:
            raise InputError("it has no header that ends in [DATA]")
        lines = data[: end.start()].decode(errors="replace").split("\n")
        pairs = (line.partition(":") for line in lines)
        self.header = {key.strip(): value.strip() for key, _, value in pairs}
        self.data = memoryview(data)[end.end() :]
        self.pool = QuestionPool()

    def read(self) -> HtsFile:
        if (version := self.text("HTS_VOICE_VERSION")) != "1.0":
            raise InputError(f"its format is version {version[:20]}, and only 1.0 is known")
        states = self.number("NUM_STATES", _MAX_STATES)
        names = [name.strip() for name in self.text("STREAM_TYPE").split(",")]
        if len(names) != 2 and [name.upper() for name in names[2:]] != ["LPF"]:
            raise InputError("its streams must be a spectrum, log F0 and, optionally, LPF")
        spectrum, log_f0, *others = (self.stream(name, states) for name in names)
        if log_f0.dimensions != 1 or not log_f0.multi_space:
            raise InputError("its second stream is not multi-space log F0")
        if any(stream.multi_space for stream in (spectrum, *others)):
            raise InputError("only log F0 can be multi-space")
        for stream in (spectrum, log_f0):
            _check_variances(stream)
        durations = self.tied("DURATION_PDF", "DURATION_TREE", 1, 2 * states)
        patterns = self.header.get("GV_OFF_CONTEXT")
        gv_off = self.pool.column(f"QS GV_OFF_CONTEXT {{{patterns}}}") if patterns else None
        return HtsFile(
            spec=self.spec(names[0], spectrum.dimensions),
            label_format=self.header.get("FULLCONTEXT_FORMAT", ""),
            comment=self.header.get("COMMENT", ""),
            questions=self.pool.question_set(),
            gv_off=gv_off,
            durations=durations,
            spectrum=spectrum,
            log_f0=log_f0,
            low_pass=others[0] if others else None,
        )

    def spec(self, stream: str, dimensions: int) -> FeatureSpec:
        options = dict(re.findall(r"\b(\w++)=([^,]*)", self.header.get(f"OPTION[{stream}]", "")))
        if _float(options.get("GAMMA", "0")) != 0:
            raise InputError("its spectrum is generalised (GAMMA is not 0), not a mel-cepstrum")
        rate = self.number("SAMPLING_FREQUENCY", 10**6)
        return FeatureSpec(
            rate,
            order=dimensions - 1,
            alpha=_float(options.get("ALPHA", "0")),
            frame_period=self.number("FRAME_PERIOD", 10**6) / rate,
        )

    def stream(self, name: str, states: int) -> Stream:
        dimensions = self.number(f"VECTOR_LENGTH[{name}]", _MAX_VECTOR_LENGTH)
        multi_space = self.text(f"IS_MSD[{name}]") == "1"
        spans = self.text(f"STREAM_WIN[{name}]").split(",")
        if len(spans) != self.number(f"NUM_WINDOWS[{name}]", _MAX_WINDOWS):
            raise InputError(f"the windows of {name} are not as many as it says")
        windows = tuple(_window(self.section_text(span)) for span in spans)
        if windows[0] != (1.0,):
            raise InputError(f"the first window of {name} is not the static one")
        width = 2 * len(windows) * dimensions + multi_space
        pdfs = self.tied(f"STREAM_PDF[{name}]", f"STREAM_TREE[{name}]", states, width)
        gv = None
        if self.header.get(f"USE_GV[{name}]") == "1":
            gv = self.tied(f"GV_PDF[{name}]", f"GV_TREE[{name}]", 1, 2 * dimensions)
        return Stream(dimensions, windows, multi_space, pdfs, gv)

    def tied(self, pdf_key: str, tree_key: str, trees: int, width: int) -> Tied:
        block = self.section(self.text(pdf_key))
        sizes = np.frombuffer(block[: min(4 * trees, len(block) // 4 * 4)], "<u4").tolist()
        if len(sizes) != trees or len(block) != 4 * (trees + sum(sizes) * width):
            raise InputError(f"{pdf_key} does not have the size that its counts imply")
        table = np.frombuffer(block, "<f4", offset=4 * trees).reshape(-1, width)
        if not np.isfinite(table).all():
            raise InputError(f"{pdf_key} holds a value that is not a number")
        span = self.header.get(tree_key)
        text = self.section_text(span) if span else "{*}[2]\nonly_1"
        return read_trees(text, sizes, table.astype(np.float64), self.pool)

    def text(self, key: str) -> str:
        if not self.header.get(key):
            raise InputError(f"its header has no {key[:80]}")
        return self.header[key]

    def number(self, key: str, most: int) -> int:
        value = _float(self.text(key))
        if not (1 <= value <= most and value.is_integer()):
            raise InputError(f"{key} must be a whole number from 1 to {most}")
        return int(value)

    def section(self, span: str) -> memoryview:
        match = re.fullmatch(r"([0-9]{1,12})-([0-9]{1,12})", span.strip())
        if not match or not int(match[1]) <= int(match[2]) < len(self.data):
            raise InputError(f"it has no bytes {span[:40]}, so it may have been cut short")
        return self.data[int(match[1]) : int(match[2]) + 1]

    def section_text(self, span: str) -> str:
        block = self.section(span)
        if len(block) > _MAX_TREE_BYTES:
            raise InputError(f"a tree is larger than {_MAX_TREE_BYTES >> 20} MB")
        return str(block, errors="replace")


def _float(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = np.nan
    if not abs(value) <= 1e9:
        raise InputError(f"{text[:40]!r} stands where a number should")
    return value


def _window(text: str) -> tuple[float, ...]:
    numbers = [_float(field) for field in text.split(None, _MAX_WINDOW_WIDTH + 1)]
    if not numbers or numbers[0] != len(numbers) - 1 or numbers[0] % 2 == 0:
        raise InputError(f"a window must have an odd number of values, up to {_MAX_WINDOW_WIDTH}")
    return tuple(numbers[1:])


def _check_variances(stream: Stream) -> None:
    size = len(stream.windows) * stream.dimensions
    negative_gv = stream.gv is not None and (stream.gv.table < 0).any()
    if negative_gv or (stream.pdfs.table[:, size : 2 * size] < 0).any():
        raise InputError("it has a negative variance")
