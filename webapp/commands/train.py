"""voxjury train"""

import argparse
import re
from pathlib import Path

from synthesis.errors import InputError
from webapp.home import cache_folder, voices_folder, writable_home
from webapp.terminal import progress_line

HELP = "Train a voice on a corpus; run it again to resume or to add models"
NEEDS_DATABASE = False


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("corpus", type=Path, help="a Festvox, LJSpeech or audio-beside-text folder")
    add("others", type=Path, nargs="*", help="more speakers' corpora, for cat and average")
    add("--voice", required=True, help="a name in this site's voices, or a path with a slash")
    add("--models", default="hsmm", help="recipes or YAML files, separated by commas")
    add("--held-out", type=Path, metavar="FILE", help="sentences to leave out: id and text")
    add("--labels", type=Path, metavar="DIR", help="full-context labels to use in place of text")
    add("--questions", type=Path, metavar="FILE", help="the .hed file that goes with --labels")
    add("--sample-rate", type=int, metavar="HZ", help="by default the corpus's own")
    add("--order", type=int, help="mel-cepstral order: by default 39, or 49 above 32 kHz")
    add("--description", help="a line about the voice, for the demo")
    add("--credit", help="whom to credit for the recordings")
    add("--best", metavar="SYSTEM", help="the system that `best` is to stand for")
    add("--replace", action="store_true", help="discard a voice of this name first")


def run(args: argparse.Namespace) -> None:
    from synthesis.training.pipeline import train

    writable_home()
    with progress_line() as progress:
        voice = train(
            args.corpus,
            new_voice_folder(args.voice),
            cache=cache_folder(),
            models=[name.strip() for name in args.models.split(",") if name.strip()],
            others=args.others,
            held_out=args.held_out,
            labels=args.labels,
            questions=args.questions,
            sample_rate=args.sample_rate,
            order=args.order,
            description=args.description,
            credit=args.credit,
            best=args.best,
            replace=args.replace,
            progress=progress,
        )
    print(f"{voice.name} has {', '.join(voice.models)} in {voice.folder}")


def new_voice_folder(name_or_path: str) -> Path:
    if "/" in name_or_path:
        return Path(name_or_path).expanduser()
    if not re.fullmatch(r"\w[\w.-]{0,59}", name_or_path):
        raise InputError(f"name a voice with letters, digits and hyphens, not {name_or_path!r}")
    return voices_folder() / name_or_path
