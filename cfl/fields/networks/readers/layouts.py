"""Whether a table is a matrix or an edge list, and the graph of one that is a matrix."""

import contextlib
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .. import graph
from ..graph import Graph
from . import columns, edge_lists
from .options import USUAL_WEIGHT, Options
from .tables import EMPTY, TextTable

_EDGE_COLUMNS = 3  # source, target and weight. A wider square is a matrix.


class _Margins(NamedTuple):
    """How many rows of labels stand above a square matrix, and how many columns beside it."""

    top: int
    left: int


def read(table: TextTable, options: Options) -> Graph:
    """Make the graph of a table, in the layout that the user or the table says."""
    if _layout(table, options) == "matrix":
        return with_weight_option(_matrix(table), options)
    return edge_lists.read(table, options)


def with_weight_option(network: Graph, options: Options) -> Graph:
    """Apply the option ``weight`` to a matrix, which has no columns to choose from."""
    if options.names_weight:
        raise ValueError(
            f"{options.spell('weight', options.weight)} names nothing in a matrix, "
            "whose entries are the weights"
        )
    if options.weight is not None:
        return network
    links = network.matrix.tocsr() != 0
    return network._replace(matrix=links.astype(float).tocoo())


def _layout(table: TextTable, options: Options) -> str:
    """Say whether a table contains a "matrix" or "edges", by the rules that the manual lists."""
    if options.layout:
        return options.layout
    if options.names_weight:
        return "edges"
    if _is_labelled_as_matrix(table):
        return "matrix"
    margins = _margins(table)
    if margins is None:
        return "edges"

    # What follows concerns the rare edge list that happens to have the shape of a matrix.
    body = table.codes[margins.top :, margins.left :]
    zero_diagonal = not table.numbers[body.diagonal()].any()
    is_wide = len(body) > _EDGE_COLUMNS
    if is_wide and zero_diagonal:
        return "matrix"
    if _is_marked_as_edges(table):
        return "edges"
    if is_wide and margins != _Margins(0, 1):
        # It has loops, or else it lists as many edges as it has columns.
        edges = _as_edges(table, replace(options, weight=None))
        return _guessed_matrix(options) if _fits(edges, options) and _is_plain(edges) else "matrix"
    if _has_numbers_for_labels(table, margins) and not options.header:
        if not zero_diagonal:
            return "edges"
        if len(body) == 2 and options.size is None:  # two zeros may be chance
            raise _question(options)
    return _layout_that_fits(table, zero_diagonal, options)


def _has_numbers_for_labels(table: TextTable, margins: _Margins) -> bool:
    """Say whether only one side would be labels, and has numbers like the rest of the table."""
    if margins == _Margins(0, 1):
        return bool(table.is_number(table.codes[:, 0]).any())
    if margins == _Margins(1, 0) and table.is_number(table.codes[0, :2]).all():
        return not columns.has_integers_above_floats(table)
    return False


def _is_marked_as_edges(table: TextTable) -> bool:
    header = columns.header_in_comment(table) or table.row(0)
    return bool(columns.named_ends(header) or edge_lists.konect_kind(table))


def _is_labelled_as_matrix(table: TextTable) -> bool:
    """Say whether the labels along one side are found along the other."""
    across = table.row(0)[1:]
    has_named_corner = len(across) > _EDGE_COLUMNS and _margins(table) == _Margins(1, 1)
    if min(table.codes.shape) < 2 or not (table.codes[0, 0] == EMPTY or has_named_corner):
        return False
    if len(across) <= _EDGE_COLUMNS and columns.is_numbering(across):
        return False  # pandas numbers the rows and columns of an edge list in the same way
    top = table.codes[0, 1:]
    side = table.codes[1:, 0]
    return bool(np.isin(top, side).all() or np.isin(side, top).all())


