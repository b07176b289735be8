"""What a notebook makes of its parameters: the reader's field, and the reader's network."""

import os
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple, TypedDict

from numpy.typing import ArrayLike
from scipy import sparse

from cfl.fields.networks.labels import preview
from cfl.fields.networks.readers import sources
from cfl.fields.networks.readers.options import USUAL_WEIGHT, Options

from . import INPUT_VARIABLE, Parameters
from .values import Constants, quoted

# With a network of this size, the chapter on networks still runs on a laptop.
MAX_NODES = 5_000
MAX_EDGES = 100_000
_NODES_SHOWN = 100  # more would bury the chapter under the report


class FieldOptions(TypedDict):
    """Keywords of ``Field.from_expression``."""

    frequencies: ArrayLike
    variables: str | None
    constants: Mapping[str, float] | None


# The values of the parameter `reading`. "directed" is short for edges with `directed` set to yes.
READINGS = ("auto", "edges", "directed", "matrix")
_ANSWERS = {"auto": None, "yes": True, "no": False}


class OwnNetwork(NamedTuple):
    """The reader's network.

    Attributes:
        matrix: its entry (p, q) is the pull of q on p.
        report: plain text that lists its nodes in order, and any doubts about its file.
    """

    matrix: sparse.csr_array
    report: str


def field_options(values: Parameters) -> FieldOptions:
    """Return the keywords with which ``Field.from_expression`` makes a notebook's field."""
    options = FieldOptions(frequencies=values.get("frequencies", 1), variables=None, constants=None)
    if "variables" in values:  # in a notebook without them, `constants` means something else
        options["variables"] = values["variables"] or None
        options["constants"] = Constants().numbers(values["constants"])
    return options


def copy_name(parameter: str, path: str) -> str:
    """Return the name under which a parameter's file travels to the kernel.

    It keeps the file's ending, which says its format.
    """
    ending = "".join(sign for sign in Path(path).suffix if sign.isalnum() or sign == ".")
    return parameter + ending


def local_path(parameter: str, path: str) -> str:
    """Return where a parameter's file can be read: at the copy that came with the run, if any."""
    folder = os.environ.get(INPUT_VARIABLE)
    if not folder:
        return path
    return str(Path(folder, copy_name(parameter, path)))


def network(values: Parameters) -> OwnNetwork:
    """Read the file in the parameter ``network``, and refuse one that the chapter cannot run on."""
    try:
        graph = sources.load(local_path("network", values["network"]), _read_options(values))
    except ValueError as error:
        raise ValueError(str(error).removeprefix("adjacency ")) from None
    matrix = graph.matrix.tocsr()
    matrix.eliminate_zeros()
    _check_size(matrix)

    nodes = preview(graph.labels or range(matrix.shape[0]), _NODES_SHOWN)
    lines = [f"Its nodes, in order: {nodes}", *(f"Note: {doubt}." for doubt in graph.doubts)]
    return OwnNetwork(matrix, "\n".join(textwrap.fill(line) for line in lines))


def _read_options(values: Parameters) -> Options:
    """Translate the parameters into the keywords of ``cfl.kuramoto``.

    A notebook that was saved from release 0.2.0 has only ``reading``.
    """
    reading = values["reading"]
    directed = _ANSWERS[values.get("directed", "auto")]
    if reading == "directed":
        if directed is False:
            raise ValueError("-p reading directed contradicts -p directed no")
        directed = True
    weight = values.get("weight", USUAL_WEIGHT)
    parallel = values.get("parallel", "auto")
    return Options(
        directed=directed,
        layout=reading if reading in ("edges", "matrix") else None,
        weight=None if weight == "none" else weight,
        parallel=None if parallel == "auto" else parallel,
        header=_ANSWERS[values.get("header", "auto")],
        spell=_as_parameter,
    )


def _as_parameter(option: str, value: object) -> str:
    """Write a keyword of ``cfl.kuramoto`` as it is given to the command."""
    name = "reading" if option == "layout" else option
    if isinstance(value, bool):
        word = "yes" if value else "no"
    elif value is None:
        word = "none"
    else:
        word = quoted(str(value)[:40]) if str(value).isprintable() else "NAME"
    return f"-p {name} {word}"


def _check_size(matrix: sparse.csr_array) -> None:
    nodes = matrix.shape[0]
    self_loops = (matrix.diagonal() != 0).sum()
    edges = matrix.nnz - self_loops
    if not 0 < edges <= MAX_EDGES or nodes > MAX_NODES:
        raise ValueError(
            f"it has {nodes:,} nodes and {matrix.nnz:,} directed edges; the chapter "
            f"needs an edge, and its limits are {MAX_NODES:,} and {MAX_EDGES:,}"
        )
