"""The same problem in other units must have the same answer, bound and cost.

Each system is typed with a unit T for the time, P for its angles and S for its velocities. The
values in the user's units are those in plain units, times these.
"""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cfl
from cfl.fields.taylor_terms import AngleSeries, VelocitySeries
from cfl.guarantees import generator
from cfl.guarantees.reach import cloud
from cfl.numerics import linear_ode
from cfl.solvers import direct

# The formulas, the variables, the unit of each variable, and a start.
SYSTEMS = {
    "loop": (["P/T*(0.5 - sin(x/P))"], "x", "P", 1.0),
    "sharp": (["P/T/(2 - cos(x/P))"], "x", "P", 0.4),
    "forced": (["P/T*(1.5 - sin(x/P) + 0.3*sin(t/T))"], "x", "P", 0.3),
    "plane": (["P/T*(1 + sin(y/P))", "P/T*cos((x - y)/P)"], "x y", "PP", [0.3, 1]),
    "pendulum": (["P/T*v/S", "S/T*(1.2 - sin(x/P) - v/S)"], "x v", "PS", [0.0, 0]),
    "two velocities": (
        ["P/T*(v/S + 0.3*w*S)", "S/T*(0.5*w*S*cos(x/P) - sin(x/P - t/T))", "(0.2 - v/S)/(S*T)"],
        "x v w",
        "PSs",  # the last unit is 1/S
        [0.5, 1, -0.4],
    ),
}
ANGLES_ONLY = ["loop", "sharp", "forced", "plane"]
SEEDS = range(5)


class System:
    """With the seed None, the units are plain. The first two seeds give the extremes."""

    def __init__(self, name, seed=None):
        if seed is None:
            powers = [0, 0, 0]
        elif seed < 2:
            powers = np.array([12, -12, 12]) * (-1) ** seed
        else:
            powers = np.random.default_rng([seed, len(name)]).integers(-12, 13, 3)
        self.T, self.P, self.S = (10.0 ** int(power) for power in powers)
        formulas, variables, units, start = SYSTEMS[name]
        constants = {"T": self.T, "P": self.P, "S": self.S}
        self.field = cfl.Field.from_expression(
            formulas, variables=variables, constants=constants, frequencies=[1 / self.P]
        )
        self.units = np.array([(constants | {"s": 1 / self.S})[unit] for unit in units]).squeeze()
        self.x0 = self.units * start


@pytest.fixture
def work(monkeypatch):
    """Counts the steps of every kernel. Calling it gives the count since the last call."""
    count = [0]

    def counted(function):
        def call(*arguments, **options):
            count[0] += 1
            return function(*arguments, **options)

        return call

    for owner, name in [
        (AngleSeries, "__call__"),
        (VelocitySeries, "__call__"),
        (linear_ode, "_allowed_stretch"),
        (direct.Dynamics, "varying"),
        (cloud.Cloud, "suitable_step"),
        (generator, "links_between"),
    ]:
        monkeypatch.setattr(owner, name, counted(getattr(owner, name)))

    def since():
        found, count[0] = count[0], 0
        return found

    return since


def compared(name, seed, work, compute, atol):
    """Run in plain and in other units. ``compute`` returns its result in plain ones."""
    plain, other = System(name), System(name, seed)
    work()
    expected, usual_work = compute(plain), work()
    found = compute(other)
    assert 0.7 * usual_work <= work() <= 1.4 * usual_work
    assert_allclose(found, expected, rtol=0, atol=atol)


SECTIONS = {
    "reference": lambda s: cfl.reference(s.field, s.x0, 3 * s.T),
    "solve": lambda s: cfl.solve(s.field, s.x0, 0.3 * s.T, order=9),
    "Carleman-Fourier": lambda s: cfl.carleman_fourier(s.field, 6).solve(s.x0, 0.3 * s.T),
    "classical": lambda s: cfl.carleman(s.field, 8).solve(s.x0, 0.2 * s.T),
}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("solver", SECTIONS)
@pytest.mark.parametrize("name", SYSTEMS)
def test_solvers(name, solver, seed, work):
    compared(name, seed, work, lambda s: SECTIONS[solver](s).x / s.units, 1e-11)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", SYSTEMS)
def test_integrate(name, seed, work):
    plain = System(name)
    exact = cfl.reference(plain.field, plain.x0, 3).x

    def compute(s):
        run = cfl.integrate(s.field, s.x0, 3 * s.T, tol=1e-6)
        assert np.max(abs(run.x - exact * s.units)) <= run.bound < 1e-2 * np.max(s.units)
        return [*np.ravel(run.x / s.units), run.steps]

    compared(name, seed, work, compute, 1e-11)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", SYSTEMS)
