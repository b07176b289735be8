"""A formula means the same in any units: no size is small or large in itself."""

import math
import re

import mpmath
import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose

import cfl
from cfl import Field, RoundingWarning

make = Field.from_expression
POWERS = range(-15, 16)


def rates(field):
    return field.dynamics.layout.forcing_rates


def modes(field):
    return sorted(field.modes.tolist())


def in_mpmath(text, **values):
    function = sympy.lambdify(list(values), sympy.sympify(text), "mpmath")
    with mpmath.workdps(50):
        return float(function(*map(mpmath.mpf, values.values())))


def named_wavenumber(text, **options):
    with pytest.raises(ValueError, match="frequencies") as refusal:
        make(text, **options)
    return float(re.search(r"wavenumber (\S+)", str(refusal.value))[1])


@pytest.mark.parametrize(
    "text, ratios",
    [
        ("A*(1.5 - sin(k*x) + 0.3*sin(w*t))", [1]),
        ("A*sin(k*x - w*t + 0.4)**3*cos(0.1*w*t + 0.2*w*t)", [1]),
        ("A*sin(k*x/2)**2*cos(w*t/3)**2 + A*cos(3*k*x)", [1]),
        ("A*sin(k*x)*cos(sqrt(2)*k*x + w*t) + A*sin((sqrt(8) - 1)*k*x)", [1, 2**0.5]),
        ("A/(2 - cos(k*x))", [1]),
        ("A*exp(sin(2*k*x + 1)) + A*cosh(sin(k*x/2)) - A*cos(k*x)", [1]),
    ],
)
def test_any_units_against_mpmath(text, ratios):
    rng = np.random.default_rng(17)
    plain = make(text, constants={"A": 1, "k": 1, "w": 1}, frequencies=ratios)
    for powers in zip(*(rng.permutation(POWERS) for _ in "Akw"), strict=True):
        A, k, w = rng.uniform(1, 10, 3) * 10.0 ** np.array(powers)
        field = make(text, constants={"A": A, "k": k, "w": w}, frequencies=k * np.array(ratios))
        assert_allclose(rates(field), w * np.array(rates(plain)), rtol=1e-15)
        assert abs(len(field.modes) - len(plain.modes)) <= (2 if "w" not in text else 0)
        x, t = rng.uniform(-5, 5, 2) / [k, w]
        assert abs(field(x, t) - in_mpmath(text, A=A, k=k, w=w, x=x, t=t)) < 3e-14 * A


@pytest.mark.parametrize("power", [-300, -100, *POWERS, 100, 300])
def test_rates_are_kept_to_the_last_bit_and_merge_only_by_rounding(power):
    w = math.pi * 10.0**power
    named = {"constants": {"w": w}}
    assert rates(make("sin(x - w*t)", **named)) == [w]
    assert len(rates(make("sin(0.1*w*t + 0.2*w*t) + cos(0.3*w*t)", **named))) == 1
    assert len(rates(make(["sin(0.1*w*t)*sin(0.2*w*t)", "cos(0.3*w*t)"], **named))) == 2
    assert len(rates(make("sin(w*t) + sin(1.00000000000001*w*t)", **named))) == 2
    for cancels in (
        "sin(0.1*w*t + 0.2*w*t) - sin(0.3*w*t)",
        "sin((0.1 + 0.2 - 0.3)*w*t)",
        "sin(sqrt(2)*w*x - sqrt(2)*w*x)",
        "sin(sqrt(18)*w*x) - sin(3*sqrt(2)*w*x)",
        "sin(cos(pi/2)*w*x)",
    ):
        assert modes(make(f"sin(x) + {cancels}", **named)) == [[-1], [1]]


