"""A network as a sparse matrix with labels, and the three ways to build one."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...numerics import checks
from ...numerics.checks import Array
from .labels import label

MAX_NODES = 10_000_000


class Graph(NamedTuple):
    """What every form of a network is read into.

    Attributes:
        matrix: its entry (p, q) is the pull of q on p.
        labels: the node of each row, or None if they have no labels.
        ids: a second label for each node, from a file that gives both a name and an id.
        doubts: what the user should be told about the way in which it was read.
    """

    matrix: sparse.coo_array
    labels: Sequence[Hashable] | None = None
    ids: Sequence[Hashable] | None = None
    doubts: tuple[str, ...] = ()


class Edges(NamedTuple):
    """A list of edges. Each array has one entry for each edge.

    Attributes:
        labels: the nodes, each once.
        sources: the position in ``labels`` of the node that pulls.
        targets: the same for the node that is pulled.
        weights: the strength of the pull.
        directed: False where the target pulls the source as well.
    """

    labels: Sequence[Hashable]
    sources: Array
    targets: Array
    weights: Array
    directed: Array


def require_few_nodes(count: int) -> None:
    if count > MAX_NODES:
        raise ValueError(f"the network has {checks.count(count)} nodes; the limit is {MAX_NODES:,}")


def of_matrix(matrix: object) -> Graph:
    """Make the graph of a dense or sparse matrix."""
    array = matrix if isinstance(matrix, sparse.sparray | sparse.spmatrix) else _dense(matrix)
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise ValueError(f"adjacency must be a square matrix, not of shape {array.shape}")
    require_few_nodes(array.shape[0])
    entries = sparse.coo_array(array)
    entries.data = checks.reals("adjacency", entries.data, booleans=True)
    return Graph(entries)


def _dense(matrix: object) -> Array:
    """Return a matrix as an array. One of bytes stays so, as floats would take eight times more."""
    if isinstance(matrix, np.ndarray) and matrix.dtype in (bool, np.int8, np.uint8):
        return matrix
    return checks.reals("adjacency", matrix, booleans=True)


def of_labelled_matrix(
    values: Array, row_names: Sequence[Hashable], column_names: Sequence[Hashable]
) -> Graph:
    """Make the graph of a table. Its rows stay as they are, and its columns are matched to them."""
    rows = [label(name) for name in row_names]
    columns = [label(name) for name in column_names]
    unlabelled = list(range(len(rows)))  # as pandas numbers a side that has no labels
    if set(rows) != set(columns):
        if rows == unlabelled:
            rows = columns
        elif columns == unlabelled:
            columns = rows
    if set(rows) != set(columns) or not len(set(rows)) == len(rows) == len(columns):
        raise ValueError("adjacency must have the same labels on its rows and columns, each once")

    matrix = of_matrix(values).matrix
    row_of = {name: p for p, name in enumerate(rows)}
    row_of_column = np.array([row_of[name] for name in columns], matrix.col.dtype)
    matrix.col = row_of_column[matrix.col]
    return Graph(matrix, None if rows == columns == unlabelled else rows)


def of_edges(edges: Edges) -> Graph:
    """Make the graph of a list of edges. Parallel ones add up, and integer labels are sorted."""
    d = len(edges.labels)
    require_few_nodes(d)
    labels, row_of = _sorted_if_integers(edges.labels)
    p = row_of[edges.targets]
    q = row_of[edges.sources]
    pulls_back = ~edges.directed & (p != q)
    rows = np.append(p, q[pulls_back])
    columns = np.append(q, p[pulls_back])
    weights = np.append(edges.weights, edges.weights[pulls_back])
    return Graph(sparse.coo_array((weights, (rows, columns)), shape=(d, d)), labels)


def _sorted_if_integers(labels: Sequence[Hashable]) -> tuple[Sequence[Hashable], Array]:
    """Return the labels in the sequence of the nodes, and the new position of each old one."""
    if isinstance(labels, range) or not all(isinstance(name, int) for name in labels):
        return labels, np.arange(len(labels), dtype=np.int32)
    integers = np.array(labels, object)  # as they may be too long for NumPy's own
    ascending = np.argsort(integers, kind="stable")
    return integers[ascending].tolist(), np.argsort(ascending, kind="stable").astype(np.int32)
