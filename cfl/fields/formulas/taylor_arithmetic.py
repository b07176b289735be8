"""The Maclaurin series of a formula, by power-series arithmetic in as many digits as it needs.

``mpmath.taylor`` cannot do this job, because it takes finite differences. Where a coefficient is
zero it leaves noise in proportion to the next one, so the classical matrix loses its zeros, and
1/(2 − cos(1e9·x)) gets odd coefficients as large as 1e124 by degree 15. In double precision it is
off by 3% at degree 200 for tan(sin(x)/2) + atan(0.3 + cos(x)). At 128 bits it is right, but up to
14 times slower than this module at degree 60, and up to 50 times at degree 200.
"""

import ast
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import mpmath
import numpy as np

from ...numerics.checks import Array
from . import grammar

_PRECISIONS = (128, 256, 512, 1024, 2048, 4096)  # in bits; each result is checked by the next
_AGREEMENT = 1e-17  # relative, and below the rounding of a float
_UNDERFLOW = 2.0**-1000  # near the least float


@dataclass(frozen=True)
class _Series:
    """A power series in x, truncated after a fixed number of terms.

    Attributes:
        terms: its coefficients, from degree 0 on.
        context: the mpmath context that stores the working precision.
    """

    terms: list[mpmath.mpf]
    context: mpmath.MPContext

    def with_terms(self, terms: list[mpmath.mpf]) -> "_Series":
        return _Series(terms, self.context)

    def constant(self, value: float) -> "_Series":
        """The series of a number, with as many terms as this one."""
        zeros = [self.context.zero] * (len(self.terms) - 1)
        return self.with_terms([self.context.mpf(value), *zeros])

    @property
    def is_constant(self) -> bool:
        return not any(self.terms[1:])

    def scaled(self, factor: complex | mpmath.mpf) -> "_Series":
        return self.with_terms([term * factor for term in self.terms])

    def __add__(self, other: "_Series") -> "_Series":
        return self.with_terms([a + b for a, b in zip(self.terms, other.terms, strict=True)])

    def __sub__(self, other: "_Series") -> "_Series":
        return self + other.scaled(-1)

    def __mul__(self, other: "_Series") -> "_Series":
        if self.is_constant:
            return other.scaled(self.terms[0])
        if other.is_constant:
            return self.scaled(other.terms[0])
        degrees = range(len(self.terms))
        return self.with_terms([self.context.fdot(self.terms, other.terms[j::-1]) for j in degrees])

    def __truediv__(self, other: "_Series") -> "_Series":
        """Long division."""
        if other.is_constant:
            return self.scaled(1 / other.terms[0])
        leading, *later = other.terms
        quotient: list[mpmath.mpf] = []
        for term in self.terms:
            quotient.append((term - self.context.fdot(later, quotient[::-1])) / leading)
        return self.with_terms(quotient)

    def __pow__(self, exponent: "_Series") -> "_Series":
        power = exponent.terms[0]
        if exponent.is_constant and self.context.isint(power):
            return _whole_power(self, int(power))
        return _exp(_log(self) * exponent)


def _whole_power(u: _Series, power: int) -> _Series:
    """By repeated squaring, which unlike a logarithm also works where u(0) is 0 or negative."""
    if power < 0:
        return u.constant(1) / _whole_power(u, -power)
    result = u.constant(1)
    for digit in f"{power:b}":
        result = result * result
        if digit == "1":
            result = result * u
    return result


def _exp(u: _Series) -> _Series:
    """Solve y' = u'·y, one term after another."""
    derivative = [j * term for j, term in enumerate(u.terms)][1:]
    y = [u.context.exp(u.terms[0])]
    for j in range(1, len(u.terms)):
        y.append(u.context.fdot(derivative, y[::-1]) / j)
    return u.with_terms(y)


def _integral(u: _Series, divisor: _Series, initial: mpmath.mpf) -> _Series:
    """Solve y' = u'/divisor with y(0) = initial."""
    # Both sides are multiplied by x, which keeps each term at its own degree.
    rate = u.with_terms([j * term for j, term in enumerate(u.terms)]) / divisor
    return u.with_terms([term / j if j else initial for j, term in enumerate(rate.terms)])