@pytest.mark.parametrize("power", POWERS)
@pytest.mark.parametrize("ratio", [1e-13, 0.5, 1 + 1e-9, 1.0005, 1e7])
@pytest.mark.parametrize("text", ["sin(k*x)", "sin(f*x)*sin(k*x)", "1/(2 - cos(k*x))"])
def test_a_missing_frequency_is_named(text, ratio, power):
    f = 3 * 10.0**power
    constants = {"f": f, "k": ratio * f}
    missing = named_wavenumber(text, constants=constants, frequencies=[f])
    assert missing == ratio * f
    listed = [missing] if text.startswith("1/") else [f, missing]
    field = make(text, constants=constants, frequencies=listed)
    x = 0.7 / max(listed)
    assert_allclose(field(x), in_mpmath(text, x=x, **constants), atol=1e-14)


@pytest.mark.parametrize(
    "text, frequencies, missing",
    [
        ("sin(x)*sin(1e-20*x)", [1], 1e-20),
        ("sin(x + 1e-20*x)", [1], 1e-20),
        ("sin(x/2)**2*sin(1e-20*x)", [1], 1e-20),
        ("exp(sin(x)) + sin(1e-13*x)", [1], 1e-13),
        ("exp(sin(x + 1e-20*x))", [1], 1e-20),
        ("1e12 + exp(sin(x/2))", [1], 0.5),
        ("sin(x)*sin(1.001e-12*x)", [1, 1e-12], 1.001e-12),
        ("sin(0.5*x)", [1e-12, 1], 0.5),
        ("sin(1e-17*x)", [0.1, 0.3], 1e-17),
        ("sin(1.000000001*x)", [1, 1000], 1.000000001),
        ("sin(tan(pi/2)*x)", [1], math.tan(math.pi / 2)),
    ],
)
def test_no_other_frequency_stands_in(text, frequencies, missing):
    assert named_wavenumber(text, frequencies=frequencies) == missing


@pytest.mark.parametrize("power", [-12, 0, 12])
@pytest.mark.parametrize("text", ["sin(k*x)", "sin(2*k*x)*cos(k*x)", "1/(2 - cos(k*x))"])
def test_a_frequency_with_twelve_digits_still_works_and_is_warned_of(text, power):
    k = 2**0.5 * 10.0**power
    with pytest.warns(RoundingWarning, match="is taken to be .* full precision"):
        field = make(text, constants={"k": k}, frequencies=[1.414213562373 * 10.0**power])
    assert_allclose(field(0.7 / k), in_mpmath(text, x=0.7 / k, k=k), atol=1e-11)


@pytest.mark.parametrize("large, small", [(1, 1e-12), (1e13, 1e-13), (3e5, 7e-3)])
@pytest.mark.parametrize("step", [1, -1])
def test_frequencies_of_very_different_sizes(large, small, step):
    options = {"constants": {"a": large, "b": small}, "frequencies": [large, small][::step]}
    for text, expected in {
        "sin(a*x)*sin(b*x)": [[1, 1], [1, -1]],
        "sin(a*x + 3*b*x)": [[1, 3]],
        "sin(0.1*a*x*30) + sin(500*b*x)": [[3, 0], [0, 500]],
        "sin(a*x)*sin(b*x)*sin(a*x)": [[0, 1], [2, 1], [2, -1]],
    }.items():
        both_signs = np.vstack([expected, np.negative(expected)])
        assert modes(make(text, **options)) == sorted(both_signs[:, ::step].tolist())


def test_a_slow_rate_survives_a_fast_one():
    field = make("sin(1e9*t)*sin(1e-9*t)*sin(1e9*t)")
    assert rates(field) == [1e-9, 2e9]
    assert modes(field) == [[0, -1, -1], [0, -1, 0], [0, -1, 1], [0, 1, -1], [0, 1, 0], [0, 1, 1]]


@pytest.mark.parametrize(
    "text, frequencies, mode",
    [
        ("sin(1.4142135623731*x)", [2**0.5], [1]),  # fifteen digits
        ("sin(0.001*x)", [1, 1.001], [-1, 1]),
        ("sin((1 + 1e-12)*x)", [1, 1e-12], [1, 1]),
        ("sin(0.9*x)", [0.1, 0.3], [0, 3]),
        ("sin(x)*cos(x)", [1, 2], [0, 1]),
    ],
)
def test_rounding_is_forgiven(text, frequencies, mode):
    assert mode in modes(make(text, frequencies=frequencies))


