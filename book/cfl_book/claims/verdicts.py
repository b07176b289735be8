"""What a check is given, and how its outcome becomes a verdict."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cfl.numerics.checks import Array

from ..page import compare

REPRODUCED = "reproduced"
CORRECTED = "reproduced with a correction"
CONTRADICTED = "contradicted"
SUPPORTED = "supported but unproven"
VERDICTS = (REPRODUCED, CORRECTED, CONTRADICTED, SUPPORTED)

# The settings of the paper's Figure 1.
PAPERS_ORDER = 10
PAPERS_OMEGAS = (0, 1)
_LEAST_PHASES_FOR_AREAS = 201  # with fewer, a verdict could hang on the grid


class _Badge(NamedTuple):
    css_class: str
    sign: str


_BADGES = {
    REPRODUCED: _Badge("reproduced", "✓"),
    CORRECTED: _Badge("corrected", "≈"),
    CONTRADICTED: _Badge("contradicted", "✗"),
    SUPPORTED: _Badge("supported", "?"),
}


def badge(verdict: str) -> str:
    """Write a verdict as HTML, told apart by its sign as well as its colour."""
    look = _BADGES[verdict]
    return f'<span class="verdict {look.css_class}">{look.sign} {verdict}</span>'


@dataclass(frozen=True, kw_only=True)
class Finding:
    """A claim of the paper, and the outcome of its test.

    Attributes:
        place: where the paper makes the claim.
        shown: the figure, table or formula of this book that shows it, as Markdown. Without one,
            ``evidence`` must give all the numbers.
        claim: the claim, in this book's words.
        criterion: what the test asks for.
        evidence: what the test found.
        holds: whether the claim passes as printed.
        amended: whether its corrected form passes.
        conjecture: whether the paper only conjectures it.
        proof: the proposition of this book that proves such a conjecture, if there is one.
        guarantee: whether it promises convergence from every state, over a range of time that
            it names. One counterexample then contradicts it.
    """

    place: str
    shown: str = ""
    claim: str
    criterion: str
    evidence: str
    holds: bool
    amended: bool = False
    conjecture: bool = False
    proof: str = ""
    guarantee: bool = False

    @property
    def verdict(self) -> str:
        """One of ``VERDICTS``."""
        if self.holds:
            is_unproven = self.conjecture and not self.proof
            return SUPPORTED if is_unproven else REPRODUCED
        if self.amended and not self.guarantee:
            return CORRECTED
        return CONTRADICTED

    def row(self) -> list[str]:
        """Return the cells of the table of claims: place, claim, verdict and test."""
        test = f"*Criterion:* {self.criterion}<br>*Found:* {self.evidence}"
        if self.shown:
            test += f"<br>*Shown in:* {self.shown}."
        if self.proof:
            test += f"<br>*Proof:* {self.proof}."
        return [self.place, self.claim, badge(self.verdict), test]


class Setting:
    """The chapter's parameters, and Figure 1, which is always at the paper's order.

    Attributes:
        order: the order at which matrices and bounds are tested.
        phases: the initial phases from which bounds are tested.
        map_phases: the initial phases of Figure 1.
        map_times: its times.
    """

    def __init__(self, order: int, phases: int) -> None:
        self.order = order
        self.phases = np.linspace(-np.pi / 2, np.pi / 2, phases)
        self.map_phases = np.linspace(-np.pi / 2, np.pi / 2, max(phases, _LEAST_PHASES_FOR_AREAS))
        self.map_times = np.linspace(0, 0.5, 101)

    @cached_property
    def maps(self) -> dict[str, Array]:
        """Log₁₀ of each lift's error in Figure 1, of shape (omegas, phases, times)."""
        maps = compare.figure_one(PAPERS_ORDER, PAPERS_OMEGAS, self.map_phases, self.map_times)
        # Rounded, so that a tie between two lifts is a tie on every machine.
        return {name: values.round(6) for name, values in maps.items()}
