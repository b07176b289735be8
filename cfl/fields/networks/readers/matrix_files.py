"""Matrix Market, MATLAB's .mat and NumPy's .npy.

Each begins with a header that promises a size. It is checked before any memory is taken.
"""

import io
import re
import struct
import zlib
from pathlib import Path

import numpy as np
import scipy.io
from scipy import sparse

from ....numerics import checks
from ....numerics.checks import Array
from .. import graph
from ..graph import Edges, Graph
from . import edge_lists, layouts, tables, weights
from .options import Options

MAX_ENTRIES = 100_000_000  # of a dense matrix, which is 10,000 by 10,000
MAX_EDGES = 50_000_000  # as many as the largest text contains; only a binary file can have more
MAX_UNPACKED_BYTES = 8 * MAX_ENTRIES + 1_000_000  # that matrix as floats, and small variables

_BANNER = re.compile(r"%+MatrixMarket\s+matrix\s+(\w+)\s+(\w+)\s+([\w-]+)[^\n]*", re.IGNORECASE)
_COMMENTS = re.compile(r"(?:\s*+%[^\n]*+)*+\s*+")
_SIZE_IN_COMMENT = re.compile(r"%+ *((\d+) +\2 +\d+)")


def is_matrix_market(text: str) -> bool:
    return _BANNER.match(text) is not None


def read_matrix_market(text: str, options: Options) -> Graph:
    """Make the graph of a Matrix Market file.

    SciPy's reader takes what it can of each number, so that 2.5D-01 and 2,5 lose their ends without
    a word, so it is only given a text that has been checked.
    """
    banner = _BANNER.match(text)
    comments = _COMMENTS.match(text)
    if banner is None or comments is None:
        raise ValueError("its first line is not that of a matrix in the Matrix Market format")
    storage, kind, symmetry = (word.lower() for word in banner.groups())
    if kind == "complex":
        raise ValueError("it must contain real numbers, not complex ones")
    size_line, body = _size_line_and_body(comments[0], text[comments.end() :])
    body = body.replace("D", "e").replace("d", "e")  # Fortran's exponents
    _require_entries(size_line, body, storage, kind, symmetry)

    kind = "pattern" if kind == "pattern" else "real"  # an "integer" 2.5 would be read as 2

    def read_as(symmetry: str) -> Array | sparse.coo_array:
        checked = f"%%MatrixMarket matrix {storage} {kind} {symmetry}\n{size_line}\n{body}\n"
        return scipy.io.mmread(io.BytesIO(checked.encode()), spmatrix=False)

    if storage == "coordinate" and symmetry != "general":
        listed = sparse.csr_array(read_as("general"))
        if (sparse.triu(listed, 1) != 0).multiply(listed.T != 0).nnz:
            return _of_both_triangles(listed, symmetry, options)
    return graph.of_matrix(read_as(symmetry))


def _of_both_triangles(listed: sparse.csr_array, symmetry: str, options: Options) -> Graph:
    """Make the graph of a file that should list one triangle. Mirroring would double its edges."""
    fault = f"its first line says {symmetry!r:.40}, yet it lists both triangles"
    advice = "if it contains the whole matrix, write 'general' there"
    mirrored = -listed.T if symmetry == "skew-symmetric" else listed.T
    if (listed != mirrored).nnz:
        raise ValueError(f"{fault}, and they differ; {advice}")
    options.doubts.append(f"{fault}, so none was mirrored; {advice}")
    return graph.of_matrix(listed)


def _size_line_and_body(comments: str, rest: str) -> tuple[str, str]:
    """Split off the line with the size, which the Network Repository's .edges have as a comment."""
    first_line, _, body = rest.partition("\n")
    words = first_line.split()
    in_comment = _SIZE_IN_COMMENT.fullmatch(comments.strip().rpartition("\n")[2])
    if in_comment and not (len(words) == 3 and words[:2] == [in_comment[2]] * 2):
        return in_comment[1], rest
    return first_line, body


def _require_entries(size_line: str, body: str, storage: str, kind: str, symmetry: str) -> None:
    """Refuse a file whose entries are not numbers, or not those that its header promises."""
    words = size_line.split()
    if len(words) != (2 if storage == "array" else 3) or not all(map(str.isdecimal, words)):
        raise ValueError(f"{size_line[:40]!r} stands where the size of the matrix should")
    rows, columns, *listed = map(int, words)
    if rows != columns:
        raise ValueError(f"it must contain a square matrix, not one of shape {(rows, columns)}")
    graph.require_few_nodes(rows)

    if storage == "array":
        if rows * rows > MAX_ENTRIES:
            raise ValueError(
                f"its dense matrix of {rows:,} by {rows:,} passes the limit of {MAX_ENTRIES:,} "
                "entries; save it as a sparse matrix"
            )
        triangle = rows * (rows - 1) // 2
        counts = {"general": rows * rows, "skew-symmetric": triangle}
        promised = (counts.get(symmetry, triangle + rows), 1)
    else:
        promised = (listed[0], 2 if kind == "pattern" else 3)
    found = (0, promised[1])
    if body.strip():
        try:
            found = np.loadtxt(io.BytesIO(body.encode()), comments=None, ndmin=2).shape
        except ValueError as error:
            cause = str(error).partition("; use `usecols`")[0]
            raise ValueError(f"among its entries, {cause:.200}") from None
    if found != promised:
        raise ValueError(
            f"its header promises {checks.count(promised[0])} lines of {promised[1]} numbers, "
            f"but it has {found[0]:,} lines of {found[1]}"
        )


