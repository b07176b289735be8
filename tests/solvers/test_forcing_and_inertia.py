"""Forced fields and fields with velocities, against right sides written out in NumPy."""

import control
import numpy as np
import pytest
from examples import ALL_KINDS, KINDS_IN_TEXT, random_field, random_states, random_system
from numpy.testing import assert_allclose
from scipy import signal
from scipy.integrate import solve_ivp
from scipy.linalg import expm

import cfl
from cfl.bounds.linearized import LinearizedAccumulation
from cfl.bounds.velocities import StepBound
from cfl.solvers import steps

make = cfl.Field.from_expression
PENDULUM = make(["v", "0.3 - 0.2*v - sin(theta)"], variables=["theta", "v"])
JUNCTION = make("0.5 - sin(x) + 0.8*cos(0.7*t)")


def direct(right, x0, t):
    options = {"rtol": 1e-13, "atol": 1e-13, "t_eval": t}
    y = solve_ivp(right, (0, t[-1]), np.atleast_1d(x0), "DOP853", **options).y
    return y.reshape(np.shape(x0) + (-1,))


def test_independent_values():
    for solve in (cfl.reference, cfl.integrate):
        assert_allclose(solve(PENDULUM, [2.5, 1], 10).x, [15.7959368305, 0.7732823194], atol=1e-7)
        assert_allclose(solve(JUNCTION, 1, 10).x, 1.4142720687, atol=1e-8)
    exact = cfl.reference(PENDULUM, [2.5, 1], 0.5).z
    for order, size, error in [(6, 62, 2.9e-4), (10, 238, 9.8e-7), (16, 867, 1.4e-10)]:
        model = cfl.carleman_fourier(PENDULUM, order)
        assert model.size == model.reduced().size == size
        assert_allclose(abs(model.solve([2.5, 1], 0.5).z - exact).max(), error, rtol=0.05)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", KINDS_IN_TEXT)
def test_the_matrix_is_the_chain_rule(kind, seed):
    field, right = random_system(kind, seed)
    x = random_states(field, 1, seed)[0] / 2
    assert_allclose(np.ravel(field(x, 0.4)), right(0.4, np.atleast_1d(x)), atol=1e-13)
    model, h = cfl.carleman_fourier(field, 6).reduced(), 1e-6
    here = field.dynamics.layout.with_time(np.reshape(x, (1, -1)))
    speed = np.append(right(0, np.atleast_1d(x)), 1)[: here.size]
    slope = (model.basis(here + h * speed) - model.basis(here - h * speed))[0] / (2 * h)
    uncut = model.indices[:, 0] <= 3
    assert_allclose((model.matrix @ model.lift(x))[uncut], slope[uncut], atol=1e-6)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", KINDS_IN_TEXT)
def test_every_route_gives_the_section(kind, seed):
    field, right = random_system(kind, seed)
    x0, t = random_states(field, 7, seed), np.array([0, 0.02, 0.06])
    exact, model = cfl.reference(field, x0, t), cfl.carleman_fourier(field, 5)
    assert_allclose(exact.x[0], direct(right, x0[0], t), atol=1e-11)
    found = cfl.solve(field, x0, t, order=5)
    for other in (model.solve(x0, t), model.reduced().solve(x0, t)):
        assert_allclose(other.primary, found.primary, atol=1e-12)
        assert_allclose(other.x, found.x, atol=1e-12)
    assert_allclose(found.primary, exact.primary, atol=0.01)
    near = cfl.carleman(field, 10).solve(x0 / 20, t).x
    assert_allclose(near, cfl.reference(field, x0 / 20, t).x, atol=1e-6)
    assert cfl.log_error(model, x0, t).shape == found.x.shape


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", KINDS_IN_TEXT)
def test_the_bound_of_one_section(kind, seed):
    field, order = random_system(kind, seed)[0], [1, 2, 4, 7][seed]
    g, x0 = field.dynamics, random_states(field, 40, seed) / 2
    for t in (0.03, 0.1):
        error = abs(
            cfl.carleman_fourier(field, order).reduced().solve(x0, t).z
            - cfl.reference(field, x0, t).z
        )
        if g.layout.velocities:
            speed = g.velocity_terms.speed_limit(2, t)
            assert abs(cfl.reference(field, x0, t).x[:, g.layout.velocities]).max() <= speed
            bound = StepBound(g, order, speed)
            assert (
                error <= bound(t) * np.where(g.layout.is_velocity[: len(x0.T)], bound.unit, 1)
            ).all()
        else:
            assert error.max() <= cfl.error_bound(field, order, t)


