"""The paper's claims, each with a stated criterion and a computation that decides it.

A check is a function from the chapter's ``Setting`` to a ``Finding``. Its thresholds stand in
words in the finding's criterion, next to the code that applies them.
"""

from . import formulas, observations, theorems
from .verdicts import Finding, Setting

# In the sequence in which the paper makes its claims.
_CHECKS = [
    # §1
    observations.longer_times,
    observations.economy,
    observations.sparse_regression,
    # §2
    theorems.constant_bound,
    theorems.maclaurin_bound,
    formulas.matrix_A,
    formulas.unbounded_A,
    theorems.classical_convergence,
    # §3
    observations.dense_A,
    formulas.matrix_H,
    formulas.matrix_B,
    observations.sparse_B,
    formulas.unbounded_H,
    formulas.unbounded_B,
    theorems.theorem_3_1,
    theorems.corollary_3_2,
    theorems.remark_3_3,
    # §4
    formulas.kuramoto_constant,
    formulas.matrix_F,
    theorems.convergence_up_to_T1,
    theorems.theorem_4_1,
    # §5
    formulas.normalization,
    formulas.equilibria,
    formulas.kuramoto_A,
    observations.classical_near_zero,
    theorems.classical_conjecture,
    observations.classical_slower,
    formulas.kuramoto_B,
    theorems.any_time_below_one,
    observations.panels_alike,
    observations.where_it_wins,
    observations.three_oscillators,
    formulas.kuramoto_H,
    formulas.toeplitz,
    theorems.conventional_convergence,
    observations.comparable,
    # §6
    theorems.proof,
]


def assess(order: int, phases: int) -> list[Finding]:
    """Run every check, and return the findings as the paper arranges its claims."""
    setting = Setting(order, phases)
    return [check(setting) for check in _CHECKS]
