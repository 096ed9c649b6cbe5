"""Decision trees that map a phone's answers to the leaves which hold its parameters."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numba import njit

from synthesis.arrays import Bools, Ints


@dataclass(frozen=True)
class Forest:
    """Trees that share one numbering of leaves; usually a tree for each state.

    Each row of `nodes` (n, 3) is a question's index, the child for no and the child for yes. A
    child, or an entry of `roots`, is a later row of `nodes` or, if negative, `~leaf`.
    """

    nodes: Ints
    roots: Ints

    def __post_init__(self) -> None:
        # The walk is compiled without bounds checks, and voices can come from strangers.
        nodes, roots = self.nodes, self.roots
        if nodes.ndim != 2 or nodes.shape[1] != 3 or roots.ndim != 1 or not len(roots):
            raise ValueError("a decision tree has the wrong shape")
        if nodes.dtype.kind != "i" or roots.dtype.kind != "i":
            raise ValueError("a decision tree is not made of integers")
        children = nodes[:, 1:]
        links = np.concatenate([children.ravel(), roots])
        loops = (children >= 0) & (children <= np.arange(len(nodes))[:, None])
        outside = (links >= len(nodes)) | (links < -self.leaf_count)
        if loops.any() or outside.any() or (nodes[:, 0] < 0).any():
            raise ValueError("a decision tree has a broken link")

    @property
    def leaf_count(self) -> int:
        return len(self.nodes) + len(self.roots)

    def find(self, answers: Bools) -> Ints:
        """The leaf (N, trees) of each row of `answers` (N, questions) in each tree."""
        if self.nodes[:, 0].max(initial=-1) >= answers.shape[1]:
            raise ValueError("a decision tree asks a question that the voice does not have")
        return _walk(self.nodes, self.roots, np.ascontiguousarray(answers))

    @classmethod
    def join(cls, forests: Sequence["Forest"]) -> "Forest":
        """All the trees in order, their leaves numbered one forest after another."""
        nodes, roots = [], []
        node_offset = leaf_offset = 0
        for forest in forests:
            shifted = forest.nodes.copy()
            shifted[:, 1:] += np.where(shifted[:, 1:] >= 0, node_offset, -leaf_offset)
            nodes.append(shifted)
            roots.append(forest.roots + np.where(forest.roots >= 0, node_offset, -leaf_offset))
            node_offset += len(forest.nodes)
            leaf_offset += forest.leaf_count
        return cls(np.concatenate(nodes), np.concatenate(roots).astype(np.int32))


@njit(cache=True, nogil=True)
def _walk(nodes: Ints, roots: Ints, answers: Bools) -> Ints:
    leaves = np.empty((len(answers), len(roots)), np.int64)
    for row in range(len(answers)):
        for tree in range(len(roots)):
            at = roots[tree]
            while at >= 0:
                at = nodes[at, 2] if answers[row, nodes[at, 0]] else nodes[at, 1]
            leaves[row, tree] = ~at
    return leaves