def test_reach(name, seed, work):
    plain = System(name)
    inside = cfl.reference(plain.field, plain.x0 + 0.05, 2).x

    def compute(s):
        box = cfl.reach(s.field, s.x0 - 0.05 * s.units, s.x0 + 0.05 * s.units, 2 * s.T)
        lower, upper = box.lower / s.units, box.upper / s.units
        assert np.all(lower <= inside + 1e-12) and np.all(inside <= upper + 1e-12)
        return [lower, upper]

    compared(name, seed, work, compute, 1e-3)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", ANGLES_ONLY)
def test_means_and_long_runs(name, seed, work):
    def compute(s):
        noise = 0.9 * s.P / s.T**0.5
        options = {"noise": noise, "spread": 0.2 * s.P, "tol": 1e-6}
        lock = cfl.mean(s.field, s.x0, 2 * s.T, **options)
        phase = cfl.mean(s.field, s.x0, 2 * s.T, of="x", **options)
        speed = cfl.long_run(s.field, noise=noise)
        of_phase = np.array([phase.value, phase.bound]) / s.P
        of_speed = np.ravel([speed.value, speed.bound]) * s.T / s.P
        return [*np.ravel(lock.z), lock.bound, *of_phase, *of_speed]

    compared(name, seed, work, compute, 1e-11)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", ANGLES_ONLY)
def test_bounds_for_all_starts(name, seed, work):
    def compute(s):
        t = 0.2 * s.T
        worst = cfl.worst_error(cfl.carleman_fourier(s.field, 5), t)
        z = np.ravel(cfl.fourier(s.field, 5).solve(s.x0, t).z)
        found = [cfl.error_bound(s.field, 5, t), cfl.order_for(s.field, t, 1e-4), worst.upper, *z]
        if name != "forced":
            D, r = cfl.decay(s.field, 0.6)
            found.append(cfl.theorem_time(D, r, dimension=s.field.dimension) / s.T)
        return found

    compared(name, seed, work, compute, 1e-10)


@pytest.mark.parametrize("period", [1e-12, 1e-3, 1e6, 1e12])
def test_two_angles_with_very_different_periods(period):
    def field(P):
        formulas = ["1 + sin(y/P)", "P*cos(x - y/P)"]
        options = {"constants": {"P": P}, "frequencies": list({1: 0, 1 / P: 0})}
        return cfl.Field.from_expression(formulas, variables="x y", **options)

    units = np.array([1, period])
    plain = cfl.integrate(field(1), [0.3, 1], 3)
    run = cfl.integrate(field(period), units * [0.3, 1], 3)
    assert run.steps == plain.steps
    assert_allclose(run.x / units, plain.x, atol=1e-12)
    assert_allclose(cfl.reference(field(period), units * [0.3, 1], 3).x / units, plain.x, atol=1e-7)
    box = cfl.reach(field(period), units * [0.3, 1], units * [0.3, 1], 3)
    assert_allclose(box.upper / units, plain.x, atol=1e-7)


def test_a_junction_in_gigahertz():
    field = cfl.Field.from_expression(["v", "1e18*(1.2 - sin(p)) - 1e9*v"], variables="p v")
    run = cfl.integrate(field, [0, 0], 2e-8)
    assert run.steps < 130 and abs(run.x[0] - 15.4242) < 5e-5


def test_a_slow_clock_is_enclosed():
    box = cfl.reach(cfl.Field.from_expression("W*cos(W*t)", constants={"W": 1e-6}), 0, 0, 3e6)
    assert box.lower <= np.sin(3) <= box.upper < box.lower + 1e-12


def test_a_refusal_names_the_time_that_was_asked_for():
    field = cfl.Field.from_expression("v, -1e9*v - sin(x)", variables="x v")
    with pytest.raises(ValueError, match="t = 7 needs"):
        cfl.integrate(field, [1, 0], 7)


@pytest.mark.parametrize("name, variables", [("x", None), ("x1", None), ("theta", "theta")])
@pytest.mark.parametrize("k", [3, 1e-3])
def test_a_formula_is_rescaled_whatever_its_variable_is_called(name, variables, k):
    formula = f"1/(2 - cos({k}*{name}))"
    field = cfl.Field.from_expression(formula, variables=variables, frequencies=[k])
    start = 0.15 / k
    t = 0.15 / k
    x = cfl.carleman(field, 30).solve(start, t).x
    # Separating the variables gives the time that it takes to get there.
    elapsed = 2 * (x - start) - (np.sin(k * x) - np.sin(k * start)) / k
    assert elapsed == pytest.approx(t, rel=1e-12)
