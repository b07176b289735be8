"""Means under a common rotation or offset of up to 1e12, against closed forms in 60 digits."""

import mpmath
import numpy as np
import pytest
from mpmath import mpf

import cfl

make = cfl.Field.from_expression
W = 2 * np.pi * 1e9
POWERS = range(13)


@pytest.fixture(autouse=True)
def many_digits():
    with mpmath.workdps(60):
        yield


def gap_after(detuning, gap, t):
    """Solve φ' = detuning − sin φ, a Riccati equation in tan(φ/2), for less than a turn."""
    flow = mpmath.expm(t * mpmath.matrix([[-1, detuning], [-detuning, 1]]) / 2)
    a, b = flow * mpmath.matrix([mpmath.sin(gap / 2), mpmath.cos(gap / 2)])
    return gap + 2 * mpmath.arg((b + 1j * a) * mpmath.expj(-gap / 2))


def mean_sine(detuning):
    return detuning - mpmath.sqrt(detuning**2 - 1)


def assert_close(found, exact, most):
    assert abs(mpmath.mpmathify(found.value) - exact) <= found.bound < most


def test_two_oscillators_and_a_loop_at_a_gigahertz():
    pair = cfl.kuramoto([W + 1.3, W], 1)
    loop = make("V - sin(x - W*t)", constants={"V": W + 1.3, "W": W})
    for field, x0, gap in [(pair, [0, 0], "x1 - x2"), (loop, 0, "x - W*t")]:
        assert abs(cfl.long_run(field, of=f"sin({gap})").value - 0.4693375059) < 1e-10
        assert abs(cfl.mean(field, x0, 2, of=f"cos({gap})").value - 0.2933201722) < 1e-10


@pytest.mark.parametrize("power", POWERS)
def test_a_pair_under_a_common_rotation_and_offset(power):
    rng = np.random.default_rng(power)
    omega = rng.uniform(1, 7) * 10.0**power + np.array([rng.uniform(1.2, 2), 0])
    x0 = rng.uniform(1, 7) * 10.0 ** rng.permutation(13)[0] + rng.uniform(-1, 1, 2)
    field = cfl.kuramoto(omega, 1)
    detuning = mpf(omega[0]) - mpf(omega[1])
    gap = gap_after(detuning, mpf(x0[0]) - mpf(x0[1]), 1)
    centre = (mpf(x0[0]) + mpf(x0[1]) + mpf(omega[0]) + mpf(omega[1])) / 2

    assert_close(cfl.long_run(field, of="sin(x1 - x2)", tol=1e-12), mean_sine(detuning), 1e-12)
    for of, exact in [
        ("sin(3*x1 - 3*x2)", mpmath.sin(3 * gap)),
        ("3*x1 - 3*x2", 3 * gap),
        ("x1/10 - x2/10", mpf(0.1) * gap),
    ]:
        assert_close(cfl.mean(field, x0, 1, of=of, tol=1e-10), exact, 1e-10)
    allowed = 1e-10 + 1e-14 * float(centre)  # the phase itself is a large float
    assert_close(cfl.mean(field, x0, 1, of="x1", tol=min(allowed, 0.9)), centre + gap / 2, allowed)


@pytest.mark.parametrize("power", POWERS)
def test_a_loop_with_a_frequency_of_its_own(power):
    """The products of the frequency with the speed and with the start must not be rounded."""
    rng = np.random.default_rng(power)
    k, rate, x0 = rng.uniform(0.3, 3, 3) * [1, 10.0**power, 10.0**power]
    speed = (rate + 1.5) / k
    constants = {"k": k, "W": rate, "V": speed, "A": 1 / k}
    field = make("V - A*sin(k*x - W*t)", constants=constants, frequencies=[k])
    detuning = mpf(k) * mpf(speed) - mpf(rate)

    assert_close(cfl.long_run(field, of="sin(k*x - W*t)", tol=1e-12), mean_sine(detuning), 1e-12)
    exact = mpmath.cos(gap_after(detuning, mpf(k) * mpf(x0), 1))
    assert_close(cfl.mean(field, x0, 1, of="cos(k*x - W*t)", tol=1e-10), exact, 1e-10)


@pytest.mark.parametrize("power", POWERS)
def test_the_waves_of_phases_with_a_common_offset(power):
    rng = np.random.default_rng(power)
    x0 = rng.uniform(1, 7) * 10.0**power + rng.uniform(-1, 1, 2)
    field = cfl.kuramoto([0.75, -0.75], 1)
    gap = gap_after(1.5, mpf(x0[0]) - mpf(x0[1]), 0.1)
    exact = mpmath.expj((mpf(x0[0]) + mpf(x0[1]) + gap) / 2)

    found = cfl.mean(field, x0, 0.1, tol=1e-10)
    assert abs(found.z[0] - exact) <= found.bound < 1e-10
    full = cfl.carleman_fourier(field, 19)
    for model in (cfl.fourier(field, 19), full, full.reduced()):
        assert abs(model.solve(x0, 0.1).z[0] - exact) < 1e-11
        assert abs(model.solve([x0, x0], 0.1).z[0, 0] - exact) < 1e-11
        assert abs(model.lift(x0)[0] - mpmath.expj(x0[0])) < 1e-12


