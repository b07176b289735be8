"""Each term of a proved bound, in a case where leaving it out would show.

Where a true error can be made to need the term, that is the test. Elsewhere the bound is compared
with its proposition, worked by hand at sizes for which no term is negligible.
"""

import itertools
import math

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import cfl
from cfl.bounds import entrywise, linearized
from cfl.bounds.accumulated import LogNormAccumulation
from cfl.bounds.linearized import LinearizedAccumulation
from cfl.bounds.lohner import TurnedBoxes
from cfl.bounds.velocities import StepBound
from cfl.lifts import reduced
from cfl.lifts.solution import Request
from cfl.solvers import series, stepping, steps

make = cfl.Field.from_expression


def carried(accumulation, points, local_errors, offsets):
    """What one trajectory through these points carries into its last step, at those times."""
    points = np.reshape(points, (len(points), -1)).astype(float)
    accumulation.start(points[:1])
    wanted = [np.zeros(0)] * (len(points) - 2) + [np.array(offsets, float)]
    return accumulation.follow(points[1:, None, :, None], np.array(local_errors), wanted)[-1]


# The paper's theorems, and the entrywise bound.


@pytest.mark.parametrize("r", [0.01, 1 / 9, 0.64])
def test_the_range_of_the_theorem_ends_where_higher_orders_stop_helping(r):
    end = cfl.theorem_time(3, r)
    for t, helps in [(0.98 * end, True), (1.02 * end, False)]:
        assert (cfl.theorem_bound(3, r, 20_000, t) < cfl.theorem_bound(3, r, 2, t)) == helps


def test_the_decay_constant_counts_every_frequency():
    field = make("sin(2*x) + sin(3*x)", frequencies=(2, 3))
    assert_allclose(cfl.decay(field, 0.5)[0], (2 + 3) * 2 / 0.5 / 2)


@pytest.mark.parametrize("order", range(1, 12))
def test_a_step_is_never_longer_than_its_tolerance_allows(order):
    of_angles = entrywise.bound_of(make("sin(x) + cos(2*x)"), order, None)
    growing = StepBound(make("v, 3*v - sin(x)", variables="x v").dynamics, order, 2)
    for bound, tol in itertools.product([of_angles, growing], [1e-2, 1e-5, 1e-9]):
        assert 0 < bound(bound.time_within(tol)) <= tol


# Proposition 9A.


def test_a_wide_error_shrinks_more_slowly_than_a_narrow_one():
    field = make("sin(x)")
    path = cfl.reference(field, 2.5, np.linspace(0, 1, 101)).x
    gap = path[-1] - cfl.reference(field, 2.5 - 0.3, 1).x
    accumulation = LogNormAccumulation(field.dynamics, 0.01, steps=0, batch=1)
    bound = carried(accumulation, [2.5, *path], [0.3] + [0] * 100, [0.01])
    assert gap <= bound < 2 * gap


def test_samples_that_see_only_the_attracting_half_of_each_turn():
    """After whole turns the error is what it was, although μ is −1 at every sample."""
    turn = 2 * math.pi / math.sqrt(20**2 - 1)
    accumulation = LogNormAccumulation(make("20 + sin(x)").dynamics, turn, steps=0, batch=1)
    assert carried(accumulation, [math.pi] * 12, [1e-9] + [0] * 10, [turn]) >= 1e-9


def test_proposition_9a_by_hand():
    h, delta, u = 0.5, 0.05, 0.3
    M = (2 + 1) ** 2 + (2 + 1)  # L₁ = L₂ = 1
    points = [3, 3, 2.5, 2]
    mu = np.cos(points)

    def grown(E, sampled, time):
        return E * math.exp((sampled + delta + E * math.exp(h)) * time)

    E = grown(delta, mu[1:3].mean() + M * h**2 / 12, h) + delta
    accumulation = LogNormAccumulation(make("2 + sin(x)").dynamics, h, steps=0, batch=1)
    found = carried(accumulation, points, [delta] * 3, [0, u])
    assert_allclose(found, [E, grown(E, mu[2:].max() + M * h**2 / 8, u)])


def test_two_solutions_part_no_faster_than_both_leave_free_rotation():
    h, delta = 5, 0.5
    accumulation = LogNormAccumulation(make("sin(x)").dynamics, h, steps=0, batch=1)
    assert_allclose(carried(accumulation, [0] * 4, [delta] * 3, [0]), 2 * (2 * h + delta))


# Propositions 11A and 11B.


