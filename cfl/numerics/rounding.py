"""The solution of v' = Mv together with an estimate of what rounding has done to it.

Two things spoil a lift's result. Its terms can be far larger than their sum. And an error in a
tiny entry of v, which step control cannot see, can grow until it matters. Where a crude bound
rules out both, one run is enough. Elsewhere the run is repeated with other steps, and compared.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .checks import EPSILON, Array
from .linear_ode import Observe, Path, propagate

# Two levels of rounding error, beside a result of size 1.
NEGLIGIBLE = 2e-11  # below this, nothing is done about it
SPOILT = 1e-9  # above this, the user is warned

_STEP_FACTORS = (0.75, 0.4, 0.2, 0.17)  # of the repeats; the last only checks the one before
_CHECKED_AT = np.array([0.25, 0.5, 0.75, 1])  # as shares of the whole time
_CANCELLATION = 1e3 * EPSILON  # of the terms' sizes: an error that no shorter step would mend


class RoundingWarning(RuntimeWarning):
    """Rounding has cost a result many of its digits.

    For a solution, the estimated error is above 1e-9, or 1e-9 of its size if that is above 1.
    """


@dataclass(frozen=True)
class CheckedPath:
    """A path, and the run with longer steps that it was compared with, if one was needed."""

    path: Path
    earlier: Path | None

    def errors(self, times: Array) -> Array:
        """An estimate for each entry of ``path(times)``, with its share in any later sum."""
        values = self.path(times)
        with np.errstate(over="ignore", invalid="ignore"):
            disagreement = 0 if self.earlier is None else abs(values - self.earlier(times))
            return 2 * (EPSILON * abs(values) + disagreement)


def propagate_checked(
    matrix: sparse.sparray, initial: Array, end: float, observe: Observe, weights: Array | float = 1
) -> CheckedPath:
    """As :func:`propagate`, where the observed entries will be multiplied by up to ``weights``."""
    run = CheckedPath(propagate(matrix, initial, end, observe), None)
    with np.errstate(over="ignore", invalid="ignore"):
        first_error = EPSILON * np.max(weights) * abs(initial).max(initial=1)
        if first_error * np.exp(_growth_rate(matrix) * end) <= NEGLIGIBLE:
            return run

        for step_factor in _STEP_FACTORS:
            try:
                run = CheckedPath(propagate(matrix, initial, end, observe, step_factor), run.path)
            except ValueError:  # shorter steps would pass a limit
                if run.earlier is None:
                    raise
                break
            if not _could_improve(run, end * _CHECKED_AT, weights):
                break
    return run


def _growth_rate(matrix: sparse.sparray) -> float:
    """A bound on the rate at which v grows, both in the maximum norm and in the 1-norm."""
    # The transpose has the same bound, so compressed columns may stand for rows.
    compressed = matrix if matrix.format == "csc" else matrix.tocsr()
    rows = np.arange(matrix.shape[0]).repeat(np.diff(compressed.indptr))
    rates = np.where(rows == compressed.indices, compressed.data.real, abs(compressed.data))
    row_sums = np.bincount(rows, rates)
    column_sums = np.bincount(compressed.indices, rates)
    return float(max(row_sums.max(initial=0), column_sums.max(initial=0)))


def _could_improve(run: CheckedPath, times: Array, weights: Array | float) -> bool:
    """Whether the last two runs disagree by more than cancellation explains."""
    error = (weights * run.errors(times)).reshape(len(times), -1).sum(axis=1)
    size = (weights * abs(run.path(times))).reshape(len(times), -1).sum(axis=1)
    return bool((error > NEGLIGIBLE + _CANCELLATION * size).any())
