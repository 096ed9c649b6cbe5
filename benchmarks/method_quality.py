"""Predicted MOS and word error rate of the generation methods, on the unseen sentences.

    python -m benchmarks.method_quality [--voice V] [--write]

Both judges are models. They rank systems, and are no listening test.
"""

import json
import subprocess
import tempfile
from pathlib import Path

from benchmarks.doc_tables import SHARED, parse_arguments, publish, verdict
from synthesis.audio.files import write_wav
from synthesis.evaluation.tables import table
from synthesis.text.prompts import read_prompts
from synthesis.voice import Voice

PROMPTS = SHARED / "prompts/unseen.tsv"
SYSTEMS = [f"hsmm.{name}" for name in ("mean", "postfilter", "modulation", "scaled", "gv", "lspa")]


def judge(voice, systems):
    with tempfile.TemporaryDirectory() as scratch:
        folders = [Path(scratch, system) for system in systems]
        for folder in folders:
            folder.mkdir()
            for prompt in read_prompts(PROMPTS):
                write_wav(folder / f"{prompt.id}.wav", voice.say(prompt.text, folder.name).audio)
        command = [SHARED / "tools/score-speech", PROMPTS, *folders, "--json"]
        output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    return dict(zip(systems, json.loads(output).values(), strict=True))


def main():
    args = parse_arguments(__doc__)
    scores = judge(Voice.load(args.voice), SYSTEMS)
    rows = [
        {
            "system": f"`{system}`",
            "predicted MOS": each["predicted_mos"],
            "WER (%)": f"{100 * each['wer']:.1f}",
        }
        for system, each in scores.items()
    ]
    gap = abs(scores["hsmm.lspa"]["predicted_mos"] - scores["hsmm.gv"]["predicted_mos"])
    finding = {"finding": "Gap in predicted MOS, `lspa` to `gv`"} | verdict(gap, "at most", 0.1)
    publish("generation", "quality", f"{table(rows)}\n\n{table([finding])}", args.write)


if __name__ == "__main__":
    main()