def _of_binary_matrix(matrix: Array | sparse.sparray) -> Graph:
    count = matrix.nnz if sparse.issparse(matrix) else np.count_nonzero(matrix)  # type: ignore[union-attr]
    if count > MAX_EDGES:
        raise ValueError(f"it has {count:,} edges; the limit for a file is {MAX_EDGES:,}")
    return graph.of_matrix(matrix)


def read_matlab(raw: bytes) -> Graph:
    """Make the graph of the one square matrix in a .mat file."""
    if raw.startswith((b"MATLAB 7.3", b"\x89HDF")) or b"\0" not in raw[:1000]:
        raise ValueError(
            "it is not in MATLAB's binary format before version 7.3; in MATLAB or Octave, "
            "save it again with save('-v7', 'network.mat', 'A')"
        )
    _require_small_when_unpacked(raw)
    variables = scipy.io.loadmat(io.BytesIO(raw), spmatrix=False)
    problem = variables.get("Problem")
    if problem is not None and "A" in (problem.dtype.names or ()):  # as SuiteSparse has it
        return _of_binary_matrix(problem["A"][0, 0])
    square = [
        name
        for name, value in variables.items()
        if not name.startswith("__") and value.ndim == 2 and value.shape[0] == value.shape[1] > 1
    ]
    if len(square) != 1:
        raise ValueError(
            f"it must contain one square matrix, but contains {', '.join(square) or 'none':.200}; "
            "choose with scipy.io.loadmat(path)[name]"
        )
    return _of_binary_matrix(variables[square[0]])


def _require_small_when_unpacked(raw: bytes) -> None:
    """Refuse a .mat file whose compressed variables are too large. Zeros pack 1,000 to 1."""
    header_bytes = 128
    compressed = 15  # the format's number for such a variable
    byte_order = {b"IM": "<", b"MI": ">"}.get(raw[header_bytes - 2 : header_bytes])
    if byte_order is None:  # version 4, which has no compression
        return
    tag = struct.Struct(byte_order + "II")  # each variable opens with its type and its length
    total = 0
    position = header_bytes
    while position + tag.size <= len(raw):
        kind, length = tag.unpack_from(raw, position)
        position += tag.size
        if kind == compressed:
            # What is packed is again a variable, and so opens with its own length.
            opening = zlib.decompressobj().decompress(raw[position : position + length], tag.size)
            total += tag.unpack(opening)[1]
        position += length
    if total > MAX_UNPACKED_BYTES:
        raise ValueError(
            f"it unpacks to {total:,} bytes; the limit is {MAX_UNPACKED_BYTES:,}. "
            "Save the matrix alone, as a sparse one"
        )


def read_numpy(path: Path, options: Options) -> Graph:
    """Make the graph of a .npy file, which contains a matrix or an edge list."""
    try:
        array = np.load(path, allow_pickle=False, mmap_mode="r")
    except (ValueError, OverflowError, EOFError):
        raise ValueError(
            "it is not a whole array of numbers; write one with numpy.save, or a sparse matrix "
            "with scipy.io.mmwrite"
        ) from None
    is_table = array.ndim == 2 and array.shape[1] in (2, 3) and array.size > 0
    if is_table and (len(array) <= 3 or array.dtype.kind in "US"):  # which may be either layout
        cells = array.astype(str) if array.dtype.kind in "US" else array.astype(float).astype(str)
        text = "\n".join(map(";".join, cells.tolist()))
        return layouts.read(tables.read(text, options.doubts), options)
    if is_table and options.layout != "matrix":
        return _of_edge_array(array, options)
    return layouts.with_weight_option(_of_binary_matrix(array), options)


def _of_edge_array(array: Array, options: Options) -> Graph:
    """Make the graph of an array with the columns source, target and perhaps weight."""
    ends = array[:, :2]
    if array.dtype.kind not in "iub" and (checks.reals("it", ends) % 1).any():
        raise ValueError("its first two columns must number the nodes, but contain fractions")
    weighted = array.shape[1] == 3 and options.weight is not None
    weights.named_by_user(list(range(2, array.shape[1])), options)  # refuses any other column
    labels, positions = edge_lists.numbered_nodes(ends)
    edges = Edges(
        labels,
        sources=positions[:, 0],
        targets=positions[:, 1],
        weights=checks.reals("it", array[:, 2], booleans=True) if weighted else np.ones(len(array)),
        directed=np.full(len(array), bool(options.directed)),
    )
    weights.note_if_times(edges.weights, options)
    return weights.without_repeats(edges, options, weighted)
