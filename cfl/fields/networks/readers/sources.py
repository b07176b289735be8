"""Picking the reader for a matrix, a labelled table, a graph or a file."""

import os
import re
from collections.abc import Hashable
from dataclasses import replace
from pathlib import Path

import numpy as np

from ....numerics.checks import Array
from .. import graph
from ..graph import Graph
from ..labels import preview
from . import columns, graph_files, layouts, matrix_files, pajek, tables
from .options import Options

MAX_BYTES = 100_000_000
# networkx takes up to 60 times the size of a GEXF or GML file in memory, and this keeps it below
# 4 GB. GraphML takes up to 40 times, and so can have the full size.
MAX_GEXF_OR_GML_BYTES = 50_000_000

_XML_ROOT = re.compile(r"\s*(?:<[?!][^>]*+>\s*+)*+<(graphml|gexf)\b")
_OPENING = 10_000  # bytes, within which an XML file names its format
# Formats that would pass for an edge list, and how to load each.
_NOT_READ = {
    ".json": "networkx.node_link_graph",
    ".dot": "networkx.nx_pydot.read_dot",
    ".gv": "networkx.nx_pydot.read_dot",
    ".adjlist": "networkx.read_adjlist",
    ".npz": "scipy.sparse.load_npz",
}


def load(source: object, options: Options) -> Graph:
    """Make the graph of a network in any of its forms."""
    options = replace(options, doubts=[])
    if isinstance(source, str | os.PathLike):
        try:
            network = _of_file(Path(source), options)
        except MemoryError:
            raise ValueError(
                f"adjacency {os.fspath(source)!r} needs more memory than there is"
            ) from None
        except Exception as error:  # each format's library has its own kinds for a damaged file
            cause = getattr(error, "strerror", None) or str(error) or type(error).__name__
            raise ValueError(f"adjacency {os.fspath(source)!r} cannot be read: {cause}") from None
    else:
        network = _of_object(source, options)
    _require_size(network, options.size)
    return network._replace(doubts=tuple(options.doubts))


def _of_object(source: object, options: Options) -> Graph:
    """Tell the objects of networkx, igraph and pandas by their members, and import none of them."""
    if hasattr(source, "is_multigraph"):
        return graph_files.of_networkx(source, options)
    if hasattr(source, "is_directed"):
        raise TypeError(
            f"adjacency is a graph of {type(source).__module__.partition('.')[0]}, and not of "
            "networkx; convert it, as igraph does with graph.to_networkx(), or save it as GraphML"
        )
    if hasattr(source, "columns") and hasattr(source, "index"):
        rows = list(source.index)
        names = list(source.columns)
        values = np.asarray(source)
        if set(rows) != set(names) and _is_table_of_edges(values, names):
            raise ValueError(
                "adjacency is a table of edges, and not a matrix; "
                "make a graph of it with networkx.from_pandas_edgelist"
            )
        network = graph.of_labelled_matrix(values, rows, names)
    else:
        network = graph.of_matrix(source)
    return layouts.with_weight_option(network, options)


def _is_table_of_edges(values: Array, names: list[Hashable]) -> bool:
    """Say whether a table's first columns are called source and target, or the like.

    Nodes may be called u and v as well, so a square with zeros on its diagonal is a matrix.
    """
    if values.shape[0] == values.shape[1] and not values.diagonal().any():
        return False
    first_names = [str(name) for name in names[:3]]  # the two ends, and perhaps an id
    return columns.named_ends(first_names) is not None


def _of_file(path: Path, options: Options) -> Graph:
    """Read a file by the format that its opening names, or else by its ending."""
    size = path.stat().st_size
    _require_few_bytes(size, MAX_BYTES)
    ending = path.suffix.lower()
    if ending in _NOT_READ:
        raise ValueError(f"load it with {_NOT_READ[ending]}, and give the result or save it as CSV")
    if ending == ".npy":
        return matrix_files.read_numpy(path, options)
    with path.open("rb") as file:
        raw = file.read(size)
    if ending == ".mat":
        return layouts.with_weight_option(matrix_files.read_matlab(raw), options)

    root = _XML_ROOT.match(raw[:_OPENING].decode("utf-8-sig", errors="ignore"))
    if root:
        ending = "." + root[1]
    if ending in (".gexf", ".gml"):
        _require_few_bytes(size, MAX_GEXF_OR_GML_BYTES)
    if ending == ".graphml":
        return graph_files.read_graphml(raw, options)
    if ending == ".gexf":
        return graph_files.read_gexf(raw, options)

    text = tables.decode(raw)
    del raw
    if ending == ".gml":
        return graph_files.read_gml(text, options)
    if ending == ".mtx" or matrix_files.is_matrix_market(text):
        return layouts.with_weight_option(matrix_files.read_matrix_market(text, options), options)
    if pajek.is_pajek(text):
        return pajek.read(text, options)
    return layouts.read(tables.read(text, options.doubts), options)


def _require_few_bytes(size: int, limit: int) -> None:
    if size > limit:
        raise ValueError(
            f"it has {size:,} bytes; the limit for its format is {limit:,}. "
            "Load it yourself, and give a sparse matrix or a networkx graph"
        )


def _require_size(network: Graph, size: int | None) -> None:
    count = network.matrix.shape[0]
    if size in (None, count):
        return
    message = f"adjacency must have shape {(size, size)} to match omega, but has {count} nodes"
    if network.labels:
        message += f": {preview(network.labels)}"
        if size is not None and count < size:
            message += ". An edge list cannot name an isolated node"
    raise ValueError(message)
