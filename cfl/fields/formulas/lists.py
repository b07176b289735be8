"""Lists typed as one text, such as ``v, -sin(x)``, ``[4, 8]`` or ``(0; 1)``."""

import re
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

_BRACKET_OR_SEPARATOR = re.compile(r"[][(),;]")
_QUOTED = re.compile(r"""(['"])(?P<inside>.*)\1""")
_DECIMAL_COMMA = re.compile(r"(?<![\w.])\d+,\d")
_OUTSIDE = -1  # the position of an imagined bracket that opens before the text


class TypedList(NamedTuple):
    """The items of a text, and how they were written.

    Attributes:
        items: each without the spaces and quotes around it.
        separators: those of the comma and the semicolon that stand between items.
        is_list: False for one item that has no square brackets around it.
    """

    items: list[str]
    separators: set[str]
    is_list: bool


def split(text: str) -> TypedList:
    """Split a text at the commas and semicolons that are not inside an item's own brackets.

    Square brackets around the whole text always make a list. Round ones do only if they contain
    several items, since ``(1 + x)`` is a formula. A semicolon after the last item is dropped.
    """
    text = text[_trimmed(text, 0, len(text))]
    closing, separators_in = _scan(text)
    layers = [slice(0, len(text))]  # the text, and what is inside each bracket around all of it
    while closing.get(layers[-1].start) == layers[-1].stop - 1:
        layers.append(_trimmed(text, layers[-1].start + 1, layers[-1].stop - 1))

    innermost = layers[-1]
    opening = layers[-2].start if len(layers) > 1 else _OUTSIDE
    separators = [position for position in separators_in[opening] if position < innermost.stop]
    if separators:
        borders = [innermost.start - 1, *separators, innermost.stop]
        items = [_unquoted(text[left + 1 : right].strip()) for left, right in pairwise(borders)]
        return TypedList(items, {text[position] for position in separators}, is_list=True)

    # There is one item at most. It keeps its round brackets.
    in_round_brackets = (span for span in layers[:-1] if text[span.start] == "(")
    item = text[next(in_round_brackets, innermost)]
    return TypedList([_unquoted(item)] if item else [], set(), is_list=item != text)


def refuse_decimal_comma(text: str) -> None:
    """Refuse ``0,5*sin(x)``, which may be one formula or two."""
    if _DECIMAL_COMMA.search(text):
        raise ValueError(
            "a comma between digits is ambiguous; write decimals with a point, "
            "or put a space after a comma that separates formulas"
        )


class _Brackets(NamedTuple):
    """For the position of each opening bracket, where it closes and where its separators stand."""

    closing: dict[int, int]
    separators_in: dict[int, list[int]]


def _scan(text: str) -> _Brackets:
    closing = {}
    separators_in = defaultdict(list)
    still_open = [_OUTSIDE]
    for sign in _BRACKET_OR_SEPARATOR.finditer(text):
        if sign[0] in "([":
            still_open.append(sign.start())
        elif sign[0] in ",;":
            separators_in[still_open[-1]].append(sign.start())
        elif still_open[-1] != _OUTSIDE:
            closing[still_open.pop()] = sign.start()
    return _Brackets(closing, separators_in)


def _trimmed(text: str, start: int, stop: int) -> slice:
    """A span of the text, without the spaces at its ends or the semicolons at its end."""
    while start < stop and text[start].isspace():
        start += 1
    while start < stop and (text[stop - 1].isspace() or text[stop - 1] == ";"):
        stop -= 1
    return slice(start, stop)


def _unquoted(item: str) -> str:
    quoted = _QUOTED.fullmatch(item)
    return quoted["inside"] if quoted else item
