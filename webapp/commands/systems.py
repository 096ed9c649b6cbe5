"""voxjury systems"""

import argparse
import json
from dataclasses import asdict

from webapp.home import fetched_voices_folder, voices_folder

HELP = "List a voice's systems"
NEEDS_DATABASE = False


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--voice", default="slt", help="a name or a path")
    parser.add_argument("--json", action="store_true")


def run(args: argparse.Namespace) -> None:
    from synthesis.generation.methods import METHODS
    from synthesis.voice import Voice, find_voice

    voice = Voice.load(find_voice(args.voice, [voices_folder(), fetched_voices_folder()]))
    systems = voice.systems()
    if args.json:
        rows = [asdict(system) | {"best": system.name == voice.best} for system in systems]
        print(json.dumps(rows, indent=2))
        return
    width = max(len(system.name) for system in systems)
    for model, info in voice.models.items():
        print(f"{model}: {info.description}")
        for system in systems:
            if system.model == model:
                print(f"  {system.name:<{width}}  {METHODS[system.method].description}")
        print()
    print(f"best is {voice.best}")
