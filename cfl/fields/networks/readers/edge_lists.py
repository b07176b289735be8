"""The edges of a table in which each row is one edge."""

import math
import re
from array import array
from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from ....numerics.checks import Array
from .. import graph
from ..graph import Edges, Graph
from ..labels import NUMBER, label, number
from . import columns as columns_of
from . import weights
from .columns import Columns
from .options import Options
from .tables import EMPTY, TextTable

_EXACT_INTEGERS = 2**53  # a float represents every integer below this

# The first comment of a file from KONECT, whose columns are source, target, weight and time.
_KONECT = re.compile(r"\s*(sym|asym|bip)\b")
_SAYS_DIRECTED = re.compile(r"\s*(asym\b|directed( graph\b| network\b|$))", re.IGNORECASE)
# Columns that give each edge its direction, with the values that mean directed and undirected.
_DIRECTION_COLUMNS = {
    "type": {"directed": True, "undirected": False, "mutual": False},
    "directed": {"true": True, "false": False, "1": True, "0": False},
}
# In a dictionary: a quoted text, which may contain any sign, or else a bracket, comma or colon.
_PUNCTUATION = re.compile(r"""'(?:[^'\\]++|\\.)*+'?|"(?:[^"\\]++|\\.)*+"?|[][(){},:]""")
_WRAPPED_NUMBER = re.compile(r"""(?:np|numpy)\.\w+\((.*)\)|'(.*)'|"(.*)\"""")


def konect_kind(table: TextTable) -> str | None:
    """Return "sym", "asym" or "bip" for a file from KONECT, and None for any other."""
    found = _KONECT.match(table.comments[0]) if table.comments else None
    return found[1] if found else None


def read(table: TextTable, options: Options) -> Graph:
    """Make the graph of an edge list."""
    if konect_kind(table) == "bip" and np.isin(table.codes[:, 0], table.codes[:, 1:2]).any():
        raise ValueError(
            "it is bipartite, so the same number stands for different nodes in its two columns; "
            "give the nodes of one column other labels, and remove the first line"
        )
    columns = columns_of.find(table, options)
    if table.height == columns.top:
        raise ValueError("it contains no edges")
    direction_column = _direction_column(table, columns)
    columns = columns._replace(others=[j for j in columns.others if j != direction_column])

    edge_weights = _weights(table, columns, options)
    labels, ends = _nodes(table, columns)
    edges = Edges(
        labels,
        sources=ends[:, 0],
        targets=ends[:, 1],
        weights=np.ones(len(ends)) if edge_weights is None else edge_weights,
        directed=_directions(table, columns, direction_column, options),
    )
    return weights.without_repeats(edges, options, weighted=edge_weights is not None)


def numbered_nodes(ends: Array) -> tuple[list[Hashable], Array]:
    """Return the labels in an array of whole numbers, and each entry's position among them."""
    numbers = np.unique(ends)
    graph.require_few_nodes(len(numbers))
    positions = np.searchsorted(numbers, ends).astype(np.int32)
    return [int(value) for value in numbers.tolist()], positions


def _nodes(table: TextTable, columns: Columns) -> tuple[Sequence[Hashable], Array]:
    """Return the labels as they first appear, and the positions among them of each edge's ends."""
    ends = table.codes[columns.top :, [columns.source, columns.target]]
    codes = table.distinct(ends)  # codes count up as their texts first appear
    _require_labels(table, columns, ends, codes)

    position_of_code = np.zeros(len(table.texts), np.int32)
    if (abs(table.numbers[codes]) < _EXACT_INTEGERS).all():
        labels, position_of_code[codes] = numbered_nodes(table.numbers[codes])
        return labels, position_of_code[ends]

    # A text may have appeared in another column first, so the sequence is found anew.
    graph.require_few_nodes(len(codes))
    first_seen = np.full(len(table.texts), ends.size)
    np.minimum.at(first_seen, ends.ravel(), np.arange(ends.size))
    codes = codes[np.argsort(first_seen[codes])]
    position_of: dict[Hashable, int] = {}
    position_of_code[codes] = [
        position_of.setdefault(label(text), len(position_of)) for text in table.texts_of(codes)
    ]
    return list(position_of), position_of_code[ends]


