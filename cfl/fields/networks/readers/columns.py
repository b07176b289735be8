"""The columns of an edge list: whether a header names them, and which two contain the nodes."""

import itertools
import re
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ..labels import NUMBER, preview
from . import weights
from .options import Options
from .tables import BLANKS, TextTable

# Names for the two columns of nodes. The surest come first, since "v" or "end" may be other things.
_ENDS = [
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("frombus", "tobus"),
    ("fbus", "tbus"),
    ("fromnodeid", "tonodeid"),
    ("node1", "node2"),
    ("tail", "head"),
    ("u", "v"),
    ("i", "j"),
    ("start", "end"),
]
_MIXED_ENDS = list(itertools.product(*zip(*_ENDS, strict=True)))
_MISSING_VALUES = {"na", "nan", "inf", "none", "null"}


class Columns(NamedTuple):
    """What the columns of an edge list contain.

    Attributes:
        top: the number of rows above the first edge, which is 1 if there is a header.
        names: the name of each column. Without a header they are numbered from 0.
        source: the column of the nodes that pull.
        target: the column of the nodes that are pulled.
        others: the remaining columns, except for the row numbers of pandas or R.
    """

    top: int
    names: list[Hashable]
    source: int
    target: int
    others: list[int]

    @property
    def named(self) -> bool:
        return isinstance(self.names[self.source], str)


def named_ends(header: list[str]) -> tuple[int, int] | None:
    """Return the columns of the source and of the target, if a header names them."""
    words = [weights.plain_word(cell) for cell in header]
    present = set(words)
    for source, target in _ENDS + _MIXED_ENDS:
        if source in present and target in present:
            return words.index(source), words.index(target)
    return None


def is_numbering(names: list[str]) -> bool:
    """Say whether these are the names that pandas or R gives to columns which have none."""
    count = len(names)
    return names == [str(j) for j in range(count)] or any(
        names == [f"{letter}{j + 1}" for j in range(count)] for letter in "VX"
    )


def has_integers_above_floats(table: TextTable) -> bool:
    """Say whether the first two rows begin as labels such as 7 and entries such as 7.0 do."""
    return table.row(0)[0].isdecimal() and "." in table.row(1)[0]


def header_in_comment(table: TextTable) -> list[str] | None:
    """Return the header that SNAP and ``numpy.savetxt`` write as the last comment, if any."""
    if not table.comments:
        return None
    comment = table.comments[-1]
    cells = comment.split() if table.separator in (BLANKS, "\t") else comment.split(table.separator)
    header = [cell.strip() for cell in cells]
    if len(header) != table.width or not (ends := named_ends(header)):
        return None
    # "from rome to paris" is prose. A header has its two names side by side.
    return header if abs(ends[0] - ends[1]) == 1 else None


def find(table: TextTable, options: Options) -> Columns:
    """Find out what the columns of an edge list contain, or ask."""
    if table.width < 2:
        raise ValueError("its rows have one cell each, but an edge needs two nodes")
    if _has_header(table, options):
        return _of_header(table, _aligned_header(table, options), options, top=1)
    if header := header_in_comment(table):
        return _of_header(table, header, options, top=0)
    return Columns(0, list(range(table.width)), 0, 1, list(range(2, table.width)))


def _of_header(table: TextTable, header: list[str], options: Options, top: int) -> Columns:
    # pandas and R leave the name of their row numbers empty. pandas later calls it "Unnamed: 0".
    row_numbers = itertools.takewhile(lambda name: name in ("", "Unnamed: 0"), header[:-2])
    first = len(list(row_numbers))
    ends = named_ends(header)
    if ends is None:
        ends = (first, first + 1)
        _require_nodes_first(table, header, first, options)
    others = [j for j in range(first, table.width) if j not in ends]
    names: list[Hashable] = [name or j for j, name in enumerate(header)]
    return Columns(top, names, *ends, others)


def _require_nodes_first(table: TextTable, header: list[str], first: int, options: Options) -> None:
    """Refuse a header like ``id, pre, post``, by which the first two columns may not be nodes."""
    left, right, *rest = header[first:]
    if all(
        weights.is_weight(name) or name == options.weight or _cannot_be_nodes(table, j, first + 1)
        for j, name in enumerate(rest, start=first + 2)
    ):
        return  # no other column could contain nodes
    all_differ = len(table.distinct(table.codes[1:, first])) == table.height - 1
    is_row_id = all_differ and weights.is_identifier(left) and not weights.is_identifier(right)
    names_something_else = any(
        weights.is_weight(name) or weights.is_description(name)
        for name in (left, right)
        if weights.plain_word(name) not in ("w", "start", "end")  # which nodes are called too
    )
    if is_row_id or names_something_else:
        raise ValueError(
            f"its header, {preview(header)}, does not say which columns contain the nodes; "
            "call them source and target. If they come first and the weights follow, give "
            f"{options.spell('weight', rest[0])}"
        )


def _cannot_be_nodes(table: TextTable, column: int, nodes: int) -> bool:
    """Say whether a column contains fractions, or numbers where the other nodes are words."""
    numbers = table.numbers[table.codes[1:, column]]
    if (numbers > np.floor(numbers)).any():
        return True
    return not (np.isnan(numbers).any() or table.is_number(table.codes[1:, nodes]).any())