def _layout_that_fits(table: TextTable, zero_diagonal: bool, options: Options) -> str:
    """Read a small table both ways, and see whether only one way fits. Otherwise ask."""
    try:
        matrix = _matrix(table).matrix
    except ValueError:
        return "edges"
    edges = _as_edges(table, replace(options, weight=USUAL_WEIGHT))

    fits_as_edges = _fits(edges, options)
    if fits_as_edges and not _fits(matrix, options):
        return "edges"
    # A symmetric matrix without loops would list each of its edges twice.
    lists_twice = not options.directed and not (matrix != matrix.T).nnz
    if zero_diagonal and (lists_twice or not fits_as_edges or not _is_plain(edges)):
        return "matrix"
    if not fits_as_edges:
        return _guessed_matrix(options) if _is_plain(edges) else "matrix"
    if options.directed or options.parallel or options.header is not None:
        return "edges"  # since those are options for an edge list
    if options.size is None and not _is_plain(edges):
        return _guessed_matrix(options)
    raise _question(options)


def _as_edges(table: TextTable, options: Options) -> sparse.coo_array | None:
    """Read a table as an edge list on trial, and return None if it cannot be one."""
    if options.header is not None:
        headers = [options.header]
    elif table.codes[0, 0] == EMPTY or not table.is_number(table.codes[0]).any():
        headers = [True]
    elif columns.is_numbering(table.row(0)) and table.height > 2:
        headers = [False, True]
    else:
        headers = [False]
    edges = None
    for header in headers:
        # These options put off the questions about an edge list until it is known to be one.
        lenient = replace(options, directed=True, parallel="add", header=header, doubts=[])
        with contextlib.suppress(ValueError):
            edges = edge_lists.read(table, lenient).matrix
            if _fits(edges, options):
                break
    return edges


def _fits(matrix: sparse.coo_array | None, options: Options) -> bool:
    """Say whether a reading has as many nodes as the caller expects."""
    return matrix is not None and options.size in (None, matrix.shape[0])


def _is_plain(edges: sparse.coo_array | None) -> bool:
    """Say whether a list has no loop and no weight of zero. Most matrices read as if it had."""
    return edges is not None and bool((edges.row != edges.col).all() and edges.data.all())


def _guessed_matrix(options: Options) -> str:
    options.doubts.append(
        "it was read as a matrix, but could be an edge list; "
        f"say which with {options.either('layout', 'matrix', 'edges')}"
    )
    return "matrix"


def _question(options: Options) -> ValueError:
    return ValueError(
        "it could be an edge list or a matrix; "
        f"say which with {options.either('layout', 'edges', 'matrix')}"
    )


def _margins(table: TextTable) -> _Margins | None:
    """Return where the labels stand if the table has the shape of a matrix, and else None."""
    if table.height == table.width:
        return _Margins(1, 1) if _has_labels_on_both_sides(table) else _Margins(0, 0)
    # An empty corner calls for labels on both sides.
    if abs(table.height - table.width) > 1 or table.codes[0, 0] == EMPTY:
        return None
    return _Margins(1, 0) if table.height > table.width else _Margins(0, 1)


def _has_labels_on_both_sides(table: TextTable) -> bool:
    """Say whether the first row of a square table is labels, and not numbers with one missing."""
    first = table.codes[0]
    if not table.is_number(first[1:]).all():
        return True
    if table.is_number(first[0]) or table.texts[first[0]].lower() in ("nan", "na", "inf"):
        return False
    return len(set(first[1:])) == table.width - 1


def _matrix(table: TextTable) -> Graph:
    """Make the graph of a square matrix, with or without labels."""
    if table.height != table.width and _is_labelled_as_matrix(table):
        raise ValueError(
            f"it is labelled as a matrix, but has {table.height - 1} rows and "
            f"{table.width - 1} columns; it must be square"
        )
    margins = _margins(table)
    if margins is None:
        raise ValueError(f"its {table.height} rows of {table.width} cells are no square matrix")
    values = table.values(margins.top, slice(margins.left, None))

    if margins == _Margins(0, 0):
        return graph.of_matrix(values)
    header = table.row(0)
    if not margins.left:
        return graph.of_labelled_matrix(values, header, header)
    side = table.texts_of(table.codes[margins.top :, 0])
    if not margins.top:
        return graph.of_labelled_matrix(values, side, side)
    # R's write.table leaves out the corner, so that the last cell is the empty one.
    names = header[1:] if header[-1] else header[:-1]
    made_up_by_r = columns.is_numbering(names) and set(names) != set(side)
    return graph.of_labelled_matrix(values, side, range(len(side)) if made_up_by_r else names)
