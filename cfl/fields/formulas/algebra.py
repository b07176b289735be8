"""Multiplying a formula out into a sum of waves, each times at most one variable.

Each operation returns a :class:`Term`, or a plain number if no variable takes part. One that
cannot be multiplied out, such as a division by a wave, returns None. Its part of the formula is
then kept whole, as the term's remainder.
"""

import ast
import cmath
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from . import rounded
from .names import FUNCTIONS
from .rounded import Rounded
from .wavenumbers import Wavenumber, representatives, sparse_sum

MAX_WAVES = 5_000
MAX_PRODUCTS = 250_000
MAX_POWER = 100

# Sums that differ only by rounding make copies of a wave. Merging them takes time, so a product
# does it only once it has many waves, and gives up if they are too many to be copies.
_MERGE_ABOVE = 200
_MAX_WAVES_WITH_COPIES = 10 * MAX_WAVES

_TRIGONOMETRIC = ("sin", "cos", "tan")
_NOT_FINITE = "it is not a finite real number; look for a division by zero or overflow"
_TOO_MANY_WAVES = f"it has more than {MAX_WAVES:,} Fourier modes; use lower powers"

# The wavenumber of each variable in a wave, as pairs (variable, wavenumber) in ascending order.
# Variables whose wavenumber is zero are left out.
WaveVector = tuple[tuple[int, Wavenumber], ...]


class NotCovered(ValueError):
    """A variable stands where neither an angle nor a velocity may. Its argument is the cause."""

    def __str__(self) -> str:
        return (
            "it is not periodic, nor affine in the variables that are not, since "
            f"{self.args[0]}. Each variable must be an angle, which stands only as a multiple "
            "inside sin or cos, or a velocity, which stands only outside them and to the first "
            "power; t may stand only inside"
        )


class Wave(NamedTuple):
    """exp(i k·x), times the variable with the number ``factor`` if there is one."""

    vector: WaveVector = ()
    factor: int | None = None


ONE = Wave()


class Remainder(NamedTuple):
    """A periodic part that cannot be multiplied out, such as exp(sin(x)), and its wavenumbers."""

    formula: ast.expr
    wavenumbers: frozenset[Wavenumber]


@dataclass(frozen=True)
class Term:
    """A part of a formula, multiplied out.

    Attributes:
        waves: the amplitude of each wave. No amplitude is zero.
        slopes: the amplitude of each variable that stands alone, once more, as an exact sum.
            These are the wavenumbers of the term's sine.
        remainder: what is added to the waves, if anything.
    """

    waves: dict[Wave, complex]
    slopes: dict[int, Wavenumber] = field(default_factory=dict)
    remainder: Remainder | None = None

    @property
    def is_periodic(self) -> bool:
        """Whether every variable stands inside a sine or a cosine."""
        return all(wave.factor is None for wave in self.waves)

    def wavenumbers(self) -> Iterator[Wavenumber]:
        """The wavenumbers of all its waves, in any variable."""
        return (k for wave in self.waves for _, k in wave.vector)


Operand = Term | Rounded


def multiply_out(tree: ast.expr, numbers: Mapping[str, int]) -> Term:
    """Expand a checked formula, whose variables have these ``numbers``."""
    try:
        with np.errstate(all="ignore"):
            term = _as_term(_expand(tree, numbers))
    except OverflowError:
        raise ValueError(_NOT_FINITE) from None
    if not all(map(cmath.isfinite, term.waves.values())):
        raise ValueError(_NOT_FINITE)
    return term


def merged(terms: Sequence[Term]) -> list[Term]:
    """Join the waves whose wavenumbers are equal up to rounding, in all the terms alike."""
    chosen = representatives(k for term in terms for k in term.wavenumbers())
    result = []
    for term in terms:
        waves: dict[Wave, complex] = defaultdict(complex)
        for wave, amplitude in term.waves.items():
            vector = tuple((variable, chosen[k]) for variable, k in wave.vector if chosen[k])
            waves[Wave(vector, wave.factor)] += amplitude
        result.append(replace(term, waves=_without_zeros(waves)))
    return result