def _require_labels(table: TextTable, columns: Columns, ends: Array, codes: Array) -> None:
    """Refuse a row with an end that is missing, or is a number but not a whole one."""
    numbers = table.numbers[codes]
    is_fraction = np.isinf(numbers) | (numbers > np.floor(numbers))
    is_no_label = [
        text in ("", "NaN", "nan") or text.startswith(("{'", "{}")) or _has_decimal_comma(text)
        for text in table.texts_of(codes)
    ]
    bad_codes = codes[is_fraction | is_no_label]
    if len(bad_codes):
        row = np.isin(ends, bad_codes).any(axis=1).argmax()
        source, target = table.texts_of(ends[row])
        raise ValueError(
            f"in line {table.lines[columns.top + row]}, {source[:40]!r} and {target[:40]!r} "
            "are not the labels of two nodes"
        )


def _has_decimal_comma(text: str) -> bool:
    return "," in text and NUMBER.fullmatch(text) is not None


def _direction_column(table: TextTable, columns: Columns) -> int | None:
    """Return the column that says of each edge whether it is directed, as Gephi's Type does."""
    for j in columns.others:
        if meanings := _DIRECTION_COLUMNS.get(weights.plain_word(columns.names[j])):
            texts = table.texts_of(table.distinct(table.codes[columns.top :, j]))
            if any(text.lower() in meanings for text in texts):
                return j
    return None


def _directions(table: TextTable, columns: Columns, column: int | None, options: Options) -> Array:
    """Say of each edge whether it is directed: as the user says, or else as the file does."""
    count = table.height - columns.top
    if options.directed is not None:
        return np.full(count, options.directed, bool)
    if column is None:
        return np.full(count, any(map(_SAYS_DIRECTED.match, table.comments)))

    meanings = _DIRECTION_COLUMNS[weights.plain_word(columns.names[column])]
    codes = table.codes[columns.top :, column]
    is_directed = np.zeros(len(table.texts), bool)
    for code in table.distinct(codes):
        text = table.texts[code]
        if text.lower() not in meanings:
            line = table.lines[columns.top + (codes == code).argmax()]
            raise ValueError(
                f"in line {line}, {text[:40]!r} does not say whether the edge is directed; "
                f"say it for all edges with {options.either('directed', True, False)}"
            )
        is_directed[code] = meanings[text.lower()]
    return is_directed[codes]


def _weights(table: TextTable, columns: Columns, options: Options) -> Array | None:
    """Return the weights from a column of numbers, or else from one of dictionaries, if any."""
    body = table.codes[columns.top :]
    # A title may be longer than the rows, and so leave columns that are empty below it.
    columns = columns._replace(others=[j for j in columns.others if body[:, j].any()])
    with_dictionaries = [
        j for j in columns.others if _first_text(table, body[:, j]).startswith("{")
    ]
    if with_dictionaries and len(columns.others) > 1 and not columns.named:
        raise ValueError(
            "a line has more than two labels before its attributes; "
            "write the file with a separator that no label contains"
        )
    if options.weight is None:
        return None

    only_dictionaries = with_dictionaries and columns.others == with_dictionaries
    j = None if only_dictionaries else _weight_column(table, columns, options)
    if j is None and with_dictionaries:
        return _weights_in_dictionaries(table, columns.top, with_dictionaries[0], options)
    if j is None:
        return None
    try:
        values = table.values(columns.top, slice(j, j + 1))[:, 0]
    except ValueError as error:
        advice = f"to do without weights, give {options.spell('weight', None)}"
        raise ValueError(f"{error}; {advice}") from None
    if isinstance(columns.names[j], int):  # it has no name
        weights.note_if_times(values, options)
    return values


def _first_text(table: TextTable, column: Array) -> str:
    """Return the first cell of a column that is not empty."""
    return table.texts[column[(column != EMPTY).argmax()]]


