"""What the user may say about a network's file, where the file itself does not."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

USUAL_WEIGHT = "weight"  # stands for whichever column the file marks as its weights


def as_keyword(option: str, value: object) -> str:
    return f"{option}={value!r:.40}"


@dataclass(frozen=True)
class Options:
    """The keywords of ``cfl.kuramoto`` that concern reading, which its docstring describes.

    Attributes:
        size: the number of nodes that the caller expects, if it knows.
        spell: writes an option and its value as the user would type them. Errors use it, so
            that they name a keyword in Python and a parameter in the command.
        doubts: what the readers have had to guess, as sentences for the user. They add to it, and
            ``sources.load`` starts a new list for each network.
    """

    directed: bool | None = None
    layout: str | None = None
    weight: str | int | None = USUAL_WEIGHT
    parallel: str | None = None
    header: bool | None = None
    size: int | None = None
    spell: Callable[[str, object], str] = as_keyword
    doubts: list[str] = field(default_factory=list, compare=False)

    def __post_init__(self) -> None:
        _require_choice("directed", self.directed, (True, False, None))
        _require_choice("layout", self.layout, ("edges", "matrix", None))
        _require_choice("parallel", self.parallel, ("add", "once", None))
        _require_choice("header", self.header, (True, False, None))
        is_name = isinstance(self.weight, str | int | np.integer | None)
        if not is_name or isinstance(self.weight, bool):
            raise TypeError(
                f"weight must name a column or an attribute, or be None; not {self.weight!r:.40}"
            )

    @property
    def names_weight(self) -> bool:
        """Whether the user has named the column or attribute of the weights."""
        return self.weight not in (USUAL_WEIGHT, None)

    @property
    def drops_direction(self) -> bool:
        """Whether the user has said that the edges are undirected."""
        return self.directed is not None and not self.directed

    def either(self, option: str, *values: object) -> str:
        """Write the settings of an option that would answer a question."""
        return " or ".join(self.spell(option, value) for value in values)


def _require_choice(option: str, value: object, choices: tuple[object, ...]) -> None:
    if not (value is None or np.isscalar(value)) or value not in choices:
        listed = ", ".join(map(repr, choices[:-1]))
        raise ValueError(f"{option} must be {listed} or {choices[-1]}, not {value!r:.40}")
