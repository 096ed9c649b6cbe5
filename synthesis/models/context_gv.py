"""Context-dependent global variance: Oura et al. (2010), section 2.4.

A tree for each of the spectrum and log F0 ties the GV pdfs of whole sentences. It may ask how many
phones and pauses a sentence has, and any of the voice's questions that is about a whole sentence.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from synthesis.arrays import Bools, Floats, Ints
from synthesis.generation.prediction import SpreadPdf
from synthesis.models.base import Arrays, Contexts, prefixed, section
from synthesis.models.forest import Forest

GV_STREAMS = ("spectrum", "log_f0")


@dataclass(frozen=True)
class SentenceQuestions:
    """Indices of the voice's `questions`, and limits on the numbers of `phones` and `pauses`."""

    questions: Ints
    phones: Ints
    pauses: Ints

    def answers(self, contexts: Contexts) -> Bools:
        pauses = np.count_nonzero(contexts.silent)
        phones = len(contexts.labels) - pauses
        own = contexts.answers[0, self.questions]
        return np.concatenate([phones <= self.phones, pauses <= self.pauses, own])


@dataclass(frozen=True)
class GvTree:
    """`pdfs` (leaves, 2, D) holds each leaf's mean and variance."""

    tree: Forest
    pdfs: Floats

    def __post_init__(self) -> None:
        if self.pdfs.shape[:-1] != (self.tree.leaf_count, 2):
            raise ValueError("a GV tree does not match its leaves")

    def pdf(self, answers: Bools) -> SpreadPdf:
        return SpreadPdf(*self.pdfs[self.tree.find(answers[None])[0, 0]])


@dataclass(frozen=True)
class ContextGv:
    questions: SentenceQuestions
    trees: Mapping[str, GvTree]

    def pdfs(self, contexts: Contexts) -> dict[str, SpreadPdf]:
        """This sentence's GV pdf, by stream."""
        answers = self.questions.answers(contexts)
        return {name: tree.pdf(answers) for name, tree in self.trees.items()}

    def to_arrays(self) -> Arrays:
        arrays = prefixed("asks", vars(self.questions))
        for name, each in self.trees.items():
            tables = {"nodes": each.tree.nodes, "roots": each.tree.roots, "pdfs": each.pdfs}
            arrays |= prefixed(name, tables)
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        trees = {
            name: GvTree(Forest(own["nodes"], own["roots"]), own["pdfs"])
            for name in GV_STREAMS
            if (own := section(name, arrays))
        }
        return cls(SentenceQuestions(**section("asks", arrays)), trees)