@pytest.mark.parametrize("power", POWERS)
def test_the_diagonals_of_the_lifts(power):
    rng = np.random.default_rng(power)
    omega = rng.uniform(1, 7) * 10.0**power + np.array([0.002, 0])
    field = cfl.Field.from_coefficients(
        {(0, 0): omega, (1, 0): [0, 0.5], (-1, 0): [0, 0.5], (0, 1): [0.5, 0], (0, -1): [0.5, 0]},
        frequencies=[0.3],
    )
    full = cfl.carleman_fourier(field, 6)
    conventional = cfl.fourier(field, 6)
    for model, net in [
        (full, full.indices[:, :2] - full.indices[:, 2:]),
        (full.reduced(), full.reduced().indices[:, 1:]),
        (conventional, conventional.indices),
    ]:
        exact = [float(mpf(0.3) * mpmath.fdot(n, omega)) for n in net.tolist()]
        np.testing.assert_allclose(model.matrix.diagonal().imag, exact, rtol=4e-15)


@pytest.mark.parametrize("power", POWERS)
def test_a_common_rotation_leaves_the_worst_error_as_it_is(power):
    """All the states turn with the oscillators, so t must hold only a few of their turns."""
    rate = 2.0 ** (3 * power)
    at_rest = cfl.worst_error(cfl.fourier(cfl.kuramoto([1.25, 0], 1), 3), 0.5)
    omega = rate * (np.array([1.25, 0]) + 100)
    turning = cfl.worst_error(cfl.fourier(cfl.kuramoto(omega, rate), 3), 0.5 / rate)
    assert max(at_rest.lower, turning.lower) <= min(at_rest.upper, turning.upper)


@pytest.mark.parametrize("power", [3, 6, 9, 12])
def test_a_modulated_carrier_keeps_the_rate_of_its_modulation(power):
    """With no detuning, tan(φ/2) falls by the exponential of the gain's integral."""
    field = make("W - sin(x - W*t)*cos(0.7*t)", constants={"W": 2 * np.pi * 10.0**power})
    exact = mpmath.cos(2 * mpmath.atan(mpmath.tan(0.5) * mpmath.exp(-mpmath.sin(mpf(0.7)) / 0.7)))
    assert_close(cfl.mean(field, 1, 1, of="cos(x - W*t)", tol=1e-10), exact, 1e-10)


@pytest.mark.parametrize("power", POWERS)
def test_a_harmonic_of_a_phase_difference_is_exact(power):
    rate = np.random.default_rng(power).uniform(1, 7) * 10.0**power
    field = make("V - sin(3*(x - W*t))", constants={"V": rate + 2, "W": rate})
    found = cfl.long_run(field, of="sin(3*(x - W*t))", tol=1e-12)
    assert_close(found, mean_sine(mpf(rate + 2) - rate), 1e-12)


def test_harmonics_of_a_fast_rate_are_exact_and_say_so():
    rate = 2.0**30 + 2.0**-22  # three times this is no float
    formula = "W + 2 - sin(x - W*t) - 0.3*sin(3*x - 3*W*t)"
    with pytest.warns(cfl.RoundingWarning, match="exact multiples of .* moves one by 2e-07"):
        found = cfl.long_run(make(formula, constants={"W": rate}), of="sin(x - W*t)")
    slow = cfl.long_run(make("2 - sin(x) - 0.3*sin(3*x)"), of="sin(x)")
    assert abs(found.value - slow.value) <= found.bound + slow.bound < 1e-8


def test_slopes_that_rounding_has_made_unequal_leave_a_trace_of_the_rotation():
    of = "x1 - (x1 + x2 + x3)/3"
    slow = cfl.mean(cfl.kuramoto([1.25, 0, 0], 1), [0, 0, 0], 0.3, of=of)
    with pytest.warns(cfl.LooseBoundWarning, match="That is rounding"):
        fast = cfl.mean(cfl.kuramoto([W + 1.25, W, W], 1), [0, 0, 0], 0.3, of=of)
    assert abs(fast.value - slow.value) <= fast.bound < 1e-4


def test_a_normalized_model_is_centred():
    normal = cfl.normalize_kuramoto([W + 1.3, W, W], 3, [1e12 + 1.3, 1e12, 1e12])
    assert abs(normal.omega.sum()) < 1e-15 and abs(normal.x0.sum()) < 1e-15


def test_a_pull_on_itself_that_a_frequency_cannot_hold_is_warned_of():
    with pytest.warns(cfl.RoundingWarning, match="rounds the differences of omega by"):
        cfl.kuramoto([W + 1.3, W], 1, [[1, 1], [1, 0]], lag=0.3)
    cfl.kuramoto([1.3, 0], 1, [[1, 1], [1, 0]], lag=0.3)
    cfl.kuramoto([W + 1.3, W], 1, lag=0.3)