def _expand(node: ast.expr, numbers: Mapping[str, int]) -> Operand:
    match node:
        case ast.Constant(float(value)):
            return rounded.typed(value)
        case ast.Name(name):
            variable = numbers[name]
            return Term({Wave(factor=variable): 1 + 0j}, {variable: _UNIT_SLOPE})
        case ast.UnaryOp(_, operand):
            return _negative(_expand(operand, numbers))
        case ast.BinOp(left, sign, right):
            operands = [_expand(left, numbers), _expand(right, numbers)]
            result = _operate(sign, *operands)
        case ast.Call(ast.Name(function), [argument]):
            operands = [_expand(argument, numbers)]
            result = _apply(function, operands[0])
    return _kept_whole(node, operands) if result is None else result


def _kept_whole(node: ast.expr, operands: Sequence[Operand]) -> Term:
    """The term that has this part of the formula as its remainder."""
    is_trigonometric = isinstance(node, ast.Call) and ast.unparse(node.func) in _TRIGONOMETRIC
    wavenumbers: set[Wavenumber] = set()
    for term in map(_as_term, operands):
        if not term.is_periodic and not is_trigonometric:
            raise NotCovered("a variable outside sin and cos is in a quotient, power or function")
        wavenumbers.update(term.wavenumbers(), term.slopes.values())
        if term.remainder:
            wavenumbers |= term.remainder.wavenumbers
    return Term({}, remainder=Remainder(node, frozenset(wavenumbers)))


def _as_term(operand: Operand) -> Term:
    if isinstance(operand, Term):
        return operand
    return Term(_without_zeros({ONE: complex(operand.value)}))


def _without_zeros(waves: Mapping[Wave, complex]) -> dict[Wave, complex]:
    return {wave: amplitude for wave, amplitude in waves.items() if amplitude != 0}


def _negative(operand: Operand) -> Operand:
    if isinstance(operand, Term):
        return _scaled(operand, Rounded(-1.0))
    return Rounded(-operand.value, operand.error)


def _scaled(term: Term, factor: Rounded) -> Term:
    waves = {wave: amplitude * factor.value for wave, amplitude in term.waves.items()}
    slopes = {variable: slope.times(factor) for variable, slope in term.slopes.items()}
    remainder = term.remainder
    if remainder:
        formula = ast.BinOp(remainder.formula, ast.Mult(), ast.Constant(factor.value))
        remainder = Remainder(formula, remainder.wavenumbers)
    return Term(_without_zeros(waves), slopes, remainder)


def _sum(left: Operand, right: Operand) -> Term:
    if not isinstance(left, Term):
        left, right = right, left
    left = _as_term(left)
    right = _as_term(right)

    waves = sparse_sum(left.waves, right.waves.items())
    slopes = dict(left.slopes)  # one that cancels stays, since its terms carry their rounding
    for variable, slope in right.slopes.items():
        slopes[variable] = slopes[variable] + slope if variable in slopes else slope
    remainder = left.remainder or right.remainder
    if left.remainder and right.remainder:
        formula = ast.BinOp(left.remainder.formula, ast.Add(), right.remainder.formula)
        remainder = Remainder(formula, left.remainder.wavenumbers | right.remainder.wavenumbers)
    return _within_limit(Term(waves, slopes, remainder), merge_above=MAX_WAVES)


def _difference(left: Operand, right: Operand) -> Term:
    return _sum(left, _negative(right))


def _product(left: Operand, right: Operand) -> Term | None:
    if isinstance(left, Rounded):
        return _scaled(_as_term(right), left)
    if isinstance(right, Rounded):
        return _scaled(left, right)
    if left.remainder or right.remainder:
        return None
    return _convolution(left, right)


def _convolution(left: Term, right: Term) -> Term:
    """Multiply each wave of one term by each wave of another."""
    if not left.is_periodic and not right.is_periodic:
        raise NotCovered("variables outside sin and cos are multiplied together, or squared")
    if len(left.waves) * len(right.waves) > MAX_PRODUCTS:
        raise ValueError(f"one product has more than {MAX_PRODUCTS:,} terms; use lower powers")

    waves = _pairwise_products(left, right)
    slopes = {
        wave.factor: _UNIT_SLOPE.times(rounded.typed(amplitude.real))
        for wave, amplitude in waves.items()
        if wave.factor is not None and not wave.vector
    }
    return _within_limit(Term(_without_zeros(waves), slopes), merge_above=_MERGE_ABOVE)


