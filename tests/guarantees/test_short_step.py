"""Each promise of the step that carries the cells, on its own and with crude settings."""

import numpy as np
import pytest
from examples import KINDS_IN_TEXT, pair, random_system
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import cfl
from cfl.bounds.lohner import TurnedBoxes
from cfl.guarantees.quantities import both, the_variables
from cfl.guarantees.reach.frame import CellFrame
from cfl.guarantees.reach.step import CellStep
from cfl.guarantees.reach.terms import Expansion

H, SPEED, NOW = 0.15, 2.0, 0.4


def crude_step(field, accuracy):
    g = field.dynamics
    speeds = np.full(len(g.layout.velocities), SPEED)
    if len(speeds):
        speeds = g.velocity_terms.speed_limits(speeds, H)
    x = the_variables(g)
    frame = CellFrame(g, np.zeros((2, field.dimension)), x)
    series = Expansion(g, both(x, x), frame).series(H, speeds, accuracy, room=10_000)
    return CellStep(series, g.layout, frame)


def rotation(field):
    """The speed of the frame in which a step works."""
    g = field.dynamics
    return (g.constant * ~g.layout.is_velocity[: g.state_size])[: field.dimension]


def states(field, count, seed=0):
    return np.random.default_rng(seed).uniform(-SPEED, SPEED, (count, field.dimension))


@pytest.mark.parametrize("accuracy", [0.1, 1e-3, 1e-7])
@pytest.mark.parametrize("kind", KINDS_IN_TEXT)
def test_the_truncation_bound_holds_and_is_not_idle(kind, accuracy):
    field, right = random_system(kind, 2)
    step, x = crude_step(field, accuracy), states(field, 30)
    options = {"rtol": 1e-13, "atol": 1e-13}
    exact = [solve_ivp(right, (NOW, NOW + H), x0, "DOP853", **options).y[:, -1] for x0 in x]
    found = step.states_after(x - NOW * rotation(field), NOW).values + (NOW + H) * rotation(field)
    error = abs(found - exact).max(axis=0)
    bound = step.truncation(np.array(1.0))[step.variables]
    assert (error <= bound + 1e-12).all() and error.max() > bound.max() / 100


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", KINDS_IN_TEXT)
def test_gradients_and_curvatures_against_differences(kind, seed):
    field, _ = random_system(kind, seed)
    step, x = crude_step(field, 1e-3), 0.9 * states(field, 2000)
    delta = 1e-3 * np.random.default_rng(1).normal(size=x.shape) ** 3 / 10
    here, ahead, behind = (step.states_after(x + sign * delta, NOW) for sign in (0, 1, -1))
    along = (here.gradients @ delta[..., None])[..., 0]
    assert_allclose((ahead.values - behind.values) / 2, along, atol=1e-7)

    second = abs(ahead.values + behind.values - 2 * here.values)
    bound = np.einsum("nq,pqr,nr->np", delta, step.state_curvature, delta)
    assert (second <= bound + 1e-14).all() and (second > bound / 4).any()


def test_the_step_is_the_phase_of_a_high_section():
    x = np.linspace(-2, 2, 9)
    found = crude_step(pair(0.5), 1e-14).states_after(x[:, None], 0).values[:, 0]
    found += H * rotation(pair(0.5))
    assert_allclose(found, cfl.carleman_fourier(pair(0.5), 41).solve(x, H).x, atol=1e-14)


def test_turned_boxes_hold_their_points_and_do_not_swell_as_they_turn():
    rng = np.random.default_rng(0)
    turn = np.array([[np.cos(0.7), -np.sin(0.7)], [np.sin(0.7), np.cos(0.7)]])
    for maps, most in [([turn] * 100, 150), (np.eye(2) + 0.2 * rng.normal(size=(30, 2, 2)), 1e3)]:
        boxes, points = TurnedBoxes.upright(np.zeros((1, 2))), np.zeros((2, 500))
        for jacobian in maps:
            boxes = boxes.mapped(jacobian[None], np.ones((1, 2)))
            points = jacobian @ points + rng.choice([-1, 1], points.shape)
            assert (abs(boxes.axes[0].T @ points).T <= boxes.radii[0]).all()
        assert boxes.radii.max() < most
