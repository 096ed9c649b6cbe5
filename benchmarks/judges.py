"""Word error rate and predicted MOS from the shared scoring tool, remembered by content.

Both judges are models. They rank systems, and are no listening test.
"""

import hashlib
import json
import subprocess
import tempfile
from pathlib import Path

from platformdirs import user_cache_path

from benchmarks.doc_tables import SHARED
from synthesis.audio.files import wav_bytes
from synthesis.text.prompts import read_prompts

UNSEEN = SHARED / "prompts/unseen.tsv"
REMEMBERED = user_cache_path("voxjury-benchmarks")


def judge(prompts, clips):
    """The scores of one Audio for each prompt. It takes about a minute for 100 s of speech."""
    files = {f"{each.id}.wav": wav_bytes(clip) for each, clip in zip(prompts, clips, strict=True)}
    files["prompts.tsv"] = "".join(f"{each.id}\t{each.text}\n" for each in prompts).encode()
    kept = REMEMBERED / f"{hashlib.sha256(b''.join(files.values())).hexdigest()}.json"
    if not kept.exists():
        with tempfile.TemporaryDirectory() as scratch:
            for name, content in files.items():
                Path(scratch, name).write_bytes(content)
            command = [SHARED / "tools/score-speech", f"{scratch}/prompts.tsv", scratch, "--json"]
            output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
        REMEMBERED.mkdir(parents=True, exist_ok=True)
        kept.write_text(json.dumps(json.loads(output)[scratch]))
    return json.loads(kept.read_text())


def judge_system(voice, system):
    """Its scores on the 40 sentences that are in no corpus."""
    prompts = read_prompts(UNSEEN)
    return judge(prompts, [voice.say(each.text, system).audio for each in prompts])


def columns(scores):
    return {
        "predicted MOS": f"{scores['predicted_mos']:.2f} ± {scores['predicted_mos_se']:.2f}",
        "WER (%)": f"{100 * scores['wer']:.1f}",
    }
