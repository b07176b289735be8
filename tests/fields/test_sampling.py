"""Fields with infinitely many modes: the fit, their Maclaurin series and their decay."""

import math
import pickle

import mpmath
import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose
from scipy.special import iv

import cfl
from cfl import Field
from cfl.fields.formulas import names, taylor_arithmetic
from cfl_book.page.compare import shifted


def as_dict(field):
    return dict(zip(field.modes[:, 0].tolist(), field.coefficients[:, 0], strict=True))


def test_fft_against_closed_forms():
    g = as_dict(Field.from_function(lambda x: 1 / (2 - math.cos(x))))
    assert_allclose([g[n] for n in (1, 5, -9)], (2 - 3**0.5) ** np.array([1, 5, 9]) / 3**0.5)
    g = as_dict(Field.from_function(lambda x: np.exp(np.cos(x))))
    assert_allclose([g[n] for n in (1, 2, 6)], iv([1, 2, 6], 1))


@pytest.mark.parametrize("n", [1, 32, 64, 129, 500])
def test_fft_is_not_fooled_by_aliasing(n):
    assert set(as_dict(Field.from_function(lambda x: np.cos(n * x)))) == {n, -n}


@pytest.mark.parametrize(
    "g, cause",
    [
        (lambda x: x, "not periodic"),
        (lambda x: abs(np.sin(x)), "analytic"),
        (lambda x: np.exp(1j * x), "complex"),
        (lambda x: x * np.nan, "not finite"),
        (lambda x: [1, 2], "one number"),
    ],
)
def test_bad_functions(g, cause):
    with pytest.raises(ValueError, match=cause):
        Field.from_function(g)


@pytest.mark.parametrize("place", [0.05, 1.234, 4.0])
@pytest.mark.parametrize("sharpness", [3e3, 3e4])
def test_a_spike_between_the_first_samples_is_found(sharpness, place):
    field = Field.from_expression(f"sin(x) + exp({sharpness}*(cos(x-{place})-1))")
    assert_allclose(field(place), 1 + np.sin(place), atol=1e-10)


@pytest.mark.parametrize("height", [1, 1e-7])
@pytest.mark.parametrize("sharpness", [3e5, 3e7, 3e9])
def test_a_spike_too_sharp_to_fit_is_refused(sharpness, height):
    with pytest.raises(ValueError, match="spike"):
        Field.from_expression(f"sin(x) + {height}*exp({sharpness}*(cos(x-0.05)-1))")


def test_a_large_constant_hides_no_spike():
    with pytest.raises(ValueError, match="spike"):
        Field.from_function(lambda x: 1e9 + 1e-3 * np.exp(3e7 * (np.cos(x - 0.05) - 1)))


def test_high_maclaurin_coefficients_of_a_formula():
    field, values = Field.from_expression("1/(2-cos(x))"), [-2.26851e-4, 1.44551e-5, 5.86927e-8]
    for same in (field, shifted(field, 3), pickle.loads(pickle.dumps(field))):
        assert_allclose(same.maclaurin(60)[[30, 40, 60]], values, rtol=5e-6)
    assert_allclose(cfl.carleman(field, 60).matrix.toarray()[0, [29, 39, 59]], values, rtol=5e-6)
    assert not field.maclaurin(60)[1::2].any()


@pytest.mark.parametrize(
    "text",
    [
        "exp(sin(x)) - 2**cos(x + 1)",
        "log(3 + sin(2*x))*sqrt(2 + cos(x))",
        "tan(sin(x)/2) + atan(0.3 + cos(x))",
        "sinh(sin(x)) + cosh(1 + sin(x))/tanh(2 + cos(x))",
        "(2 + sin(x))**-3 + (2 + sin(x))**(+cos(x))",
        "sin(x + sin(x))",
        "(1.01 - cos(x))*exp(sin(x))/(1.01 - cos(x))",
    ],
)
def test_formulas_against_high_precision_differences(text):
    with mpmath.workdps(40):
        expected = mpmath.taylor(sympy.lambdify("x", text, "mpmath"), 0, 40)
    assert_allclose(
        Field.from_expression(text).maclaurin(40), np.array(expected, float), 1e-12, 1e-15
    )
    assert taylor_arithmetic._FUNCTIONS.keys() == names.FUNCTIONS.keys()


