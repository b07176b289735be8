"""Huge rotations and offsets that cancel, against closed forms of the stored floats."""

import functools

import mpmath
import numpy as np
import pytest
from mpmath import mpf
from numpy.testing import assert_allclose

import cfl

make = cfl.Field.from_expression
W = 2e9 * np.pi
TIMES = np.array([0.037, 0.11])


@pytest.fixture(autouse=True)
def fifty_digits():
    with mpmath.workdps(50):
        yield


def adler(detuning, pull, start, t):
    """How far φ' = detuning − pull·sin φ moves, if that is less than half a turn."""
    flow = mpmath.expm(mpf(t) / 2 * mpmath.matrix([[-pull, detuning], [-detuning, pull]]))
    sine, cosine = flow * mpmath.matrix([mpmath.sin(start / 2), mpmath.cos(start / 2)])
    return mpmath.arg(mpmath.mpc(cosine, sine) ** 2 * mpmath.expj(-start))


def two_angles(field, x0, k, pull):
    """x1' = ω1 − pull·sin φ and x2' = ω2, where φ = k·x."""
    w1, w2, a, b = map(mpf, [*field.constant, *x0])
    k1, k2 = map(mpf, k)

    def exact(t):
        moved = adler(k1 * w1 + k2 * w2, k1 * pull, k1 * a + k2 * b, t)
        return [a + (moved - k2 * w2 * t) / k1, b + w2 * t]

    return field, x0, exact


def network(rate, offset, u):
    field = cfl.kuramoto([rate + u[0], rate], 1)
    x0 = offset + u[1:]
    w1, w2, a, b = map(mpf, [*field.constant, *x0])

    def exact(t):
        moved = adler(w1 - w2, 1, a - b, t)
        return [a + ((w1 + w2) * t + moved) / 2, b + ((w1 + w2) * t - moved) / 2]

    return field, x0, exact


def resonance(rate, offset, u):
    field = make("a - 0.25*sin(3*x1 - x2), b", constants={"a": rate / 3 + u[0], "b": rate})
    return two_angles(field, offset + u[1:], (3, -1), 0.25)


def other_units(rate, offset, u):
    constants = {"a": rate + u[0], "b": rate}
    field = make("a - sin(0.7*x1 - 0.7*x2), b", frequencies=0.7, constants=constants)
    return two_angles(field, offset + u[1:], (0.7, -0.7), 1)


def forced(rate, offset, u):
    field = make("a - sin(x - b*t)", constants={"a": rate + u[0], "b": rate})
    x0 = offset + u[1]
    detuning = mpf(field.constant[0]) - rate
    return field, x0, lambda t: [x0 + rate * t + adler(detuning, 1, mpf(x0), t)]


def pendulum(rate, offset, u):
    """It swings about a pivot that turns. Its angle from the pivot starts at zero."""
    field = make("a + v, a, -sin(x - y)", variables="x y v", constants={"a": rate})
    start = offset + u[1]
    k = mpf(u[0]) / 4

    def exact(t):
        swing = 2 * mpmath.asin(k * mpmath.ellipfun("sn", t, k=k))
        pivot = start + rate * t
        return [pivot + swing, pivot, 2 * k * mpmath.ellipfun("cn", t, k=k)]

    return field, [start, start, u[0] / 2], exact


def misses(found, exact):
    gaps = [abs(mpmath.mpmathify(a) - b) for a, b in zip(found.flat, exact.flat, strict=True)]
    return np.array(gaps, float).reshape(exact.shape)


@pytest.mark.parametrize("power", range(13))
@pytest.mark.parametrize("system", [network, resonance, other_units, forced, pendulum])
def test_a_common_rotation_or_offset_costs_no_digits(system, power):
    rng = np.random.default_rng(power)
    size = 10.0**power * rng.uniform(1, 2)
    for rate, offset in [(size, 0), (1.0, -size), (size, size)]:
        field, x0, exact = system(rate, offset, rng.uniform(-2, 2, 3))
        x = np.array([exact(mpf(t)) for t in TIMES]).T
        z = np.vectorize(mpmath.expj, [object])(x * mpf(field.frequencies[0]))
        velocities = field.dynamics.layout.velocities
        z[velocities] = x[velocities]
        last_digits = 1e-15 * abs(x).astype(float).max()

        run = cfl.integrate(field, x0, TIMES, tol=1e-13)
        assert (misses(run.x, x) <= run.bound).all()
        assert run.bound.max() < 1e-10 + 3 * last_digits
        for found in (run, cfl.reference(field, x0, TIMES), cfl.solve(field, x0, TIMES, order=50)):
            assert misses(found.x, x).max() < 2e-12 + last_digits
            assert misses(found.z, z).max() < 2e-12


def test_two_oscillators_at_a_gigahertz():
    field = cfl.kuramoto([W + 1.3, W], 1)
    for found in (cfl.reference(field, [0, 0], 2), cfl.integrate(field, [0, 0], 2, tol=1e-12)):
        assert_allclose((found.z[0] / found.z[1]).real, 0.2933201722, rtol=0, atol=1e-10)


