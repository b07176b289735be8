"""Reachable boxes, against solutions from their corners and from inside."""

from itertools import product

import numpy as np
import pytest
from examples import ALL_KINDS, KINDS_IN_TEXT, pair, random_field, random_system
from numpy.testing import assert_allclose
from published import PROBLEMS, gyre

import cfl
from cfl.guarantees.reach import planning, refinement

make = cfl.Field.from_expression
TRIO = cfl.kuramoto([0.7, -0.2, -0.5], 2)
CENTRE = np.array([1, -0.3, -0.7])
PENDULUM = PROBLEMS["driven pendulum"].make_field()
SLACK = 1e-11  # for the error of the sampled solutions


def sampled(field, lower, upper, t, points=None):
    d = field.dimension
    shares = np.linspace(0, 1, points or {1: 200, 2: 30, 3: 9}[d])
    starts = lower + np.array(list(product(shares, repeat=d))) * np.subtract(upper, lower)
    return cfl.reference(field, starts.squeeze(), t).x


def width_ratios(box, values):
    """The box's widths over those of the samples, which it must hold."""
    assert box.lower.shape == box.upper.shape == box.margin.shape == values.shape[1:]
    assert (box.lower <= values + SLACK).all() and (values - SLACK <= box.upper).all()
    return (box.upper - box.lower) / np.ptp(values, axis=0).clip(1e-9)


def check(field, lower, upper, t, **options):
    x = sampled(field, lower, upper, t)
    box = cfl.reach(field, lower, upper, t, **options)
    if field.dimension == 1:  # the ends stay outermost, so the samples give the least box
        assert (box.upper - box.margin <= x.max(axis=0) + SLACK).all()
    return width_ratios(box, x)


@pytest.mark.parametrize("name", PROBLEMS)
def test_published_problems(name):
    problem = PROBLEMS[name]
    box = cfl.reach(problem.make_field(), problem.lower, problem.upper, problem.t)
    x = problem.solutions({1: 500, 2: 40, 3: 11, 4: 5}[len(problem.lower)])
    assert width_ratios(box, x.squeeze()).max() < 1.01

    found = np.column_stack([box.lower, box.upper])[: len(problem.ranges)]
    assert (abs(found - problem.ranges) <= 0.005 * np.diff(problem.ranges) + 5e-7).all()


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("kind", ALL_KINDS)
def test_no_solution_is_outside(kind, seed):
    field = random_field(kind, seed)
    rng = np.random.default_rng(seed)
    centre, half = rng.uniform([[-20], [0]], [[20], [1 + seed]], (2, field.dimension))
    check(field, (centre - half).squeeze(), (centre + half).squeeze(), np.array([0.5, 0, 0.1]))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", KINDS_IN_TEXT)
def test_forcing_and_velocities(kind, seed):
    field, _ = random_system(kind, seed)
    centre = np.random.default_rng(seed).uniform(-2, 2, field.dimension).squeeze()
    assert check(field, centre - 0.1, centre + 0.1, np.array([0.05, 1, 3])).max() < 1.02


@pytest.mark.filterwarnings("ignore::cfl.LooseBoundWarning")
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", [*ALL_KINDS, *KINDS_IN_TEXT])
def test_unrefined_cells_and_crude_steps_hold_too(kind, seed, monkeypatch):
    """Refinement makes every error term small, and so would hide one that is missing."""
    monkeypatch.setattr(refinement, "_NEGLIGIBLE", 1e9)
    monkeypatch.setattr(refinement, "_MOST_CELLS", 8)  # the faces, and no more
    monkeypatch.setattr(planning, "_COARSEST", 0.3)
    monkeypatch.setattr(planning, "_FINEST", 0.3)
    field = random_system(kind, seed)[0] if kind in KINDS_IN_TEXT else random_field(kind, seed)
    centre = np.random.default_rng(seed).uniform(-2, 2, field.dimension).squeeze()
    half = [1e-6, 0.01, 0.1, 0.4][seed]
    check(field, centre - half, centre + half, np.linspace(0, 2, 21))


