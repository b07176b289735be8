"""What a network's field shows of its graph, so that the user can see what was read."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...numerics.checks import Array
from .labels import preview


class Wiring(NamedTuple):
    """A graph as it was given, before any division by the degree.

    Attributes:
        labels: the label of each node, or None if they have no labels.
        links: the adjacency matrix without its diagonal, or None if it is all-to-all.
        loops: the entries of that diagonal which are not zero.
    """

    labels: Sequence[Hashable] | None
    links: sparse.csr_array | None = None
    loops: Array = np.empty(0)

    def describe(self) -> str:
        """Say how many edges there are, of which kind, and between which nodes."""
        parts = ["all-to-all" if self.links is None else _describe_edges(self.links, self.loops)]
        if len(self.loops):
            parts.append(_counted(len(self.loops), "loop"))
        if self.labels:
            parts.append(f"nodes [{preview(self.labels)}]")
        return ", ".join(parts)


def _describe_edges(links: sparse.csr_array, loops: Array) -> str:
    """A symmetric matrix is undirected, and one that contains only 0 and 1 is unweighted."""
    count = int(np.count_nonzero(links.data))
    weighted = np.count_nonzero(links.data == 1) < count or (loops != 1).any()
    kind = "weighted edge" if weighted else "unweighted edge"
    if (links != links.T).nnz:
        return _counted(count, f"directed {kind}")
    return _counted(count // 2, f"undirected {kind}")


def _counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"