def test_copies_of_a_wave_do_not_count_against_the_limit():
    text = "*".join(f"cos({n / 7!r}*t)" for n in range(1, 41))
    field = make(text)
    assert_allclose(rates(field), np.arange(2, 821, 2) / 7, rtol=1e-13)
    assert_allclose(field(0, 0.01), in_mpmath(text, t=0.01), rtol=1e-13)


def test_sympy_keeps_every_digit():
    w = 2 * math.pi * 1e9 / 7
    assert rates(make(sympy.sin(w * sympy.Symbol("t")))) == [w]


@pytest.mark.parametrize(
    "text, size",
    [
        ("1e12 + 1e-12/(2 - cos(x))", 1e-12),
        ("1e12*(1 + 1e-24/(2 - cos(x)))", 1e-12),
        ("1e12*sin(20*x) + 1/(2 - cos(x))", 1),
        ("1e200/(2 - cos(x))", 1e200),
        ("1e-200/(2 - cos(x))", 1e-200),
    ],
)
def test_a_sampled_wave_of_any_size(text, size):
    field = make(text)
    found = dict(zip(field.modes[:, 0].tolist(), field.coefficients[:, 0], strict=True))
    n = np.array([1, 2, 5])
    assert_allclose([found[mode] for mode in n], size * (2 - 3**0.5) ** n / 3**0.5, rtol=1e-12)


def test_a_sampled_part_that_cancels_is_not_trusted():
    with pytest.raises(ValueError, match="rounding level"):
        make("1e24/(1e12 + cos(x)) - 1e12")


def test_a_large_constant_hides_no_drift():
    with pytest.raises(ValueError, match="not periodic"):
        Field.from_function(lambda x: 1e12 + 0.01 * x)


@pytest.mark.parametrize("power", [-13, -9, -3, 3, 9, 13])
@pytest.mark.parametrize("text", ["1/(2 - cos(k*x))", "sin(k*x)**18"])
def test_maclaurin_coefficients_scale_with_the_unit(text, power):
    k = 3 * 10.0**power
    with mpmath.workdps(60):
        plain = mpmath.taylor(sympy.lambdify("x", text.replace("k*", ""), "mpmath"), 0, 20)
    field = make(f"1e-7*{text}", constants={"k": k}, frequencies=[k])
    in_own_unit = 1e7 * field.maclaurin(20) / k ** np.arange(21)
    assert_allclose(in_own_unit[1:], np.array(plain[1:], float), rtol=1e-12, atol=1e-40)


@pytest.mark.parametrize("k", [1e-9, 1e-3, 1e3, 1e9])
def test_lost_coefficients_are_reported_in_any_unit(k):
    field = make("sin(x)**100")
    table = dict(zip(field.modes[:, 0].tolist(), field.coefficients[:, 0], strict=True))
    messages = set()
    for frequency in (1, k):
        with pytest.warns(cfl.RoundingWarning) as caught:
            Field.from_coefficients(table, frequencies=[frequency]).maclaurin(25)
        messages.add(str(caught[0].message))
    assert len(messages) == 1


@pytest.mark.parametrize("k, degree", [(1e13, 26), (1e-13, 24)])
@pytest.mark.parametrize("text", ["sin(k*x) + cos(k*x)", "exp(sin(k*x))"])
def test_coefficients_that_no_float_can_hold_are_reported(text, k, degree):
    field = make(text, constants={"k": k}, frequencies=[k])
    with pytest.warns(cfl.RoundingWarning, match="limits of floats") as caught:
        field.maclaurin(40)
    first = int(re.search(r"degree (\d+)", str(caught[-1].message))[1])
    assert abs(first - degree) <= 1
    assert np.isfinite(field.maclaurin(first - 1)).all()
