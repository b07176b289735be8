"""The bound of ``integrate`` against closed forms in 40 digits, with no slack added."""

import mpmath
import numpy as np
import pytest
from examples import pair

import cfl
from cfl.lifts import reduced
from cfl.solvers import one_section, stepping

make = cfl.Field.from_expression
ROUTES = {
    "series": lambda *_, **__: None,
    "matrix": lambda field, order, *_, **__: reduced.reduce_fully(field, order),
}


@pytest.fixture(autouse=True)
def forty_digits():
    with mpmath.workdps(40):
        yield


def misses(found, exact):
    """The errors themselves, which a subtraction in floats would round."""
    return np.array([float(abs(mpmath.mpf(a) - b)) for a, b in zip(found, exact, strict=True)])


def under_sine(x0, t):
    """x' = sin x, from |x0| < π."""
    return 2 * mpmath.atan(mpmath.tan(mpmath.mpf(x0) / 2) * mpmath.exp(t))


def of_pair(omega, x0, t, near):
    """x' = ω + sin 2x is a Riccati equation in tan x. ``near`` settles the whole turns."""
    flow = mpmath.expm(mpmath.mpf(t) * mpmath.matrix([[1, omega], [-omega, -1]]))
    sine, cosine = flow * mpmath.matrix([mpmath.sin(x0), mpmath.cos(x0)])
    angle = mpmath.atan2(sine, cosine)
    return angle + 2 * mpmath.pi * mpmath.nint((near - angle) / (2 * mpmath.pi))


def test_a_time_inside_a_step_counts_the_interpolation():
    run = cfl.integrate(make("sin(x)"), 2.5, [0.1, 0.3])
    assert (misses(run.x, [under_sine(2.5, t) for t in (0.1, 0.3)]) <= run.bound).all()
    assert run.bound[0] < 1e-9


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("seed", range(25))
def test_random_runs(seed, route, monkeypatch):
    monkeypatch.setattr(stepping, "linear_route", ROUTES[route])
    rng = np.random.default_rng(seed)
    omega = rng.choice([0, 0.5, 1.5, 20])
    x0 = rng.uniform(-3, 3) * rng.choice([1, 100])
    t = np.sort(10 ** rng.uniform(-4, 0, 6)) * rng.choice([0.3, 5])
    run = cfl.integrate(pair(omega), x0, t, tol=10.0 ** -rng.integers(4, 16))
    exact = [of_pair(omega, x0, s, near) for s, near in zip(t, run.x, strict=True)]
    assert (misses(run.x, exact) <= run.bound).all()


@pytest.mark.parametrize("amplitude", [1e-13, 1e-12, 1e-10, 1e-7, 1e-3, 1])
@pytest.mark.parametrize("tol", [1e-8, 1e-13])
def test_a_small_fast_wave_is_resolved(amplitude, tol):
    """x' = (0.001 + a·cos 100t)·sin x is x' = sin x in another time."""
    field = make("(0.001 + a*cos(100*t))*sin(x)", constants={"a": amplitude})
    t = np.array([0.37, 11, 30])
    run = cfl.integrate(field, 1, t, tol=tol)
    times = [mpmath.mpf(0.001) * s + amplitude * mpmath.sin(100 * mpmath.mpf(s)) / 100 for s in t]
    assert (misses(run.x, [under_sine(1, s) for s in times]) <= run.bound).all()


def test_a_small_fast_push_is_resolved(monkeypatch):
    monkeypatch.setattr(one_section, "linear_route", ROUTES["series"])
    run = cfl.integrate(make("0.001*sin(x) + 1e-12*cos(100*t)"), 1, 100, tol=1e-13)
    # The push adds 1e-14·sin 100t, and its effect on the other term is below 1e-18.
    exact = under_sine(1, mpmath.mpf(0.001) * 100) + mpmath.mpf(1e-14) * mpmath.sin(10_000)
    assert misses([run.x], [exact]) <= run.bound < 1e-11
    section = cfl.solve(make("0.001*sin(x) + 1e-12*cos(100*t)"), 1, 100, order=14)
    assert misses([section.x], [exact]) < 1e-13


@pytest.mark.parametrize("tol", [1e-4, 1e-8, 1e-12, 1e-15])
@pytest.mark.parametrize("m", [0.01, 0.5, 0.95])
@pytest.mark.filterwarnings("ignore::cfl.LooseBoundWarning")
def test_the_free_pendulum(m, tol):
    """From the bottom at the speed 2√m, the angle is 2 arcsin(√m·sn t) and the speed 2√m·cn t."""
    speed = 2 * m**0.5
    k = mpmath.mpf(speed) / 2
    t = np.array([0.003, 0.3, 2.1, 8])
    run = cfl.integrate(make("v, -sin(x)", variables="x, v"), [0, speed], t, tol=tol)
    angles = [2 * mpmath.asin(k * mpmath.ellipfun("sn", s, k=k)) for s in t]
    speeds = [2 * k * mpmath.ellipfun("cn", s, k=k) for s in t]
    assert (misses(run.x[0], angles) <= run.bound).all()
    assert (misses(run.x[1], speeds) <= run.bound).all()
    if m < 0.9:  # near the separatrix, the flow itself amplifies errors
        assert run.bound[-1] < 1e4 * max(tol, 1e-13)


@pytest.mark.parametrize("tol", [1e-6, 1e-14])
@pytest.mark.filterwarnings("ignore::cfl.LooseBoundWarning")
def test_the_bound_gives_up_before_a_pendulum_leaves_its_separatrix(tol):
    """The true pendulum creeps up to the top for ever. Any error makes the computed one fall."""
    t = np.arange(1.0, 51)
    run = cfl.integrate(make("v, -sin(x)", variables="x, v"), [0, 2], t, tol=tol)
    errors = misses(run.x[0], [2 * mpmath.asin(mpmath.tanh(s)) for s in t])
    assert (errors <= run.bound).all()
    assert run.bound[2] < 1e4 * max(tol, 1e-13)
    assert errors.max() > 1 and run.bound[-1] == np.inf
