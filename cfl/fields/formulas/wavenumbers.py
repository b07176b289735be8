"""Wavenumbers and rates of forcing, as exact sums of the numbers that a formula names.

Multiplying waves adds their wavenumbers. In floats, sin(1e9·x)·sin(1e-9·x) would lose its slow
factor, so the sums are exact. Two of them count as equal if their difference is no more than the
rounding of the terms in that difference. No size is small in itself, so units do not matter.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

from ...numerics.checks import EPSILON
from .rounded import Rounded

# Every float is a whole multiple of the least one, so integers can add floats without rounding.
_LEAST_FLOATS_IN_ONE = 2**1074
# A term below this part of the largest would keep fewer than three digits in their rounded sum.
_SEPARATE_BELOW = 1e-13
_HARMONICS = range(3, 21)  # a lower factor is exact anyway, and a higher one may be a unit

_Key = TypeVar("_Key")


def sparse_sum(first: Mapping[_Key, Any], second: Iterable[tuple[_Key, Any]]) -> dict[_Key, Any]:
    """Add pairs (key, value) to a copy of a mapping, and drop the entries that cancel."""
    total = dict(first)
    for key, value in second:
        if key not in total:
            total[key] = value
        elif entry := total[key] + value:
            total[key] = entry
        else:
            del total[key]
    return total


@dataclass(unsafe_hash=True)  # it never changes, but a frozen one is slower to make
class Wavenumber:
    """A sum of whole multiples of positive terms. It compares and hashes by its exact value.

    Attributes:
        terms: the multiple of each term.
        exact: the sum, in units of the least float.
    """

    terms: Mapping[Rounded, int] = field(compare=False)
    exact: int

    @staticmethod
    def of(number: Rounded, multiple: int = 1) -> "Wavenumber":
        """The wavenumber that is a multiple of one finite number."""
        if number.value < 0:
            return Wavenumber.of(Rounded(-number.value, number.error), -multiple)
        if number.value == 0:
            return ZERO
        numerator, denominator = number.value.as_integer_ratio()
        exact = multiple * numerator * (_LEAST_FLOATS_IN_ONE // denominator)
        return Wavenumber({number: multiple}, exact)

    @property
    def value(self) -> float:
        """The nearest float."""
        try:
            return self.exact / _LEAST_FLOATS_IN_ONE
        except OverflowError:
            raise ValueError("a wavenumber or a rate overflows") from None

    @property
    def residue(self) -> float:
        """How far it is from the nearest float."""
        return abs((self - Wavenumber.of(Rounded(self.value))).value)

    @cached_property
    def error(self) -> float:
        """How far rounding may have moved it from the number that was meant."""
        return sum(abs(multiple) * term.error for term, multiple in self.terms.items())

    @property
    def is_rounding(self) -> bool:
        """Whether its terms cancel, up to their rounding."""
        return abs(self.value) <= self.error

    def __bool__(self) -> bool:
        return self.exact != 0

    def __neg__(self) -> "Wavenumber":
        return Wavenumber({term: -multiple for term, multiple in self.terms.items()}, -self.exact)

    def __abs__(self) -> "Wavenumber":
        return -self if self.exact < 0 else self

    def __add__(self, other: "Wavenumber") -> "Wavenumber":
        return Wavenumber(sparse_sum(self.terms, other.terms.items()), self.exact + other.exact)

    def __sub__(self, other: "Wavenumber") -> "Wavenumber":
        return self + -other

    def times(self, factor: Rounded) -> "Wavenumber":
        """Multiply each term by a number. A harmonic, as in 3·(x − W·t), stays exact."""
        total = ZERO
        for term, multiple in self.terms.items():
            value = term.value * factor.value
            if not math.isfinite(value):
                raise OverflowError
            carried = term.error * abs(factor.value) + term.value * factor.error
            if abs(factor.value) in _HARMONICS and not factor.error and term.value != 1:
                total += Wavenumber.of(term, multiple * int(factor.value))
            else:
                total += Wavenumber.of(Rounded(value, carried + EPSILON / 2 * abs(value)), multiple)
        return total

    def addends(self) -> list["Wavenumber"]:
        """The multiple of each term as a wavenumber of its own, from the largest term down."""
        return [Wavenumber.of(term, self.terms[term]) for term in sorted(self.terms, reverse=True)]

    def parts(self) -> list["Wavenumber"]:
        """Split it into sums that floats can represent, and leave out those that are only rounding.

        There is just one, unless its terms differ in size by thirteen powers of ten.
        """
        if len(self.terms) == 1:
            return [] if self.is_rounding else [self]
        sums: list[Wavenumber] = []
        largest = math.inf
        for term in sorted(self.terms, reverse=True):
            if term.value < _SEPARATE_BELOW * largest:
                sums.append(ZERO)
                largest = term.value
            sums[-1] += Wavenumber.of(term, self.terms[term])
        return [part for part in sums if not part.is_rounding]


ZERO = Wavenumber({}, 0)


def representatives(wavenumbers: Iterable[Wavenumber]) -> dict[Wavenumber, Wavenumber]:
    """Map the wavenumbers that are equal up to rounding to one of them, or to zero.

    The map contains both signs of each, and sends opposites to opposites.
    """
    parts_of = {k: k.parts() for k in _most_accurate(wavenumbers)}
    chosen: dict[Wavenumber, Wavenumber] = {}
    for group in _equal_groups(_most_accurate(k for parts in parts_of.values() for k in parts)):
        best = min(group, key=lambda k: k.error)
        chosen |= dict.fromkeys(group, best)

    result = {}
    for k, parts in parts_of.items():
        total = sum((chosen[part] if part.exact > 0 else -chosen[-part] for part in parts), ZERO)
        result[k] = total
        result[-k] = -total
    return result


def _most_accurate(wavenumbers: Iterable[Wavenumber]) -> list[Wavenumber]:
    """The distinct sizes in ascending order, each as the sum that gives it with the least error."""
    best: dict[int, Wavenumber] = {}
    for k in wavenumbers:
        size = abs(k.exact)
        if size not in best or k.error < best[size].error:
            best[size] = abs(k)
    return [best[size] for size in sorted(best)]


def _equal_groups(ascending: list[Wavenumber]) -> list[list[Wavenumber]]:
    """Group neighbours that are equal up to rounding.

    Each is compared with the best of the group so far, so that a rough one cannot join two
    accurate ones that differ.
    """
    groups: list[list[Wavenumber]] = []
    best = ZERO
    for k in ascending:
        if groups and (k - best).is_rounding:
            groups[-1].append(k)
            best = min(best, k, key=lambda member: member.error)
        else:
            groups.append([k])
            best = k
    return groups
