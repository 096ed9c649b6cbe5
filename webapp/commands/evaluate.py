"""voxjury evaluate"""

import argparse
import sys
from dataclasses import asdict
from pathlib import Path

from synthesis.errors import InputError
from webapp.home import cache_folder, fetched_voices_folder, voices_folder, writable_home
from webapp.terminal import progress_line

HELP = "Measure a voice's models against recordings they were not trained on"
NEEDS_DATABASE = False


def comma_separated(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("corpus", type=Path, help="the folder that holds the recordings")
    add(
        "--prompts", type=Path, required=True, metavar="FILE", help="sentences to test: id and text"
    )
    add("--voice", default="slt", help="a name or a path")
    add("--models", type=comma_separated, default=[], metavar="A,B", help="by default all")
    add(
        "--methods",
        type=comma_separated,
        default=[],
        metavar="A,B",
        help="also measure these generation methods' spread and excursions",
    )
    add("--labels", type=Path, metavar="DIR", help="full-context labels to use in place of text")
    add(
        "--natural-durations",
        action="store_true",
        help="measure MCD on the speaker's own timing, and PESQ if it is installed",
    )
    add("--plots", type=Path, metavar="DIR", help="write diagnostic figures here")
    add("--component", type=int, default=1, help="the spectral component that figures follow")
    add("--json", action="store_true")


def run(args: argparse.Namespace) -> None:
    from synthesis.evaluation.held_out import held_out_speech, subjects_of
    from synthesis.evaluation.scores import score
    from synthesis.evaluation.spectral_pesq import pesq_installed
    from synthesis.evaluation.subject import Case
    from synthesis.evaluation.tables import as_json, table
    from synthesis.generation.methods import find_method
    from synthesis.voice import Voice, find_voice

    voice = Voice.load(find_voice(args.voice, [voices_folder(), fetched_voices_folder()]))
    methods = [find_method(name.lower()).name for name in args.methods]
    subjects = subjects_of(voice, [name.lower() for name in args.models])
    if args.plots and not 0 <= args.component <= voice.spec.order:
        raise InputError(f"--component must be from 0 to {voice.spec.order}")
    if args.natural_durations and not pesq_installed():
        print("PESQ is left out: install Voxjury with its `pesq` extra.", file=sys.stderr)
    writable_home()
    utterances = held_out_speech(voice, args.corpus, args.prompts, cache_folder(), args.labels)

    rows = []
    with progress_line() as progress:
        for done, subject in enumerate(subjects):
            progress(f"evaluating {subject.name}", done, len(subjects))
            cases = [Case(subject, utterance) for utterance in utterances]
            rows.append(asdict(score(cases, methods, args.natural_durations)))
            if args.plots:
                from synthesis.evaluation.plots import save_plots

                save_plots(cases, args.plots, methods, args.component)

    print(as_json(rows) if args.json else table(rows))
    by_method = [{"model": row["model"], **each} for row in rows for each in row["methods"]]
    if by_method and not args.json:
        print(f"\n{table(by_method)}")
