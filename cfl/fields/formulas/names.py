"""The names that a formula may use: those that are built in, and those that the user declares."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from ...numerics import checks
from .spelling import clean

MAX_LENGTH = 5_000  # of a formula, and so of a name
TIME = "t"
CONSTANTS = {"pi": math.pi, "e": math.e}
FUNCTIONS: dict[str, np.ufunc] = {
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "atan": np.arctan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "deg2rad": np.deg2rad,
    "rad2deg": np.rad2deg,
}
ALIASES = {
    "ln": "log",
    "arctan": "atan",
    "arcsin": "asin",
    "arccos": "acos",
    "radians": "deg2rad",
    "degrees": "rad2deg",
}
NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")


class Vocabulary:
    """What each name in a formula stands for.

    Attributes:
        variables: the names of the variables, in sequence. The time is not among them.
        numbers: the number of each variable, by its name. The time comes last.
        constants: the value of each constant, by its name. Those that are built in are included.
        remedy: ends the message about an unknown name.
    """

    def __init__(
        self,
        variables: Sequence[str] = (),
        constants: Mapping[str, float] | None = None,
        remedy: str = "",
    ) -> None:
        self.remedy = remedy
        self.variables = variables
        self.numbers = {name: number for number, name in enumerate(variables)}
        self.constants = dict(constants or {})
        if list(variables) == ["x"] and "x1" not in self.constants:
            self.numbers["x1"] = 0
        if variables:
            self.numbers[TIME] = len(variables)
        for name, value in CONSTANTS.items():
            if name not in self:  # the user may have another use for e
                self.constants[name] = value

    def __contains__(self, name: str) -> bool:
        return name in self.numbers or name in self.constants

    def __str__(self) -> str:
        return ", ".join([*_shortened(list(self.numbers)), *_shortened(list(self.constants))])


def _shortened(names: list[str]) -> list[str]:
    """A list of names for a message, with the middle of a long one left out."""
    shown = 5  # at each end
    if len(names) <= 2 * shown:
        return names
    return [*names[:shown], "…", *names[-shown:]]


def name_of(given: object, argument: str) -> str:
    """Check a name from the argument ``variables`` or ``constants``, and spell it plainly."""
    text = str(given)
    if len(text) > MAX_LENGTH:
        raise ValueError(f"{argument}: a name is past the limit of {MAX_LENGTH:,} characters")
    name = clean(text)
    if not NAME.fullmatch(name):
        raise ValueError(f"{argument}: {name[:40]!r} is not a name; use letters, digits and _")
    if name == TIME:
        raise ValueError(f"{argument}: the name {name!r} is the time; choose another")
    if name == "pi" or name in FUNCTIONS or name in ALIASES:
        raise ValueError(f"{argument}: the name {name!r} is built in; choose another")
    return name


def default_variables(dimension: int) -> list[str]:
    """The names of the variables when the user gives none."""
    if dimension == 1:
        return ["x"]
    return [f"x{number}" for number in range(1, dimension + 1)]


def declared(variables: object, constants: object, dimension: int) -> Vocabulary:
    """Check the user's ``variables`` and ``constants`` for a field of this dimension."""
    variable_names = _variable_names(variables, dimension)
    if constants is None:
        constants = {}
    if not isinstance(constants, Mapping):
        raise TypeError("constants must map names to numbers, such as {'K': 1}")
    constant_names = [name_of(given, "constants") for given in constants]
    for name, count in Counter(variable_names + constant_names).items():
        if count > 1:
            raise ValueError(f"the name {name!r} is given twice in variables and constants")
    values = {
        name: checks.number(f"constants[{name!r}]", value)
        for name, value in zip(constant_names, constants.values(), strict=True)
    }
    return Vocabulary(variable_names, values, remedy=", or declare it in variables or constants")


def _variable_names(variables: object, dimension: int) -> list[str]:
    """The names in the user's ``variables``, which is a list, one text, or None."""
    if variables is None:
        return default_variables(dimension)
    if not isinstance(variables, list | tuple):
        variables = str(variables).replace(",", " ").split()
    if len(variables) != dimension:
        raise ValueError(
            f"variables has {len(variables)} names for {dimension} formulas; give one for each"
        )
    return [name_of(given, "variables") for given in variables]
