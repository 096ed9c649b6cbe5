from pathlib import Path

import numpy as np
import pytest

from tests import needs

SLT = Path("/usr/share/festival/voices/us/cmu_us_slt_arctic_hts/hts/cmu_us_slt_arctic_hts.htsvoice")
QUESTIONS = 'QS C-a { "*-a+*" }\nQS L-sil { "*^sil-*","*^x-*" }\n\n'


@pytest.fixture(scope="session")
def slt_path():
    if not SLT.exists():
        needs.missing("festvox-us-slt-hts is not installed")
    return SLT


def _trees(name, states):
    return QUESTIONS + "".join(
        f'{{*}}[{state}]\n{{\n 0 C-a -1 "{name}_3"\n -1 L-sil "{name}_2" "{name}_1"\n}}\n\n'
        for state in range(2, 2 + states)
    )


def _pdfs(tables):
    counts = np.array([len(table) for table in tables], "<u4")
    return counts.tobytes() + np.vstack(tables).astype("<f4").tobytes()


@pytest.fixture(scope="session")
def tiny_voice():
    """The bytes of a two-state voice with a low-pass stream and GV for the spectrum alone."""
    rng = np.random.default_rng(0)

    def table(static, *more):
        means = np.hstack(
            [static + rng.normal(0, 0.1, (3, len(static))), np.zeros((3, 2 * len(static)))]
        )
        return np.hstack([means, rng.uniform(0.01, 0.1, means.shape), *more])

    windows = ["1 1.0\n", "3 -0.5 0.0 0.5\n", "3 1.0 -2.0 1.0\n"]
    voicing = [[0.1], [0.6], [0.9]]
    sections = {
        "DURATION_PDF": [_pdfs([[[3.4, 0.2, 1, 1], [6.5, 9.1, 1, 1], [20, 12.6, 4, 4]]])],
        "DURATION_TREE": [_trees("dur_s2", 1)],
        "STREAM_WIN[MCP]": windows,
        "STREAM_WIN[LF0]": windows,
        "STREAM_WIN[LPF]": windows[:1],
        "STREAM_PDF[MCP]": [_pdfs([table([5, 1, 0, 0]), table([5, 0, 1, 0])])],
        "STREAM_PDF[LF0]": [_pdfs([table([5], voicing), table([5.2], voicing)])],
        "STREAM_PDF[LPF]": [_pdfs([[[0.25, 0.5, 0.25, 1, 1, 1]]] * 2)],
        "STREAM_TREE[MCP]": [_trees("mgc", 2)],
        "STREAM_TREE[LF0]": [_trees("lf0", 2)],
        "STREAM_TREE[LPF]": ['{*}[2]\n "lpf_s2_1"\n{*}[3]\n "lpf_s3_1"\n'],
        "GV_PDF[MCP]": [_pdfs([[[0.1, 0.3, 0.3, 0.05, 0.01, 0.01, 0.01, 0.001]]])],
        "GV_TREE[MCP]": ['{*}[2]\n "gv_mgc_1"\n'],
    }
    header = (
        "[GLOBAL]\nHTS_VOICE_VERSION:1.0\nSAMPLING_FREQUENCY:16000\nFRAME_PERIOD:80\n"
        "NUM_STATES:2\nNUM_STREAMS:3\nSTREAM_TYPE:MCP,LF0,LPF\nFULLCONTEXT_FORMAT:HTS_TTS_JPN\n"
        'FULLCONTEXT_VERSION:1.0\nGV_OFF_CONTEXT:"*-sil+*"\nCOMMENT:\n[STREAM]\n'
    )
    for key, values in {
        "VECTOR_LENGTH": (4, 1, 3),
        "IS_MSD": (0, 1, 0),
        "NUM_WINDOWS": (3, 3, 1),
        "USE_GV": (1, 0, 0),
        "OPTION": ("ALPHA=0.42", "", ""),
    }.items():
        header += "".join(
            f"{key}[{s}]:{v}\n" for s, v in zip(("MCP", "LF0", "LPF"), values, strict=True)
        )
    header, data = header + "[POSITION]\n", b""
    for key, blocks in sections.items():
        spans = []
        for block in blocks:
            spans.append(f"{len(data)}-{len(data) + len(block) - 1}")
            data += block.encode() if isinstance(block, str) else block
        header += f"{key}:{','.join(spans)}\n"
    return f"{header}[DATA]\n".encode() + data