def test_the_limit_on_the_speed_is_reached():
    field = make("0, 1 + cos(x) + 0.5*v + 0.25*v*cos(x)", variables="x v")
    speed = cfl.reference(field, [0, 3], 2).x[1]
    assert_allclose(field.dynamics.velocity_terms.speed_limit(3, 2), speed)
    assert_allclose(field.dynamics.velocity_terms.speed_limits(np.array([3.0]), 2), speed)


def test_proposition_11a_by_hand():
    V, growth, t = 2, 3, 0.1
    bound = StepBound(make("v, 3*v - sin(x)", variables="x v").dynamics, 4, V)
    assert_allclose(bound(t), math.exp(growth * 4 * t) * (V * t) ** 4)


def test_the_constants_of_proposition_11b_by_hand():
    V, growth = 2, 0.5
    field = make("v, 0.5*v + v*cos(x)", variables="x v")
    v1 = V + growth * V  # the derivatives in time: of v, and of exp(ix)
    v2 = V**2 + v1 + growth * v1
    wave2 = V**2 + v1
    constants = linearized._constants(field.dynamics, V)
    assert_allclose(constants.log_norm, V + 1 + growth)
    assert_allclose(constants.bending, (wave2 * V + 2 * V * v1 + v2) + wave2)


def test_an_error_that_only_the_curvature_of_the_field_makes_grow():
    """At this equilibrium the linearized flow sees no force at all."""
    field = make("v, 1 - sin(x)", variables="x v")
    rest = np.array([math.pi / 2, 0])
    gap = abs(cfl.reference(field, rest + 0.01, 18).x - rest).max()
    accumulation = LinearizedAccumulation(field.dynamics, 0.05, steps=0, batch=1, speed=0)
    assert carried(accumulation, [rest] * 362, [0.01] + [1e-15] * 360, [0.05]) >= gap


def test_proposition_11b_by_hand(monkeypatch):
    h, delta, u = 0.4, 0.05, 0.3
    field = make("v, -sin(x) + v*cos(x)", variables="x v")
    points = np.array([[0, 1], [0.4, 1], [0.8, 0.5]])
    L1, mu, L2, _, M = linearized._constants(field.dynamics, 1 + 1)
    change = abs(np.diff(field.dynamics.jacobian(points), axis=0))[1].sum(axis=1).max()

    accumulation = LinearizedAccumulation(field.dynamics, h, steps=0, batch=1, speed=1)
    (E,) = carried(accumulation, points, [delta] * 2, [0])  # after the first step
    r = E * math.exp(mu * h) + delta
    eta = h * min(1 / 4, L1 * h / 6) * change + h * (M * h**2 / 12 + L2 * r)
    added = []
    mapped = linearized._mapped
    monkeypatch.setattr(linearized, "_mapped", lambda *a: added.append(a[2]) or mapped(*a))
    assert_allclose(carried(accumulation, points, [delta] * 2, [u]), E * math.exp(mu * u))
    assert_allclose(np.ravel(added), [delta, delta + eta * E * math.exp(mu * h)])
    assert carried(accumulation, points, [0.2, 0.2], [0]) == np.inf  # r passes 1


@pytest.mark.parametrize("seed", range(5))
def test_both_sets_hold_the_worst_sum_of_errors(seed):
    rng = np.random.default_rng(seed)
    d = 3
    boxes, ellipsoids = TurnedBoxes.upright(np.zeros((1, d))), np.zeros((1, d, d))
    edges = np.zeros((d, 0))  # the exact set is the sum of these segments
    directions = rng.normal(size=(200, d))
    for _ in range(6):
        step, added = rng.normal(size=(1, d, d)), rng.uniform(0.1, 1, 1)
        edges = np.hstack([step[0] @ edges, added * np.eye(d)])
        boxes = boxes.mapped(step, np.full((1, d), added))
        ellipsoids = linearized._mapped(ellipsoids, step, added)
        extents = abs(directions @ edges).sum(axis=1) * (1 - 1e-12)
        assert (extents <= abs(directions @ boxes.edges[0]).sum(axis=1)).all()
        assert (extents**2 <= (directions @ ellipsoids[0] * directions).sum(axis=1)).all()


# How integrate puts these together, and its allowances.


def test_the_bound_covers_the_worst_of_several_batches(monkeypatch):
    for route in (steps.MatrixStep, steps.SeriesStep):
        monkeypatch.setattr(route, "batches", lambda *_: [slice(0, 1), slice(1, 2)])
    run = cfl.integrate(make("sin(x)"), [1e-3, 3], 7)
    assert run.bound > 100 * 1e-8