def _pairwise_products(left: Term, right: Term) -> dict[Wave, complex]:
    # Most pairs give a wave that was met before. Rows of plain integers show that quickly.
    variables = {p for term in (left, right) for wave in term.waves for p, _ in wave.vector}
    right_rows = [(_row(wave, variables), wave, c) for wave, c in right.waves.items()]
    waves: dict[tuple[int, ...], Wave] = {}
    amplitudes: dict[tuple[int, ...], complex] = defaultdict(complex)
    for first, first_amplitude in left.waves.items():
        first_row = _row(first, variables)
        for second_row, second, second_amplitude in right_rows:
            row = tuple(map(int.__add__, first_row, second_row))
            if row not in waves:
                factor = second.factor if first.factor is None else first.factor
                vector = sorted(sparse_sum(dict(first.vector), second.vector).items())
                waves[row] = Wave(tuple(vector), factor)
            amplitudes[row] += first_amplitude * second_amplitude
        if len(waves) > _MAX_WAVES_WITH_COPIES:
            raise ValueError(_TOO_MANY_WAVES)
    return {waves[row]: amplitude for row, amplitude in amplitudes.items()}


def _row(wave: Wave, variables: set[int]) -> list[int]:
    """Integers that identify a wave, and that add up when waves are multiplied."""
    exact = {variable: k.exact for variable, k in wave.vector}
    factor = 0 if wave.factor is None else wave.factor + 1
    return [factor, *(exact.get(variable, 0) for variable in variables)]


def _within_limit(term: Term, merge_above: int) -> Term:
    if len(term.waves) > merge_above:
        (term,) = merged([term])
    if len(term.waves) > MAX_WAVES:
        raise ValueError(_TOO_MANY_WAVES)
    return term


def _quotient(left: Operand, right: Operand) -> Term | None:
    if isinstance(right, Term):
        return None
    return _scaled(_as_term(left), rounded.compute(np.reciprocal, right))


def _power(base: Operand, exponent: Operand) -> Term | None:
    if isinstance(exponent, Term) or exponent.value < 0 or not exponent.value.is_integer():
        return None
    if exponent.value > MAX_POWER:
        raise ValueError(f"the power {exponent.value:g} is past the limit of {MAX_POWER}")
    if exponent.value == 0:
        return Term({ONE: 1 + 0j})
    base = _as_term(base)
    if base.remainder and exponent.value > 1:
        return None
    return reduce(_convolution, [base] * int(exponent.value))


# Each operator, as it acts on two numbers, and where a term takes part.
_OPERATORS: dict[type[ast.operator], tuple[np.ufunc, Callable[..., Term | None]]] = {
    ast.Add: (np.add, _sum),
    ast.Sub: (np.subtract, _difference),
    ast.Mult: (np.multiply, _product),
    ast.Div: (np.divide, _quotient),
    ast.Pow: (np.power, _power),
}
_UNIT_SLOPE = Wavenumber.of(Rounded(1.0))


def _operate(sign: ast.operator, left: Operand, right: Operand) -> Operand | None:
    on_numbers, on_terms = _OPERATORS[type(sign)]
    if isinstance(left, Rounded) and isinstance(right, Rounded):
        return rounded.compute(on_numbers, left, right)
    return on_terms(left, right)


def _apply(function: str, argument: Operand) -> Operand | None:
    if isinstance(argument, Rounded):
        return rounded.compute(FUNCTIONS[function], argument)
    if function in ("deg2rad", "rad2deg"):
        return _scaled(argument, rounded.compute(FUNCTIONS[function], Rounded(1.0)))
    if function not in _TRIGONOMETRIC:
        return None
    if any(wave.vector and wave.factor is not None for wave in argument.waves):
        raise NotCovered(f"a variable multiplies a wave inside {function}")
    if function == "tan" or argument.remainder or any(wave.vector for wave in argument.waves):
        return None
    return _euler(function, argument)


def _euler(function: str, argument: Term) -> Term:
    """The sine or cosine of k·x + shift, as two conjugate waves."""
    shift = argument.waves.get(ONE, 0j).real
    if not math.isfinite(shift):
        raise ValueError(f"the argument of {function} is not finite")
    amplitude = cmath.exp(1j * shift) * (0.5 if function == "cos" else -0.5j)
    slopes = sorted(argument.slopes.items())
    vector = tuple((variable, k) for variable, k in slopes if k and k.parts())
    if not vector:
        return _as_term(Rounded(2 * amplitude.real))
    opposite = tuple((variable, -k) for variable, k in vector)
    return Term({Wave(vector): amplitude, Wave(opposite): amplitude.conjugate()})
