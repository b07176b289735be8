"""Kinds of parameter. Each turns a value as people type it into its clean form.

A kind is called with the value, and raises a ValueError that says what it expected. Printed, it
describes the values that it takes.
"""

import os
import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Protocol

import numpy as np

from cfl.fields.formulas import grammar, lists, names, spelling

Value = float | str | list["Value"]  # the clean form of a parameter

_MAX_LIST_LENGTH = 10 * names.MAX_LENGTH
_LEAST_NONZERO = 0.001  # chapters divide by a coupling, so it must keep this far from zero


class Spelt(float):
    """A number that remembers the expression it was typed as, such as ``pi/4``."""

    text = ""


class Kind(Protocol):
    """What every kind of parameter does."""

    def __call__(self, value: object) -> Value:
        """Return the clean form of a value, or raise a ValueError."""


def split(text: str) -> list[str]:
    """The items of ``0,1``, ``[0, 1]`` or ``(0; 1)``. Commas inside brackets do not split."""
    typed_list = lists.split(text)
    if len(typed_list.separators) > 1:
        raise ValueError("commas beside semicolons are ambiguous; write decimals with a point")
    return typed_list.items


def _items(value: object) -> list[object]:
    """Return the items of a sequence, or of a list typed as text. Anything else is one item."""
    if isinstance(value, str):
        if len(value) > _MAX_LIST_LENGTH:
            raise ValueError(f"the text is too long; the limit is {_MAX_LIST_LENGTH:,} characters")
        return list(split(value))
    if isinstance(value, list | tuple | np.ndarray):
        return list(value)
    return [value]


def _plain_text(value: object, kind: Kind) -> str:
    """Return text or a number as plain ASCII, and refuse anything else on behalf of a kind."""
    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise ValueError(f"expected {kind}, not {value!r:.40}")
    return spelling.clean(str(value))


def _read_number(text: str) -> float:
    """Read a decimal number, or an expression such as ``pi/4``."""
    try:
        return float(text)
    except ValueError:
        pass
    try:
        number = Spelt(grammar.read_number(text))  # may be infinite, which no limits admit
    except ValueError as error:
        raise ValueError(f"{text[:40]!r} is not a number: {error}") from None
    number.text = text
    return number


def _write_limit(limit: float) -> str:
    return f"{limit:,.0f}" if abs(limit) >= 1000 else f"{limit:g}"


@dataclass(frozen=True)
class Number:
    """A number from ``low`` to ``high``, which may be typed as an expression."""

    low: float
    high: float
    whole: bool = False
    nonzero: bool = False

    def __call__(self, value: object) -> float:
        text = _plain_text(value, self)
        self._refuse_comma(text)
        number = value if isinstance(value, Spelt) else _read_number(text)
        too_small = self.nonzero and abs(number) < _LEAST_NONZERO
        if too_small or not self.low <= number <= self.high:
            raise ValueError(f"{text[:40]} is outside the limits; expected {self}")
        if not self.whole:
            return 0.0 if number == 0 else number  # never −0
        if not number.is_integer():
            raise ValueError(f"{text[:40]} is fractional; expected {self}")
        return int(number)

    def _refuse_comma(self, text: str) -> None:
        """Refuse ``0,5``, which may mean a half or two values."""
        if "," not in text:
            return
        advice = "to try several values use cfl sweep with --over"
        if not self.whole:
            advice = f"write decimals with a point, as in 0.5, and {advice}"
        raise ValueError(f"{text[:40]!r} is ambiguous where one number is expected; {advice}")

    def __str__(self) -> str:
        noun = "a whole number" if self.whole else "a number"
        description = f"{noun} from {_write_limit(self.low)} to {_write_limit(self.high)}"
        if self.nonzero:
            description += f", at least {_LEAST_NONZERO} in size"
        return description


@dataclass(frozen=True)
class Formula:
    """A formula, as text. Whether it is a valid field depends on other parameters."""

    def __call__(self, value: object) -> str:
        return _plain_text(value, self)

    def __str__(self) -> str:
        return "a formula"


@dataclass(frozen=True)
class Names:
    """Names for a field's variables, as one text. It is empty for the usual ones."""

    def __call__(self, value: object) -> str:
        words = [word for item in _items(value) for word in str(item).split()]
        return ", ".join(names.name_of(word, "variables") for word in words)

    def __str__(self) -> str:
        return "a name for each formula, such as theta,v; or nothing"


_NAMED_NUMBER = Number(-1e6, 1e6)