def _log(u: _Series) -> _Series:
    return _integral(u, u, u.context.log(u.terms[0]))


def _sqrt(u: _Series) -> _Series:
    return u ** u.constant(0.5)


def _sin(u: _Series) -> _Series:
    return u.with_terms([term.imag for term in _exp(u.scaled(1j)).terms])


def _cos(u: _Series) -> _Series:
    return u.with_terms([term.real for term in _exp(u.scaled(1j)).terms])


def _sinh(u: _Series) -> _Series:
    return (_exp(u) - _exp(u.scaled(-1))).scaled(0.5)


def _cosh(u: _Series) -> _Series:
    return (_exp(u) + _exp(u.scaled(-1))).scaled(0.5)


def _atan(u: _Series) -> _Series:
    return _integral(u, u.constant(1) + u * u, u.context.atan(u.terms[0]))


def _asin(u: _Series) -> _Series:
    return _integral(u, _sqrt(u.constant(1) - u * u), u.context.asin(u.terms[0]))


def _acos(u: _Series) -> _Series:
    return _integral(u, _sqrt(u.constant(1) - u * u).scaled(-1), u.context.acos(u.terms[0]))


_FUNCTIONS: dict[str, Callable[[_Series], _Series]] = {
    "sin": _sin,
    "cos": _cos,
    "tan": lambda u: _sin(u) / _cos(u),
    "exp": _exp,
    "log": _log,
    "sqrt": _sqrt,
    "sinh": _sinh,
    "cosh": _cosh,
    "tanh": lambda u: _sinh(u) / _cosh(u),
    "atan": _atan,
    "asin": _asin,
    "acos": _acos,
    "deg2rad": lambda u: u.scaled(math.pi / 180),
    "rad2deg": lambda u: u.scaled(180 / math.pi),
}


def coefficients(formula: ast.expr, degree: int, scale: float) -> Array | None:
    """Compute c₀ … c_degree of formula(scale·x)/scale, or None if a part of it is singular at 0.

    The precision doubles until two results agree.
    """
    formula = _with_numbers_folded(formula)
    results = (_terms(formula, degree, scale, bits) for bits in _PRECISIONS)
    with suppress(ZeroDivisionError, TypeError):  # the latter from a complex logarithm
        for rough, fine in pairwise(results):
            if all(map(_has_converged, rough, fine)):
                return np.array([float(term) if abs(term) >= _UNDERFLOW else 0.0 for term in fine])
    return None


def _with_numbers_folded(node: ast.expr) -> ast.expr:
    """Work out in floats the parts that contain no variable, as was done for the field's modes.

    In more digits, the exponent 0.1*20 would not be whole.
    """
    if not any(grammar.variables_in(node)):
        return ast.Constant(float(grammar.values(node, np.zeros(()))))
    match node:
        case ast.BinOp(left, sign, right):
            return ast.BinOp(_with_numbers_folded(left), sign, _with_numbers_folded(right))
        case ast.UnaryOp(sign, operand):
            return ast.UnaryOp(sign, _with_numbers_folded(operand))
        case ast.Call(function, [argument]):
            return ast.Call(function, [_with_numbers_folded(argument)], [])
    return node


def _terms(formula: ast.expr, degree: int, scale: float, bits: int) -> list[mpmath.mpf]:
    context = mpmath.mp.clone()  # leaves the user's own precision alone
    context.prec = bits
    x = _Series([context.mpf(scale if j == 1 else 0) for j in range(degree + 1)], context)
    return (grammar.evaluate(formula, x, x.constant, _FUNCTIONS) / x.constant(scale)).terms


def _has_converged(rough: mpmath.mpf, fine: mpmath.mpf) -> bool:
    # A term that is truly zero shrinks with the precision, until it is no float.
    return abs(rough - fine) <= _AGREEMENT * abs(fine) or abs(fine) < _UNDERFLOW