def _weight_column(table: TextTable, columns: Columns, options: Options) -> int | None:
    """Return the column of the weights. Every other column must be known to be harmless."""
    if columns.others and not options.names_weight:
        if konect_kind(table):
            return columns.others[0]
        if columns.others == [max(columns.source, columns.target) + 1]:
            return _third_column(table, columns, options)
        if not columns.named:
            raise ValueError(
                f"its {table.height} rows of {table.width} cells are neither a square matrix nor a "
                "list of source, target and weight; if the first two columns are the nodes, name "
                f"the weights, as in {options.spell('weight', 2)} for the third column, or give "
                f"{options.spell('weight', None)}"
            )
    has_numbers: dict[Hashable, bool] = {}
    for j in columns.others:
        has_numbers.setdefault(columns.names[j], _has_numbers(table, columns, j))
    name = weights.choose(has_numbers, options, asks=True)
    return next((j for j in columns.others if columns.names[j] == name), None)


def _third_column(table: TextTable, columns: Columns, options: Options) -> int | None:
    """Return the one column after the nodes, unless it breaks the custom of being the weights."""
    (j,) = columns.others
    name = columns.names[j]
    if not _has_numbers(table, columns, j) or weights.is_identifier(name):
        return None
    if weights.is_description(name):  # a "time" may be a date, but also the length of a journey
        raise ValueError(weights.question([name], options))
    return j


def _has_numbers(table: TextTable, columns: Columns, j: int) -> bool:
    """Say whether a column may be meant as numbers. Only a named column of words is surely not."""
    if isinstance(columns.names[j], int) or weights.plain_word(columns.names[j]) == "weight":
        return True
    codes = table.distinct(table.codes[columns.top :, j])
    return any(NUMBER.match(table.texts[code]) for code in codes)


def _weights_in_dictionaries(
    table: TextTable, top: int, column: int, options: Options
) -> Array | None:
    """Return the weights from cells like ``{'weight': 2.5}``. As in networkx, 1 is the default."""
    cells = table.codes[top:, column]
    # For each attribute, the cells that have it, and its value in each of them, or NaN.
    codes_with: dict[Hashable, array] = defaultdict(lambda: array("i"))
    values_of: dict[Hashable, array] = defaultdict(lambda: array("d"))
    for code in table.distinct(cells[cells != EMPTY]).tolist():
        text = table.texts[code]
        if not (text.startswith("{") and text.endswith("}")):
            line = table.lines[top + (cells == code).argmax()]
            raise ValueError(f"in line {line}, {text[:40]!r} stands where attributes should")
        for name, value in _attributes(text).items():
            codes_with[name].append(code)
            values_of[name].append(value)

    has_numbers = {name: not all(map(math.isnan, values)) for name, values in values_of.items()}
    chosen = weights.choose(has_numbers, options, asks=False)
    if chosen is None:
        return None
    weight_of_code = np.ones(len(table.texts))
    weight_of_code[codes_with[chosen]] = values_of[chosen]
    result = weight_of_code[cells]
    if not np.isfinite(result).all():
        line = table.lines[top + np.isfinite(result).argmin()]
        raise ValueError(f"in line {line}, the attribute {chosen!r:.40} is not a finite number")
    return result


def _attributes(dictionary: str) -> dict[str, float]:
    """Return the entries of a dictionary as Python prints it, with NaN for what is no number.

    The text is only scanned, never evaluated, so a value may be anything that has a repr.
    """
    attributes = {}
    depth = 0
    name = ""
    start = 1  # of the present name or value
    for token in _PUNCTUATION.finditer(dictionary):
        sign = token[0]
        if depth == 1 and sign in (":", ",", "}"):
            piece = dictionary[start : token.start()].strip()
            start = token.end()
            if sign == ":":
                name = piece.strip("'\"")
            elif piece:
                wrapped = _WRAPPED_NUMBER.fullmatch(piece)  # as in np.float64(2.5)
                attributes[name] = number(wrapped[wrapped.lastindex or 0] if wrapped else piece)
        if sign in ("(", "[", "{"):
            depth += 1
        elif sign in (")", "]", "}"):
            depth -= 1
    return attributes