@pytest.mark.parametrize("order, tol", [(None, 1e-9), (2, 1e-2), (4, 1e-4)])
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", KINDS_IN_TEXT)
@pytest.mark.filterwarnings("ignore::cfl.LooseBoundWarning")
def test_integrate_stays_within_its_bound(kind, seed, order, tol):
    field, right = random_system(kind, seed)
    x0, t = random_states(field, 2, seed) / 2, np.linspace(0, 2, 9)
    run = cfl.integrate(field, x0, t, tol=tol, order=order)
    error = abs(run.x - [direct(right, x, t) for x in x0])
    assert (error <= run.bound + 1e-12).all()
    assert order or error.max() < 1e-7


def test_a_fall_from_rest_is_rerun_for_its_speed():
    field = make(["v", "2 - sin(x)"], variables="x v")
    run = cfl.integrate(field, [0, 0], 10)
    assert_allclose(run.x, cfl.reference(field, [0, 0], 10).x, atol=1e-7)
    assert run.x[1] * run.step_size < 1


def test_three_machines_with_forcing():
    power = [f"{P} - 0.5*w{p} + 0.2*sin(3*t) + " for p, P in enumerate([0.6, -0.2, -0.4], 1)]
    pulls = [" + ".join(f"sin(d{q} - d{p})" for q in (1, 2, 3) if q != p) for p in (1, 2, 3)]
    texts = ["w1", "w2", "w3", *map(str.__add__, power, pulls)]
    field, x0 = make(texts, variables="d1 d2 d3 w1 w2 w3"), [1, 0, -0.5, 0.3, 0, 0]
    run = cfl.integrate(field, x0, 5)
    assert abs(run.x - cfl.reference(field, x0, 5).x).max() < min(run.bound, 1e-8)
    found = cfl.carleman_fourier(field, 7).solve(x0, 0.1).x
    assert_allclose(found, cfl.reference(field, x0, 0.1).x, atol=1e-7)


def test_long_forced_runs_keep_a_useful_bound():
    run = cfl.integrate(JUNCTION, 1, 200)
    assert abs(run.x - cfl.reference(JUNCTION, 1, 200).x) < run.bound < 1e-5


@pytest.mark.parametrize("t", [0, [], [[0.1], [0]]])
def test_shapes(t):
    for field, x0 in [
        (JUNCTION, np.ones((3, 2))),
        (PENDULUM, np.ones((3, 2))),
        (PENDULUM, np.ones((0, 2))),
    ]:
        model = cfl.carleman_fourier(field, 4)
        for found in (
            model.solve(x0, t),
            cfl.integrate(field, x0, t),
            cfl.solve(field, x0, t, order=4),
        ):
            assert found.x.shape == found.z.shape == x0.shape + np.shape(t)


def test_what_does_not_apply_says_so():
    for field in (PENDULUM, JUNCTION):
        with pytest.raises(ValueError, match="theorems do not cover"):
            cfl.decay(field)
    for ask in (lambda: cfl.error_bound(PENDULUM, 4, 1), lambda: cfl.order_for(PENDULUM, 1, 0.1)):
        with pytest.raises(ValueError, match="has velocities"):
            ask()
    with pytest.raises(ValueError, match="steps; the limit"):
        cfl.reference(PENDULUM, [0, 1e9], 1)