@dataclass(frozen=True)
class Constants:
    """Named numbers, as one text such as ``K=1, dw=pi/4``."""

    def __call__(self, value: object) -> str:
        numbers = self.numbers(value)
        return ", ".join(f"{name}={typed(spelt(number))}" for name, number in numbers.items())

    def numbers(self, value: object) -> dict[str, float]:
        """Return the numbers by name, from a mapping, or from text such as ``{K: 1, dw=2}``."""
        found = {}
        for entry in self._entries(value):
            unquoted = re.sub("['\"]", "", entry)
            key, *number = re.split("[=:]", unquoted, maxsplit=1)
            if not number or (name := names.name_of(key, "constants")) in found:
                raise ValueError(f"{entry[:40]!r} is not a new name=number; expected {self}")
            found[name] = _NAMED_NUMBER(number[0])
        return found

    @staticmethod
    def _entries(value: object) -> list[str]:
        """Return one text of the form name=number for each constant."""
        if isinstance(value, Mapping):
            return [f"{name}={number}" for name, number in value.items()]
        if isinstance(value, str):
            value = re.sub(r"^\s*[({](.*)[)}]\s*$", r"\1", value)  # drop the outer brackets
        return [str(item) for item in _items(value)]

    def __str__(self) -> str:
        return "named numbers, such as K=1,dw=0.5; or nothing"


@dataclass(frozen=True)
class Choice:
    """One of a few words, in any case."""

    words: tuple[str, ...]

    def __call__(self, value: object) -> str:
        word = str(value).strip().lower()
        if word not in self.words:
            raise ValueError(f"expected {self}, not {value!r:.40}")
        return word

    def __str__(self) -> str:
        return "one of " + ", ".join(self.words)


@dataclass(frozen=True)
class YesOrNo:
    """An answer, or "auto" for none. YAML and papermill hand over an answer as True or False."""

    def __call__(self, value: object) -> str:
        word = str(value).strip().lower()
        word = {"true": "yes", "false": "no"}.get(word, word)
        if word not in ("auto", "yes", "no"):
            raise ValueError(f"expected {self}, not {value!r:.40}")
        return word

    def __str__(self) -> str:
        return "one of auto, yes, no"


@dataclass(frozen=True)
class Column:
    """The name or the number of a column in a file, as text, or "none"."""

    def __call__(self, value: object) -> str:
        name = str(value).strip()
        if name.lower() == "none":
            return "none"
        is_name = isinstance(value, str | int) and not isinstance(value, bool)
        # Pages show the name as code, which a backtick or a line break would end.
        if not (is_name and name and name.isprintable()) or "`" in name:
            raise ValueError(f"expected {self}; not {value!r:.40}")
        return name

    def __str__(self) -> str:
        return "the name of a column or an attribute, a column's number from 0, or none"


@dataclass(frozen=True)
class File:
    """The path of a file that the notebook reads, or nothing."""

    def __call__(self, value: object) -> str:
        # Pages show the path as code, which a backtick or a line break would end.
        if not isinstance(value, str) or "`" in value or not value.isprintable():
            raise ValueError(f"expected {self}, with no ` or line break; not {value!r:.40}")
        return value

    def __str__(self) -> str:
        return "the path of a file, or nothing"


@dataclass(frozen=True)
class Several:
    """A list of values of one kind. With ``bare``, a list of one is that one value."""

    item: Kind
    fewest: int
    most: int
    bare: bool = False

    def __call__(self, value: object) -> Value:
        if isinstance(self.item, Formula) and isinstance(value, str):
            lists.refuse_decimal_comma(value)
        items = _items(value)
        if not self.fewest <= len(items) <= self.most:
            raise ValueError(f"got {len(items)} values; expected {self}")
        cleaned = [self.item(item) for item in items]
        if self.bare and len(cleaned) == 1:
            return cleaned[0]
        return cleaned

    def __str__(self) -> str:
        count = self.most if self.fewest == self.most else f"{self.fewest} to {self.most}"
        return f"{count} values, each {self.item}"


def typed(value: object) -> str:
    """Write a clean value as it would be typed on the command line."""
    if isinstance(value, list):
        # Between formulas, a comma without a space could be a decimal comma.
        separator = ", " if isinstance(value[0], str) else ","
        return separator.join(typed(item) for item in value)
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return str(value)


def spelt(value: object) -> object:
    """Put each number of a clean value that was typed as an expression back in that form."""
    if isinstance(value, list):
        return [spelt(item) for item in value]
    return value.text if isinstance(value, Spelt) else value


def quoted(word: str) -> str:
    """Quote a word of a command so that sh, cmd.exe and PowerShell all read it."""
    if re.fullmatch(r"[A-Za-z0-9_+:,./=-]+", word):
        return word
    # No quotes serve every shell for a path with these signs, so it gets those of this system.
    special_in_sh = re.search(r'["$!]|\\(\\|$)', word)
    if special_in_sh and os.name != "nt":
        return shlex.quote(word)
    return f'"{word}"'
