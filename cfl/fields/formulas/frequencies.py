"""Writing a wavenumber as a whole combination τ·α of the fundamental frequencies."""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...numerics.checks import EPSILON, Array
from ...numerics.rounding import RoundingWarning
from ..mode_table import MAX_WAVENUMBER
from .wavenumbers import ZERO, Wavenumber

# The search tries up to this multiple of each frequency but the first, and this many combinations.
_MAX_MULTIPLE = 100
_MAX_CANDIDATES = 50_000

_PRINTED_ROUNDING = 5e-15  # of a number that was copied with 15 digits, as spreadsheets show it
_RELATION_ROUNDING = 4 * EPSILON  # as in 3·0.1 − 0.3, between frequencies that are commensurate
# Large frequencies that nearly cancel may miss a small wavenumber by their own rounding, but only
# so far that its first six digits are kept.
_SIX_DIGITS = 1e-6
_TEN_DIGITS = 1e-10  # a miss by less than this is warned of, and not refused


@dataclass(eq=False)
class MissingWavenumber(ValueError):
    """A wavenumber is no combination of the frequencies. Listing ``value`` would make it one.

    Attributes:
        variable: the number of the variable that it multiplies, once ``Modes`` has filled it in.
    """

    value: float
    variable: int = 0


class Frequencies:
    """The frequencies τ₁, …, τ_L, and the combinations of them that have been found so far."""

    def __init__(self, values: Array) -> None:
        self.values = values
        self._position_of = {value: position for position, value in enumerate(values.tolist())}
        self._found: dict[Wavenumber, dict[int, int]] = {}

    def __str__(self) -> str:
        shown = 6
        more = ", …" if len(self.values) > shown else ""
        return f"[{', '.join(map(repr, self.values[:shown].tolist()))}{more}]"

    def combination(self, wavenumber: Wavenumber) -> dict[int, int]:
        """The α of least norm with τ·α equal to the wavenumber, as its entries that are not zero.

        Raises:
            MissingWavenumber: if there is none.
        """
        if not len(self.values):
            raise MissingWavenumber(abs(wavenumber.value))
        if wavenumber not in self._found:
            positive = abs(wavenumber)
            if self._is_listed(positive):
                entries = {self._position_of[positive.value]: 1}
            else:
                alpha = self._term_by_term(positive)
                entries = {int(p): int(alpha[p]) for p in np.flatnonzero(alpha)}
            self._found[positive] = entries
            self._found[-positive] = {position: -n for position, n in entries.items()}
        return self._found[wavenumber]

    def _is_listed(self, wavenumber: Wavenumber) -> bool:
        """Whether it rounds to one of the frequencies, and loses no term in doing so."""
        return wavenumber.value in self._position_of and wavenumber.parts() == [wavenumber]

    def _term_by_term(self, wavenumber: Wavenumber) -> Array:
        """Match each term on its own if possible, so that a large one cannot hide a small one.

        The others, such as the halves in sin(x/2)², wait until their sum is a combination.
        """
        alpha = np.zeros(len(self.values), np.int64)
        waiting = ZERO
        for addend in wavenumber.addends():
            match = self._match(addend)
            if match is None:
                waiting += addend
                match = self._match(waiting)
                if match is None:
                    continue
                waiting = ZERO
            alpha += match
        if waiting:
            alpha += self._near_miss(waiting.value)
        alpha = self._shortest(alpha)
        if abs(alpha).max() > MAX_WAVENUMBER:
            raise MissingWavenumber(wavenumber.value)
        return alpha

    def _near_miss(self, value: float) -> Array:
        """Accept a frequency that was typed with a few digits too few, and say what is solved."""
        candidates = self._candidates(value, _TEN_DIGITS * abs(value))
        if not len(candidates):
            raise MissingWavenumber(abs(value))
        alpha = _least_norm(candidates)
        used = float(alpha @ self.values)
        if not abs(used - value) <= _TEN_DIGITS * abs(value):
            raise MissingWavenumber(abs(value))
        warnings.warn(
            f"the wavenumber {abs(value)!r} is taken to be {abs(used)!r}, the nearest combination "
            "of the frequencies. List them to full precision",
            RoundingWarning,
            stacklevel=2,
        )
        return alpha

    def _match(self, wavenumber: Wavenumber) -> Array | None:
        """The combination that is nearest to a wavenumber, if only rounding lies between them."""
        if wavenumber.is_rounding:
            return np.zeros(len(self.values), np.int64)
        value = wavenumber.value
        error = wavenumber.error
        candidates = self._candidates(value, error)
        if not len(candidates):
            return None
        misses = abs(candidates @ self.values - value)
        nearest = _least_norm(candidates[misses <= misses.min() + error])
        # A long combination has much rounding to spend, so judge the shortest that equals it.
        alpha = self._shortest(nearest)
        allowed = min(_PRINTED_ROUNDING * (abs(alpha) @ self.values), _SIX_DIGITS * abs(value))
        return alpha if abs(alpha @ self.values - value) <= error + allowed else None

    def _shortest(self, alpha: Array) -> Array:
        """The combination of least norm that differs from α by a relation among the frequencies."""
        if len(self.values) == 1:
            return alpha
        value = float(alpha @ self.values)
        rounding = _RELATION_ROUNDING * float(abs(alpha) @ self.values)
        candidates = np.vstack([self._candidates(value, rounding), alpha])
        changes = candidates - alpha
        is_equal = abs(changes @ self.values) <= _RELATION_ROUNDING * (abs(changes) @ self.values)
        return _least_norm(candidates[is_equal])

    def _candidates(self, value: float, error: float) -> Array:
        """The combinations, one in each row, that come within rounding of a value."""
        with np.errstate(over="ignore", invalid="ignore"):
            mixed = self._mixed_candidates(value, error)
            pure = self._pure_candidates(value, error)
        return np.vstack([mixed, pure]).astype(np.int64)

    def _mixed_candidates(self, value: float, error: float) -> Array:
        """Try small multiples of the later frequencies, and fill the rest with the first."""
        rests = value - self._later_multiples @ self.values[1:]
        tolerances = error + _PRINTED_ROUNDING * (abs(value) + self._later_sizes)
        first = np.where(abs(rests) <= error, 0, np.rint(rests / self.values[0]))
        fits = (abs(first * self.values[0] - rests) <= tolerances) & (abs(first) <= MAX_WAVENUMBER)
        return np.column_stack([first[fits], self._later_multiples[fits]])

    def _pure_candidates(self, value: float, error: float) -> Array:
        """Try any multiple of a single frequency, and keep the least that fits."""
        multiples = np.rint(value / self.values)
        fits = abs(multiples * self.values - value) <= error + _PRINTED_ROUNDING * abs(value)
        sizes = np.where(fits, abs(multiples), np.inf)
        if sizes.min() > MAX_WAVENUMBER:
            return np.zeros((0, len(self.values)))
        return np.where(np.arange(len(sizes)) == sizes.argmin(), multiples, 0)[None]

    @cached_property
    def _later_multiples(self) -> Array:
        """All the choices of α₂, …, α_L that are tried, one in each row."""
        count = len(self.values) - 1
        choices_each = _MAX_CANDIDATES ** (1 / max(count, 1))
        largest = min(_MAX_MULTIPLE, int((choices_each - 1) / 2))
        if count == 0 or largest == 0:
            return np.zeros((1, count))
        return np.indices((2 * largest + 1,) * count, float).reshape(count, -1).T - largest

    @cached_property
    def _later_sizes(self) -> Array:
        return abs(self._later_multiples) @ self.values[1:]


def _least_norm(combinations: Array) -> Array:
    return combinations[abs(combinations).sum(axis=1).argmin()]