def _aligned_header(table: TextTable, options: Options) -> list[str]:
    """Return the first row. R's ``write.table`` leaves out the name of its row numbers."""
    header = table.row(0)
    names = header[:-1]
    if header[-1] or not (named_ends(names) or is_numbering(names)) or not all(names):
        return header
    first_column = table.codes[1:, 0]
    if len(table.distinct(first_column)) < len(first_column):
        return header
    if table.first_cell_quoted and table.is_number(first_column).all():
        return ["", *names]
    counts_the_rows = (np.diff(table.numbers[first_column]) == 1).all()
    if counts_the_rows and not (options.names_weight or _cannot_be_nodes(table, 2, nodes=1)):
        raise ValueError(
            "its header is one name short, so the first column may be row numbers; if so, add "
            "the name id at the start. If the last column contains weights, give "
            f"{options.spell('weight', table.width - 1)}"
        )
    return header


def _has_header(table: TextTable, options: Options) -> bool:
    """Say whether the first row is a header or an edge, by the rules that the manual lists."""
    if options.header is not None:
        return options.header
    first = table.row(0)
    if not first[0] or _names_a_column_of_numbers(table):
        return True  # no edge begins with an empty cell, or has a word for its weight
    named = named_ends(first)
    if table.height == 1:
        return named is not None

    ends = list(named or (0, 1))
    on_top = table.codes[0, ends]
    below = table.distinct(table.codes[1:, ends])
    recurs = np.isin(on_top, below).any()  # so that one of the two is a node
    if not recurs and (named or _differs_from_rows_below(table)):
        return True
    has_values = any(NUMBER.fullmatch(cell) or cell.startswith("{") for cell in first[2:])
    like_other_rows = has_values or (not named and (recurs or table.is_number(on_top).any()))
    if header_in_comment(table) or (like_other_rows and not is_numbering(first)):
        return False

    # What remains could be either: 0,1 or two new words, or names such as u,v that are nodes too.
    fits_as_header = options.size in (None, len(below))
    fits_as_edge = options.size in (None, len(np.union1d(on_top, below)))
    size_speaks = fits_as_header != fits_as_edge
    # If a label recurs, omega can only confirm the usual reading, as it may be one entry off.
    if size_speaks and (not recurs or fits_as_header == bool(named)):
        return fits_as_header
    if size_speaks or not recurs:
        raise _question(table, options)
    if named:
        return _guess(table, options, is_header=True)
    return _numbering_as_edge(table, options)


def _numbering_as_edge(table: TextTable, options: Options) -> bool:
    """Take ``0,1`` or ``0,1,2`` for an edge, though pandas writes it above unnamed columns.

    So many edge lists begin with it that it gets only a warning, unless it is unlike the others.
    """
    ends = table.codes[0, :2]
    rows = table.codes[1:]
    is_repeat = (rows[:, :2] == ends).all(axis=1)
    if not options.directed:
        is_repeat |= (rows[:, :2] == ends[::-1]).all(axis=1)
    if is_repeat.any():
        same_weight = (
            table.numbers[rows[is_repeat, 2:]] == table.numbers[table.codes[0, 2:]]
        ).all()
        if same_weight and options.parallel != "add":
            return False  # the network is the same either way
        raise _question(table, options)

    if table.width > 2 and table.separator != BLANKS:
        weights_below = table.texts_of(table.distinct(rows[:, 2]))
        if not any(text.lstrip("-").isdigit() for text in weights_below):  # as the 2 on top is
            raise _question(table, options)
    return _guess(table, options, is_header=False)


def _differs_from_rows_below(table: TextTable) -> bool:
    """Say whether the first row has words above numbers, or ``0,1`` above ``0.0,1.0``."""
    if is_numbering(table.row(0)) and has_integers_above_floats(table):
        return True
    is_number = table.is_number(table.codes[:, :3])
    if is_number[0, :2].any():
        return False
    is_short = table.width > 2 and not table.row(0)[2]  # as a title of two words is
    compared_columns = 3 if is_short else 2
    has_only_numbers = is_number[1:, :compared_columns].all(axis=0)
    return bool(has_only_numbers.any())


def _names_a_column_of_numbers(table: TextTable) -> bool:
    """Say whether the first row has a name above numbers, past the two columns of the nodes."""
    first = table.row(0)
    if table.is_number(table.codes[0, :2]).all() and not is_numbering(first[:2]):
        return False
    return any(
        _is_name(first[j]) and table.is_number(table.codes[1:, j]).any()
        for j in range(2, table.width)
    )


def _is_name(cell: str) -> bool:
    """Say whether a cell is a word, and not a weight that is mistyped or missing."""
    begins_with_letter = re.match(r"[(\[]?[^\W\d]", cell) is not None
    return begins_with_letter and weights.plain_word(cell) not in _MISSING_VALUES


def _guess(table: TextTable, options: Options, is_header: bool) -> bool:
    reading = "a header, but could be an edge" if is_header else "an edge, but could be a header"
    options.doubts.append(
        f"line {table.lines[0]}, with {preview(table.row(0))}, was read as {reading}; "
        f"say which with {options.either('header', is_header, not is_header)}"
    )
    return is_header


def _question(table: TextTable, options: Options) -> ValueError:
    return ValueError(
        f"line {table.lines[0]}, with {preview(table.row(0))}, could be a header or an edge; "
        f"say which with {options.either('header', True, False)}"
    )
