"""Products that cancel, against rational arithmetic."""

from fractions import Fraction

import numpy as np
import pytest

from cfl.numerics.exact import exact_dot, lost_in_product


@pytest.mark.parametrize("power", range(0, 16, 3))
@pytest.mark.parametrize("unit", [1, np.sqrt(2)])
def test_a_common_rate_costs_no_digits(power, unit):
    random = np.random.default_rng(power)
    rates = 2 * np.pi * 10.0**power + random.normal(size=3)
    rows = unit * np.array([[3, -3, 0], [7, 7, -14], [1, 1, 1], [0, 0, 0]])
    exact = [
        sum(Fraction(n) * Fraction(w) for n, w in zip(row, rates, strict=True))
        for row in rows.tolist()
    ]
    assert exact_dot(rows, rates) == pytest.approx([float(s) for s in exact], rel=1e-14, abs=0)


def test_rows_that_do_not_cancel():
    assert exact_dot(np.array([[1, 2]]), np.array([3.0, 4.0])) == [11]


def test_a_product_and_what_it_has_lost_are_exact():
    a = np.array([0.1, 1e9 + 0.7, -(2**0.5), 1 - 2**-53, np.finfo(float).max])
    b = np.array([3, 2**0.5, 1e15 / 7, 1 - 2**-53, 0.3])
    for left, right, lost in zip(a, b, lost_in_product(a, b), strict=True):
        assert Fraction(left * right) + Fraction(lost) == Fraction(left) * Fraction(right)
