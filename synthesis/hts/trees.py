"""The decision trees of an `.htsvoice` file, which are stored as text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from synthesis.arrays import Bools, Floats, Ints
from synthesis.errors import InputError
from synthesis.models.forest import Forest
from synthesis.text.questions import (
    MAX_PATTERNS,
    MAX_QUESTIONS,
    Question,
    QuestionSet,
    parse_question,
)

_HEAD = re.compile(r"\{(.*)\}\s*+\[(\d{1,3})\]")
_NODE = re.compile(r"-?\d{1,9}")
_LEAF_NUMBER = re.compile(r"(?<!\d)\d{1,9}$")
_FIRST_STATE = 2  # HTK counts a non-emitting state first.

Branches = dict[str, tuple[str, str, str]]


@dataclass(frozen=True)
class Tied:
    """A tree for each state, and the table (pdfs, values) in which their leaves lie."""

    forest: Forest
    leaf_rows: Ints
    table: Floats

    def rows(self, answers: Bools) -> Ints:
        """Each label's row of the table in each state: (N, trees)."""
        return self.leaf_rows[self.forest.find(answers)]


class QuestionPool:
    """Gives each distinct question that a voice's trees ask one column of answers."""

    def __init__(self) -> None:
        self._columns: dict[tuple[str, ...], int] = {}
        self._questions: list[Question] = []
        self._patterns = 0
        self._lines: dict[str, int] = {}

    def column(self, line: str) -> int:
        """The column for a `QS` line."""
        if line not in self._lines:
            self._lines[line] = self._add(line)
        return self._lines[line]

    def _add(self, line: str) -> int:
        question = parse_question(line)
        if not isinstance(question, Question):
            raise InputError("a tree asks a numeric question")
        if question.patterns not in self._columns:
            self._columns[question.patterns] = len(self._questions)
            self._questions.append(question)
            self._patterns += len(question.patterns)
        if len(self._questions) > MAX_QUESTIONS or self._patterns > MAX_PATTERNS:
            raise InputError("its trees ask too many questions")
        return self._columns[question.patterns]

    def question_set(self) -> QuestionSet:
        return QuestionSet(tuple(self._questions))


def read_trees(text: str, sizes: Sequence[int], table: Floats, pool: QuestionPool) -> Tied:
    """`sizes` gives the number of pdfs of each tree, which follow one another in `table`."""
    questions, trees = _parse(text)
    if len(trees) != len(sizes):
        raise InputError(f"it has {len(trees)} trees where it needs {len(sizes)}")
    nodes: list[list[int]] = []
    leaf_rows: list[int] = []
    roots: list[int] = []
    for index, (root, branches) in enumerate(trees):
        # Breadth first, so that children follow their parents.
        links = [(roots, index, root)]
        roots.append(0)
        for holder, position, name in links:
            if _NODE.fullmatch(name):
                if name not in branches:
                    raise InputError(f"node {name} of a tree is missing or has two parents")
                question, no, yes = branches.pop(name)
                if question not in questions:
                    raise InputError(f"a tree asks {question[:80]}, which is not defined")
                node = [pool.column(questions[question]), 0, 0]
                holder[position] = len(nodes)
                nodes.append(node)
                links += [(node, 1, no), (node, 2, yes)]
            else:
                holder[position] = ~len(leaf_rows)
                leaf_rows.append(sum(sizes[:index]) + _pdf_index(name, sizes[index]))
    forest = Forest(np.array(nodes, np.int32).reshape(-1, 3), np.array(roots, np.int32))
    return Tied(forest, np.array(leaf_rows), table)


def _pdf_index(leaf: str, count: int) -> int:
    number = _LEAF_NUMBER.search(leaf)
    if not number or not 1 <= int(number[0]) <= count:
        raise InputError(f"the leaf {leaf[:80]} has no pdf")
    return int(number[0]) - 1


def _parse(text: str) -> tuple[dict[str, str], list[tuple[str, Branches]]]:
    """The `QS` lines by name, and each tree's root with its nodes' (question, no, yes)."""
    questions: dict[str, str] = {}
    trees: list[tuple[str, Branches]] = []
    for line in map(str.strip, text.split("\n")):
        if line in ("", "{", "}"):
            continue
        fields = [field.strip("\"'") for field in line.split(None, 4)]
        if fields[0] == "QS" and len(fields) > 2:
            questions[fields[1]] = line
        elif head := _HEAD.fullmatch(line):
            if head[1].strip(' "') != "*" or int(head[2]) != _FIRST_STATE + len(trees):
                raise InputError("only voices with one tree for each state, in order, can be read")
            trees.append(("0", {}))
        elif trees and len(fields) == 4:
            trees[-1][1][fields[0]] = (fields[1], fields[2], fields[3])
        elif trees and len(fields) == 1 and not trees[-1][1]:
            trees[-1] = (fields[0], {})
        else:
            raise InputError(f"a tree has the line {line[:80]!r}")
    return questions, trees