def test_the_boxes_of_the_last_release_are_as_tight():
    """Its best orders gave 1.0095 times the true widths."""
    for half in (0.2, 0.4, 0.6):
        assert check(TRIO, CENTRE - half, CENTRE + half, 1, order=31).max() < 1.005
    assert check(TRIO, -0.2, 0.2, np.linspace(0, 1, 51)).max() < 1.005
    ends = [0.1, 0.5], [0.5, 0.9]
    assert width_ratios(cfl.reach(gyre(), *ends, 3), sampled(gyre(), *ends, 3, 101)).max() < 1.005


@pytest.mark.parametrize(
    "field, t",
    [
        (pair(2), 100),
        (pair(-50), 3),
        (make("1.2 + sin(x)"), 30),  # falls several turns behind free rotation
        (make("20*cos(t) + 0.1*sin(x)"), 1.5),
        (make("0.5 - sin(x)"), 40),  # across an unstable point
    ],
)
def test_phases_wind(field, t):
    assert check(field, -1, 9, t).max() < 1.001


def test_a_point_a_flat_box_and_a_huge_one():
    box = cfl.reach(pair(1), 0.3, 0.3, 0.2)
    assert box.lower <= cfl.reference(pair(1), 0.3, 0.2).x <= box.upper < box.lower + 1e-12
    assert check(TRIO, CENTRE, CENTRE + [0, 0.5, 0], [0.5]).max() < 1.01
    assert check(TRIO, -1e4, 1e4, 0.1).max() < 1.001
    assert check(PENDULUM, [2.5, 1], [2.5, 1], 50).max() < 100  # that is, below 1e-7


def test_shapes():
    assert cfl.reach(TRIO, 0, 1, []).lower.shape == (3, 0)
    at_once = cfl.reach(TRIO, 0, 1, 0)
    assert (at_once.lower == 0).all() and (at_once.upper == 1).all() and not at_once.margin.any()
    t = [[0.2, 0], [0.1, 0.2]]
    assert cfl.reach(TRIO, 0, 0.1, t, of="x1").upper.shape == (2, 2)
    assert cfl.reach(TRIO, 0, 0.1, t, of=["x1"]).upper.shape == (1, 2, 2)
    assert np.ndim(cfl.reach(pair(), 0, 1, 1, of="cos(x)").margin) == 0


def test_an_uncertain_constant():
    loop = make("I - sin(x), 0", variables="x, I")
    box = cfl.reach(loop, [0, 0.4], [0.1, 0.6], 30)
    assert_allclose([box.lower[0], box.upper[0]], np.arcsin([0.4, 0.6]), atol=5e-4)
    assert box.lower[0] <= np.arcsin(0.4) and box.upper[0] >= np.arcsin(0.6) - 1e-9
    assert_allclose([box.lower[1], box.upper[1]], [0.4, 0.6], atol=5e-4)


def test_a_velocity_that_never_moves():
    assert check(make("v + sin(x), -v", variables="x, v"), [1, 0], [2, 0], 2).max() < 1.01


def test_a_difference_shrinks_although_the_phases_do_not():
    t = [0, 1, 5]
    x = sampled(TRIO, -0.2, 0.2, t)
    box = cfl.reach(TRIO, -0.2, 0.2, t, of="x1 - x2")
    assert width_ratios(box, x[:, 0] - x[:, 1]).max() < 1.01
    assert box.upper[-1] - box.lower[-1] < 1e-3


def test_quantities_with_waves_and_velocities():
    ends, t = ([2.4, 0.9], [2.6, 1.1]), np.array([0, 0.3, 2])
    x, v = sampled(PENDULUM, *ends, t, 60).swapaxes(0, 1)
    box = cfl.reach(PENDULUM, *ends, t, of=["v*cos(x)", "2 + x - sin(2*x) + 3*v"])
    expected = np.stack([v * np.cos(x), 2 + x - np.sin(2 * x) + 3 * v], axis=1)
    assert width_ratios(box, expected).max() < 1.01