def test_the_bound_is_in_the_units_of_the_result():
    run = cfl.integrate(make("1000*sin(x/1000)", frequencies=1e-3), 1000, 1)
    assert_allclose(run.bound, 1000 * cfl.integrate(make("sin(x)"), 1, 1).bound, rtol=1e-3)


@pytest.mark.filterwarnings("ignore::cfl.LooseBoundWarning")
def test_an_error_in_z_turns_it_by_its_arcsine():
    run = cfl.integrate(make("sin(x)"), 1, 0.5, tol=0.6, order=1)
    assert_allclose(run.bound, math.asin(0.5))


def test_no_step_is_so_long_that_a_turn_could_be_lost(monkeypatch):
    monkeypatch.setattr(stepping, "linear_route", lambda g, N, *_, **__: reduced.reduce_fully(g, N))
    run = cfl.integrate(make("sin(x2), 0"), [0, 1.5], 12, order=80)
    assert_allclose(run.x, [12 * math.sin(1.5), 1.5])


def test_a_step_allows_for_the_speed_that_it_gains():
    field = make("v, 5 - sin(x)", variables="x v")
    plan = stepping._plan_for_speed(Request(field, [0, 0], 1), 1e-4, 8, 3)
    h = 1 / plan.steps
    V = 3 + 6 * h
    assert plan.local_error(np.array(h)) >= V * StepBound(field.dynamics, 8, V)(h)
    with pytest.raises(steps.TooFast):
        plan.step(np.array([[0, 3.1]]), np.zeros(0))


@pytest.mark.parametrize("text", ["1e-6*sin(y), 0, 0", "1e-6*sin(y), 0, 1e-6*v*cos(x)"])
def test_the_rounding_of_a_large_state(text):
    """With two frequencies, no whole turns can be taken out."""
    field = make(text, variables="x y v", frequencies=(1, 0.5**0.5))
    run = cfl.integrate(field, [1e9, 1, 0], 1, tol=1e-12)
    assert 1e-9 < abs(run.x[0] - 1e9 - 1e-6 * math.sin(1)) < run.bound


def test_the_rounding_of_a_clock_by_hand():
    """The time is no entry of x, so only its effect on the waves counts."""
    field = make("sin(x - t)")
    request = Request(field, 0, 1).moved(field.dynamics, np.array([[0, 1e6]]))
    found = stepping._rounding(request, h=0.1, amplitude=1, norm=2)
    assert_allclose(found, 4 * np.finfo(float).eps * 1e6 * 0.1 * 2, rtol=1e-4)


def test_what_a_step_allows_for_itself_is_counted(monkeypatch):
    call = steps.SeriesStep.__call__
    monkeypatch.setattr(stepping, "linear_route", lambda *_, **__: None)
    monkeypatch.setattr(
        steps.SeriesStep, "__call__", lambda *a: steps.Lead(call(*a).values + 1e-5, 1e-5)
    )
    field, t = make("sin(x)"), [0.01, 2]
    run = cfl.integrate(field, 0.01, t)
    assert (abs(run.x - cfl.reference(field, 0.01, t).x) <= run.bound).all()


@pytest.mark.parametrize("route, tail", [("series", 1e-6), ("series", 1e-15), ("matrix", 0)])
@pytest.mark.parametrize("h", [1e-3, 0.15])
def test_a_step_allows_for_its_own_interpolation_and_rounding(route, tail, h):
    """At this order the cut is far below rounding."""
    field, x0, samples = make("sin(x)"), np.linspace(0.1, 3, 20)[:, None], np.array([0.3 * h, h])
    if route == "matrix":
        step = steps.MatrixStep(reduced.reduce_fully(field, 30), samples)
    else:
        step = steps.SeriesStep(series.Series(field.dynamics, 30, x0, h, tail), samples)
    lead = step(x0, np.zeros(0))
    with mpmath.workdps(40):
        starts = map(mpmath.mpf, x0.ravel())
        exact = [2 * mpmath.atan(mpmath.tan(x / 2) * mpmath.exp(0.3 * h)) - x for x in starts]
    assert abs(lead.values[0, 0] - np.array(exact, float)).max() <= lead.allowance


def test_a_series_without_a_tail_still_allows_for_rounding():
    g, at_rest = make("sin(x)").dynamics, np.zeros((1, 1))
    step = steps.SeriesStep(series.Series(g, 5, at_rest, 1e-3), np.array([1e-3]))
    assert step(at_rest, np.zeros(0)).allowance >= 8 * np.finfo(float).eps
