"""voxjury adapt"""

import argparse
from pathlib import Path

from webapp.commands.train import new_voice_folder
from webapp.home import cache_folder, fetched_voices_folder, voices_folder, writable_home
from webapp.terminal import progress_line

HELP = "Make a voice from a few minutes of speech, by adapting another"
NEEDS_DATABASE = False


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("corpus", type=Path, help="a Festvox, LJSpeech or audio-beside-text folder")
    add("--from", dest="source", default="average", metavar="VOICE", help="by default average")
    add("--voice", required=True, help="the new voice: a name, or a path with a slash")
    add("--model", help="the model to start from: by default the first that can be adapted")
    add("--held-out", type=Path, metavar="FILE", help="sentences to leave out: id and text")
    add("--labels", type=Path, metavar="DIR", help="full-context labels to use in place of text")
    add("--classes", type=int, metavar="N", help="the most regression classes of a stream")
    add("--description", help="a line about the voice, for the demo")
    add("--credit", help="whom to credit for the recordings")
    add("--replace", action="store_true", help="discard a voice of this name")


def run(args: argparse.Namespace) -> None:
    from synthesis.adaptation.mllr import Regression
    from synthesis.adaptation.new_voice import adapt
    from synthesis.voice import find_voice

    writable_home()
    with progress_line() as progress:
        voice = adapt(
            args.corpus,
            new_voice_folder(args.voice),
            cache=cache_folder(),
            source=find_voice(args.source, [voices_folder(), fetched_voices_folder()]),
            model=args.model,
            held_out=args.held_out,
            labels=args.labels,
            classes=Regression.classes if args.classes is None else args.classes,
            description=args.description,
            credit=args.credit,
            replace=args.replace,
            progress=progress,
        )
    print(f"{voice.name} has {', '.join(voice.models)} in {voice.folder}")