def test_an_extreme_inside_the_box_and_a_clock():
    field = make("0.1*cos(t) + 0*sin(x)")
    box = cfl.reach(field, -1, 1, 2, of=["cos(x)", "sin(t)"])
    assert 1 <= box.upper[0] < 1.002
    assert_allclose([box.lower[1], box.upper[1]], np.sin(2), atol=1e-12)


def test_throughout_covers_the_time_between_the_samples():
    """A free pendulum turns round where 1 − cos x is its energy."""
    pendulum = make("v, -sin(x)", variables="x, v")
    turning_point = np.arccos(1 - 1.1**2 / 2)
    box = cfl.reach(pendulum, [0, 0.9], [0, 1.1], [3, 7], of="x", throughout=True)
    assert turning_point <= box.upper[0] < turning_point + 0.005
    assert -turning_point - 0.005 < box.lower[1] <= -turning_point
    assert cfl.reach(pendulum, [0, 0.9], [0, 1.1], 3, of="x").upper < 0.5


@pytest.mark.parametrize("kind", KINDS_IN_TEXT)
def test_throughout_holds_each_interval(kind):
    field, _ = random_system(kind, 1)
    x = sampled(field, 0.4, np.full(field.dimension, 0.5), np.linspace(0, 2, 401), 5)
    box = cfl.reach(field, 0.4, 0.5, [2, 0.01, 0.5], throughout=True)
    for i, interval in enumerate([slice(100, 401), slice(0, 3), slice(2, 101)]):
        values = np.concatenate(np.moveaxis(x[..., interval], -1, 0))
        one = cfl.Box(0, box.lower[..., i], box.upper[..., i], box.margin[..., i])
        assert width_ratios(one, values).max() < 1.02


@pytest.mark.parametrize(
    "formulas, lower, upper, t",
    [
        ("v, -0.5*v - sin(x) + 1.2*cos(2*t/3)", [0.19, 0], [0.21, 0.01], [5, 60]),  # chaos
        ("v, -0.1*v - sin(x)", [0, 2], [0.1, 2.4], [1, 30]),  # a separatrix
    ],
)
def test_what_cannot_be_refined_is_true_and_warned_of(formulas, lower, upper, t):
    field = make(formulas, variables="x, v")
    with pytest.warns(cfl.LooseBoundWarning, match=f"at t = {t[1]} the box is true.*followed up"):
        box = cfl.reach(field, lower, upper, t, effort=0.1)
    assert width_ratios(box, sampled(field, lower, upper, t, 12))[:, 0].max() < 1.02
    assert np.isfinite(box.margin).all()


@pytest.mark.parametrize(
    "field, lower, upper, t, options, message",
    [
        (pair(), 1, 0, 1, {}, "lower must not be above upper"),
        (TRIO, [0, 0], 1, 1, {}, "lower must be one number, or one for each"),
        (TRIO, 0, np.inf, 1, {}, "upper contains NaN or infinity"),
        (TRIO, 0, 1e300, 1, {}, "within ±1e15 radians"),
        (TRIO, 0, 1, 1e9, {}, "needs .* steps"),
        (cfl.kuramoto(np.zeros(9), 1), 0, 1, 1, {}, "9 variables; the limit is 8"),
        (TRIO, 0, 1, 1, {"order": 0}, "order must be a whole number"),
        (TRIO, 0, 1, 1, {"of": "x4"}, "of 'x4'"),
        (TRIO, 0, 1, 1, {"of": ["x1"] * 101}, "101 formulas; the limit is 100"),
        (PENDULUM, 0, 1, 1, {"of": "v**2"}, r"of 'v\*\*2'"),
    ],
)
def test_refusals(field, lower, upper, t, options, message):
    with pytest.raises(ValueError, match=message):
        cfl.reach(field, lower, upper, t, **options)