@pytest.mark.parametrize("kind", [*ALL_KINDS, *KINDS_IN_TEXT])
def test_the_state_space_of_every_lift(kind):
    field = random_system(kind, 0)[0] if kind in KINDS_IN_TEXT else random_field(kind, 0)
    x0, t, layout = random_states(field, 1)[0] / 9, np.linspace(0, 0.2, 3), field.dynamics.layout
    full, classical = cfl.carleman_fourier(field, 3), cfl.carleman(field, 3)
    for model in [
        full,
        full.reduced(),
        classical,
        *([cfl.fourier(field, 3)] if kind == "scalar" else []),
    ]:
        space, solution = model.state_space(), model.solve(x0, t)
        z, x = np.atleast_2d(solution.z), np.atleast_2d(solution.x)
        waves = [*z[layout.angles].real, *z[layout.angles].imag, *x[layout.velocities]]
        expected, start = x if model is classical else np.array(waves), space.initial(x0)
        assert space.A.dtype == space.C.dtype == start.dtype == float
        assert_allclose(space.C @ expm(0.2 * space.A) @ start, expected[:, -1], atol=1e-12)
        parts = space.A, space.B, space.C, space.D
        found = control.initial_response(control.ss(*parts), t, start, squeeze=False).outputs
        assert_allclose(found.reshape(expected.shape), expected, atol=1e-12)
        found = signal.lsim(signal.StateSpace(*parts), 0, t, start)[1]
        assert_allclose(np.reshape(found.T, expected.shape), expected, atol=1e-12)


def test_a_state_space_too_large_to_be_dense():
    space = cfl.carleman_fourier(cfl.kuramoto([1, 2, 3], 1), 10).state_space()
    assert space.initial(np.zeros((4, 3))).shape == (4, 16_014) and space.sparse.nnz
    with pytest.raises(ValueError, match="space.sparse"):
        _ = space.A


@pytest.mark.parametrize(
    "field, x0, most",
    [(make("v, -0.5*v - sin(x)", variables="x, v"), [0.5, 0], 1e-5), (PENDULUM, [2.5, 1], 1e-3)],
)
def test_long_swings_keep_a_useful_bound(field, x0, most):
    run = cfl.integrate(field, x0, 50)
    assert abs(run.x - cfl.reference(field, x0, 50).x).max() < run.bound < most


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ["velocity", "velocity first", "two velocities"])
def test_the_linearized_step_against_differences(kind, seed):
    """One crude part, where the margins of Proposition 11B are far above rounding."""
    field, right = random_system(kind, seed)
    g, h, d = field.dynamics, 0.2, field.dimension
    x = random_states(field, 1, seed)[0] / 4

    def flow(start):
        return direct(right, start, [h])[:, 0]

    true_map = np.transpose([flow(x + e) - flow(x - e) for e in 1e-5 * np.eye(d)]) / 2e-5
    growth = LinearizedAccumulation(
        g, h, steps=0, batch=1, speed=g.velocity_terms.speed_limit(1, h)
    )
    growth.start(g.layout.with_time(x[None]))
    end = np.append(flow(x), h)[: g.state_size]
    maps, unevenness = growth._linearized_steps(end[None, None, :, None])
    margin = growth._widening * (unevenness[0, 0] + growth._bounds.bending * h**3 / 12)
    miss = abs(true_map - maps[0, 0]).sum(axis=1).max()
    assert margin / 3000 < miss <= margin


@pytest.mark.parametrize("signs", [(1, 1), (1, -1)])
def test_the_bound_covers_a_push_of_nearly_the_whole_tolerance(signs, monkeypatch):
    t, tol, step = np.linspace(0, 15, 16), 1e-7, steps.SeriesStep.__call__
    clean = cfl.integrate(PENDULUM, [2.5, 1], t, tol=tol)

    def pushed_step(*arguments):
        lead = step(*arguments)
        return lead._replace(values=lead.values + 0.7 * tol * np.array(signs)[:, None])

    monkeypatch.setattr(steps.SeriesStep, "__call__", pushed_step)
    gap = abs(cfl.integrate(PENDULUM, [2.5, 1], t, tol=tol).x - clean.x).max(axis=0)
    assert (gap <= clean.bound + tol).all() and gap[-1] > clean.bound[-1] / 300
