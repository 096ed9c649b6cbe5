"""Similarity to recordings of the target speaker, as in the Blizzard Challenge."""

from listening_tests.designs.plan import Clip, PartSpec, Trial
from listening_tests.kinds.settings import Setting
from listening_tests.kinds.single import SINGLE_SETTINGS, SingleKind
from synthesis.errors import InputError

MAX_REFERENCES = 4


class Similarity(SingleKind):
    name = "similarity"
    title = "Speaker similarity"
    description = "Listeners rate how much each clip sounds like the speaker in your recordings."
    settings = (
        Setting(
            "reference",
            "system",
            "Reference speaker",
            "The system that holds the speaker's recordings. Leave empty for the first system.",
        ),
        Setting(
            "reference_sentences",
            "sentences",
            "Reference sentences",
            "Up to four, offered in every trial. Leave empty to use each trial's own sentence.",
        ),
        *SINGLE_SETTINGS,
    )
    wording = {
        "title": "Is it the same person?",
        "instructions": (
            "Each trial has a **reference** recording of one speaker, and a **sample**. Listen to "
            "both, then say how much the sample sounds like the same person.\n\n"
            "Judge only who seems to be speaking, not the sound quality."
        ),
        "question": "How much does the sample sound like the reference speaker?",
        "1": "A totally different person",
        "2": "Probably a different person",
        "3": "Hard to say",
        "4": "Probably the same person",
        "5": "Exactly the same person",
    }

    def trial(self, spec: PartSpec, system: str, sentence: str) -> Trial:
        speaker = spec.settings["reference"] or spec.systems[0]
        sentences = spec.settings["reference_sentences"] or [sentence]
        if len(sentences) > MAX_REFERENCES:
            raise InputError(f"reference_sentences: give at most {MAX_REFERENCES}")
        references = tuple(Clip(speaker, reference) for reference in sentences)
        return Trial(sentence, (Clip(system, sentence),), references)