def test_a_trigonometric_polynomial_whose_modes_cancel():
    field = Field.from_expression("sin(x)**100")
    c = field.maclaurin(102)
    assert not c[1:100].any()
    assert_allclose(c[100:], [1, 0, -100 / 6])
    with pytest.warns(cfl.RoundingWarning):
        Field.from_coefficients(as_dict(field)).maclaurin(102)


@pytest.mark.parametrize("text", ["1/(2-cos(x))", "1/(1.1-cos(x))", "exp(sin(x))", "1/(50-sin(x))"])
def test_without_a_formula_the_lost_degree_is_named(text):
    field = Field.from_function(sympy.lambdify("x", text, "numpy"))
    with pytest.warns(cfl.RoundingWarning, match="from degree") as caught:
        found = field.maclaurin(60)
    lost, exact = int(str(caught[0].message).split()[9]), Field.from_expression(text).maclaurin(60)
    assert_allclose(field.maclaurin(lost - 1), exact[:lost], rtol=1e-5, atol=1e-12)
    assert not np.allclose(found[: lost + 8], exact[: lost + 8], rtol=1e-6, atol=0)
    with pytest.warns(cfl.RoundingWarning):
        cfl.carleman(field, lost)


def test_a_formula_with_a_singular_part_falls_back_on_its_modes():
    field = Field.from_expression("1/(1 + 1/sin(x)**2)")
    assert_allclose(field.maclaurin(4), [0, 0, 1, 0, -4 / 3], atol=1e-9)
    with pytest.warns(cfl.RoundingWarning):
        field.maclaurin(60)


def test_a_sampled_polynomial_loses_nothing():
    field = Field.from_function(lambda x: 8 / 6 * np.sin(x) - np.sin(2 * x) / 6)
    assert_allclose(field.maclaurin(101)[[1, 101]], [1, (8 - 2**101) / 6 / math.factorial(101)])
    assert_allclose(cfl.decay(field, 0.01)[0], 1 / 12 / 0.01**2)


@pytest.mark.parametrize(
    "text, rate",
    [
        ("1/(1.1-cos(x))", 1.1 - 0.21**0.5),
        ("1/(2-cos(x))", 2 - 3**0.5),
        ("1/(1.1-cos(2*x+1))", (1.1 - 0.21**0.5) ** 0.5),
        ("sqrt(1.1-cos(x))", 1.1 - 0.21**0.5),
        ("log(2+sin(x))", 2 - 3**0.5),
        ("1/(1.1-cos(x)) + 1/(1.1-cos(x-1))", 1.1 - 0.21**0.5),
        ("1/(100-cos(x))", 100 - 9999**0.5),
    ],
)
def test_no_D_exists_below_the_true_rate(text, rate):
    field = Field.from_expression(text)
    with pytest.warns(UserWarning, match="D is infinite"):
        D, r = cfl.decay(field, 0.99 * rate)
    assert (D, cfl.theorem_time(D, r)) == (math.inf, 0)
    assert cfl.theorem_bound(D, r, 5, [0, 0.1]).tolist() == [0, math.inf]
    assert cfl.decay(field, 1.01 * rate)[0] < 100
    assert min(cfl.decay(field)[1], cfl.decay(field, order=20, t=1e-6)[1]) > 0.99 * rate


def test_the_least_valid_D():
    with pytest.warns(UserWarning, match="0.642"):
        cfl.decay(Field.from_expression("1/(1.1-cos(x))"), 0.25)
    assert_allclose(cfl.decay(Field.from_expression("1/(1.1-cos(x))"), 0.642)[0], 0.21**-0.5, 0.05)
    n = np.arange(1, 40)
    D = cfl.decay(Field.from_expression("exp(cos(x))"), 0.1)[0]
    assert_allclose(D, (iv(n, 1) * 10.0**n).max())
