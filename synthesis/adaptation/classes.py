"""Regression classes: leaves that sound alike, and so share a transform."""

from dataclasses import dataclass

import numpy as np

from synthesis.arrays import Bools, Floats, Ints
from synthesis.models.gaussian import GaussianLeaves

_REFINEMENTS = 10


@dataclass(frozen=True)
class Node:
    """Some leaves. `parent` is the position of an earlier node, or None for the root."""

    members: Ints
    parent: int | None


def regression_tree(leaves: GaussianLeaves, classes: int) -> list[Node]:
    """Split the most scattered class in two, until there are so many or no more can be made."""
    points = (leaves.mean / np.sqrt(leaves.variance.mean(axis=0))).reshape(len(leaves), -1)

    def scatter(members: Ints) -> float:
        return float(points[members].var(axis=0).sum() * len(members))

    nodes = [Node(np.arange(len(points)), None)]
    unsplit = {0: scatter(nodes[0].members)}
    while len(unsplit) < classes and max(unsplit.values()) > 1e-9:
        widest = max(unsplit, key=unsplit.__getitem__)
        del unsplit[widest]
        members = nodes[widest].members
        side = _two_means(points[members])
        for half in (members[side], members[~side]):
            unsplit[len(nodes)] = scatter(half)
            nodes.append(Node(half, widest))
    return nodes


def _two_means(points: Floats) -> Bools:
    """Begins with a cut through the centroid, across the direction of the farthest point."""
    centred = points - points.mean(axis=0)
    side = centred @ centred[np.argmax((centred**2).sum(axis=1))] > 0
    for _ in range(_REFINEMENTS):
        one, other = centred[side].mean(axis=0), centred[~side].mean(axis=0)
        side = (centred - (one + other) / 2) @ (one - other) > 0
    return side