@pytest.mark.parametrize("detuning", [0, 1.25, -3])
def test_two_tones_at_a_gigahertz(detuning):
    """Their rates are floats exactly, so the slow field is the same system."""
    text = "w + d - sin(x - w*t) - 0.5*sin(x - (w + 2)*t)"
    fast, slow = (make(text, constants={"w": w, "d": detuning}) for w in (2.0**30, 4))
    x0 = np.linspace(-3, 3, 40)
    turn = np.exp(1j * (2.0**30 - 4) * 0.25)
    expected = cfl.reference(slow, x0, 0.25).z * turn
    assert_allclose(cfl.reference(fast, x0, 0.25).z, expected, rtol=0, atol=1e-12)
    assert_allclose(cfl.integrate(fast, x0, 0.25, tol=1e-13).z, expected, rtol=0, atol=1e-12)
    section = cfl.solve(slow, x0, 0.25, order=6).z * turn
    assert_allclose(cfl.solve(fast, x0, 0.25, order=6).z, section, rtol=0, atol=1e-12)


def test_a_loop_that_is_exactly_in_tune():
    field = make("w - sin(x - w*t)", constants={"w": W})
    z = complex(mpmath.expj(1 + mpf(W) * 0.25 + adler(0, 1, mpf(1), 0.25)))
    assert abs(cfl.integrate(field, 1, 0.25, tol=1e-13).z - z) < 1e-12
    assert abs(cfl.solve(field, 1, 0.25, order=50).z - z) < 1e-12


@pytest.mark.parametrize("lift", [cfl.carleman_fourier, cfl.fourier])
def test_log_error_is_the_same_in_every_frame(lift):
    def measured(rate, offset):
        model = lift(cfl.kuramoto([rate + 1.25, rate], 1), 6)
        return cfl.log_error(model, offset + np.array([0.5, -1]), [0.1, 0.3])

    assert_allclose(measured(1e12, 0), measured(0, 0), atol=1e-3)
    assert_allclose(measured(0, 1e12), measured(0, 0), atol=1e-3)


def test_an_offset_that_cannot_be_taken_out_is_reported():
    field = make("1 + sin(x2 - x1) + sin(2**0.5*(x2 - x1)), 0", frequencies=(1, 2**0.5))
    x0 = np.array([0.5, -1])
    for solve in (cfl.reference, functools.partial(cfl.solve, order=20)):
        with pytest.warns(cfl.RoundingWarning, match="2e-06. Its angles are too large"):
            found = solve(field, 1e10 + x0, 0.1)
        assert_allclose(found.x - 1e10, solve(field, x0, 0.1).x, rtol=0, atol=4e-6)
    run = cfl.integrate(field, 1e10 + x0, 1)
    assert abs(run.x - 1e10 - cfl.reference(field, x0, 1).x).max() < run.bound


@pytest.mark.parametrize("seed", range(12))
def test_many_waves_with_a_common_rotation(seed):
    """The detunings are multiples of 2⁻¹⁰, so that the fast field holds them exactly."""
    rng = np.random.default_rng(seed)
    d = rng.integers(2, 12)
    texts = []
    for p in range(1, d + 1):
        q, r = rng.integers(1, d + 1, 2)
        n = rng.integers(1, 4)
        pull = f"sin({n}*x{q} - {n}*x{p}) + 0.3*cos(x{p} + x{r} - 2*x{q})"
        forcing = f" + sin(x{p} - w*t)" if seed % 2 else ""
        texts.append(f"w + {rng.integers(-2000, 2000)}/1024 + {pull}{forcing}")
    frequencies = (1, 2**0.5) if seed % 3 == 2 else 1
    fast, slow = (make(texts, frequencies=frequencies, constants={"w": w}) for w in (2.0**40, 1))
    x0 = rng.uniform(-3, 3, d)
    # The waves' own constants, such as cos 0, are rounded into the fast rates.
    slow.constant[:] = fast.constant - (2.0**40 - 1)
    expected = cfl.reference(slow, x0, 0.25).z * np.exp(1j * (2.0**40 - 1) * 0.25)
    assert_allclose(cfl.reference(fast, x0, 0.25).z, expected, rtol=0, atol=1e-12)
    assert_allclose(cfl.integrate(fast, x0, 0.25, tol=1e-13).z, expected, rtol=0, atol=1e-12)


def test_waves_that_are_only_nearly_dependent_keep_their_own_rates():
    near = 1 + 2.0**-36
    text = "w + sin(x2 - x1) + sin(x2 - near*x1), w"
    field = make(text, frequencies=(1, near), constants={"w": 2.0**14, "near": near})
    slow = make("sin(-x) + sin(-x - t/2**22)")  # in x1 − wt, and up to 1e-11
    run = cfl.integrate(field, [0, 0], 0.5, tol=1e-11)
    assert abs(run.x[0] - 2.0**13 - cfl.reference(slow, 0, 0.5).x) < run.bound < 5e-9
