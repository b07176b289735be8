"""Long-run averages, against integrals in many digits, closed forms and independent values."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import ive

import cfl
from cfl.guarantees import long_run

make = cfl.Field.from_expression
TRIO = cfl.kuramoto([0.7, -0.2, -0.5], 2)
DRIVEN = make("1.1 - sin(x) + 0.8*cos(0.7*t)")


def stratonovich(current, noise):
    """The mean frequency of I − sin x, which is D·sinh(πI/D) / (π |I_{iI/D}(1/D)|²)."""
    with mpmath.workdps(40):
        D = mpmath.mpf(noise) ** 2 / 2
        bessel = mpmath.besseli(1j * current / D, 1 / D)
        return float(D * mpmath.sinh(mpmath.pi * current / D) / (mpmath.pi * abs(bessel) ** 2))


@pytest.mark.parametrize("noise", [0.05, 0.1**0.5, 0.8, 30])
@pytest.mark.parametrize("current", [0.05, 0.5, 0.98, 2, 40])
def test_a_noisy_junction(current, noise):
    field = make("I - sin(x)", constants={"I": current})
    found = cfl.long_run(field, noise=noise, tol=1e-10)
    assert abs(found.value - stratonovich(current, noise)) <= found.bound <= 1e-10


@pytest.mark.parametrize("order", [2, 4, 8, 16])
def test_the_bound_of_a_low_order_holds_and_is_not_idle(order, monkeypatch):
    monkeypatch.setattr(long_run, "_FIRST_WAVES", 2 * order - 2)
    monkeypatch.setattr(long_run, "_HIGHEST_ORDER", order)
    with pytest.warns(cfl.LooseBoundWarning, match="would pass the limits"):
        found = cfl.long_run(make("1.2 - sin(x)"), noise=0.2, tol=1e-12)
    error = abs(found.value - stratonovich(1.2, 0.2))
    assert error <= found.bound < 1


@pytest.mark.parametrize("current", [1.0005, 1.05, 3])
def test_rotation_without_noise(current):
    found = cfl.long_run(make("I - sin(x)", constants={"I": current}))
    assert abs(found.value - np.sqrt(current**2 - 1)) <= found.bound <= 1e-8


def test_independent_values():
    assert_allclose(cfl.long_run(DRIVEN, noise=0.3).value, 0.697959257195, atol=1e-9)
    assert_allclose(cfl.long_run(DRIVEN, noise=0.15, tol=1e-5).value, 0.69999994, atol=1e-6)
    squared = "(3 + 2*cos(x1 - x2) + 2*cos(x1 - x3) + 2*cos(x2 - x3))/9"
    found = cfl.long_run(TRIO, of=squared, noise=0.7, tol=1e-12)
    assert abs(found.value - 0.7971528728258) < 1e-12 and found.bound < 1e-12


def test_the_final_density_is_von_mises():
    found = cfl.long_run(make("-sin(x)"), of=["cos(x)", "cos(2*x)", "sin(x)", "2"], noise=0.7)
    exact = [ive(n, 2 / 0.49) / ive(0, 2 / 0.49) for n in (1, 2)] + [0, 2]
    assert (abs(found.value - exact) <= found.bound).all() and (found.bound < 1e-8).all()


def test_the_frequencies_of_a_network_add_up():
    found = cfl.long_run(TRIO, noise=[0.7, 0.5, 0.9])
    assert found.value.shape == found.bound.shape == (3,)
    assert abs(found.value.sum()) < 1e-12 < 0.01 < found.value[0]


@pytest.mark.parametrize("n", [1, 25], ids=["one clock", "a clock each"])
def test_clocks_in_a_rational_ratio_keep_their_phases(n):
    field = make("cos(t) + cos(n*t) + cos(2*n*t) + 0*sin(x)", constants={"n": n})
    found = cfl.long_run(field, of="cos(n*t)**2*cos(2*n*t)")
    assert abs(found.value - 0.25) <= found.bound < 1e-12


@pytest.mark.parametrize(
    "field, of, averages",
    [
        (make("sin(2*x)"), "sin(x)", [-1, 0, 1]),
        (make("0.5 - sin(x)"), "cos(x)", [-(0.75**0.5), 0.75**0.5]),
        (make("0.5 - sin(x)"), None, [0]),
        (make("2 + sin(x1) + 0.5*sin(x2), 0"), "sin(x2)", [-1, 1]),
    ],
)
def test_an_average_that_may_depend_on_the_start_is_never_narrow(field, of, averages, monkeypatch):
    monkeypatch.setattr(long_run, "_MAX_SOLVE", 1e8)
    with pytest.warns(cfl.LooseBoundWarning, match="may depend on the initial state"):
        found = cfl.long_run(field, of=of)
    assert (abs(found.value - np.array(averages)) <= found.bound).all() and found.bound < 1.01


@pytest.mark.parametrize("noise", [0.15, 0.2, 0.3])
def test_two_wells_that_weak_noise_hardly_joins(noise):
    with pytest.warns(cfl.LooseBoundWarning, match="Rounding hides the rest"):
        found = cfl.long_run(make("-sin(2*x)"), of="cos(x)", noise=noise)
    assert abs(found.value) <= found.bound  # the two wells are equally deep


@pytest.mark.parametrize(
    "field, options, message",
    [
        (make("v, sin(x)", variables="x, v"), {}, "field has velocities"),
        (TRIO, {"of": "x1 - x2"}, "plain angle"),
        (TRIO, {"of": "cos(y)"}, "of 'cos"),
        (TRIO, {"noise": -1}, "noise must be from 0"),
        (TRIO, {"tol": 0}, "tol must be above 0"),
        (cfl.kuramoto(np.zeros(5000), 1), {}, "passes the limit"),
    ],
)
def test_refusals(field, options, message):
    with pytest.raises(ValueError, match=message):
        cfl.long_run(field, **options)
