"""The texts of the formulas in a user's argument, which may be a string, a list, or from SymPy."""

import re
from collections.abc import Iterable
from typing import NamedTuple, cast

from . import lists

MAX_FORMULAS = 10_000
MAX_TOTAL_LENGTH = 3_000_000

_SYMPY_EULER_NUMBER = re.compile(r"\bE\b")
_LATEX_SPACE = re.compile(r"\\[,;]")  # it is refused later, but must not split the formula
_FLOAT_DIGITS = 17  # enough to tell any two floats apart


class Formulas(NamedTuple):
    """At least one formula, and whether they were given as a list."""

    texts: list[str]
    is_list: bool


def read_formulas(given: object, argument: str) -> Formulas:
    """Take the formulas out of a value, which messages call by the name of its ``argument``."""
    if isinstance(given, str):
        given = _split(given, argument)
    elif hasattr(given, "free_symbols") and hasattr(given, "shape"):  # a matrix from SymPy
        given = list(cast(Iterable[object], given))
    items = given if isinstance(given, list | tuple) else [given]
    if not items:
        raise ValueError(f"{argument} is an empty list; give at least one formula")
    _limit_count(len(items), argument)
    texts = [item if isinstance(item, str) else _printed(item, argument) for item in items]
    _limit_length(sum(map(len, texts)), argument)
    if len(texts) > 1 and "" in texts:
        raise ValueError(f"{argument}: formula {texts.index('') + 1} of {len(texts)} is empty")
    return Formulas(texts, is_list=items is given)


def _split(text: str, argument: str) -> list[str] | str:
    """The formulas in a text that is written as a list, or else its one formula, perhaps empty."""
    _limit_length(len(text), argument)
    _limit_count(max(text.count(","), text.count(";")), argument)  # before the work of splitting
    try:
        lists.refuse_decimal_comma(text)
    except ValueError as error:
        raise ValueError(f"{argument}: {error}") from None
    typed_list = lists.split(_LATEX_SPACE.sub(r"\\ ", text))
    return typed_list.items if typed_list.is_list else "".join(typed_list.items)


def _printed(formula: object, argument: str) -> str:
    """The text of an expression from SymPy."""
    if not hasattr(formula, "free_symbols"):
        raise TypeError(
            f"{argument} must be a string or a list of strings, such as '1 + sin(2*x)', "
            f"not {type(formula).__name__}"
        )
    import sympy  # `import cfl` does not load it

    if isinstance(formula, sympy.Basic):  # which would print its floats with only 15 digits
        floats = formula.atoms(sympy.Float)
        formula = formula.xreplace({x: sympy.Float(x, _FLOAT_DIGITS) for x in floats})
    if "E" in map(str, formula.free_symbols):
        return str(formula)
    return _SYMPY_EULER_NUMBER.sub("exp(1)", str(formula))


def _limit_count(count: int, argument: str) -> None:
    if count > MAX_FORMULAS:
        raise ValueError(f"{argument} has more formulas than the limit of {MAX_FORMULAS:,}")


def _limit_length(length: int, argument: str) -> None:
    if length > MAX_TOTAL_LENGTH:
        raise ValueError(
            f"{argument} has {length:,} characters; the limit for all its formulas together "
            f"is {MAX_TOTAL_LENGTH:,}"
        )
