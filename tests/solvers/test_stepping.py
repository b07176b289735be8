"""Long runs, and their accumulated bound against measured errors."""

import networkx as nx
import numpy as np
import pytest
from examples import ALL_KINDS, pair, random_field, random_states
from numpy.testing import assert_allclose

import cfl
from cfl.lifts import reduced
from cfl.solvers import stepping, steps


@pytest.mark.parametrize("kind", ALL_KINDS)
def test_integrate_stays_within_its_bound(kind):
    field, t = random_field(kind, 5), np.array([4, 0, 0.01, 0.7, 2])
    x0 = random_states(field, 6)
    result = cfl.integrate(field, x0, t, tol=1e-6)
    error = abs(result.x - cfl.reference(field, x0, t).x).reshape(-1, len(t)).max(axis=0)
    assert (error <= result.bound + 1e-11).all()
    assert error.max() < 1e-4
    assert_allclose(result.steps * result.step_size, 4)
    assert cfl.error_bound(field, result.order, result.step_size) <= 1e-6


def test_integrate_against_the_closed_form_and_with_fast_rotation():
    x0 = np.linspace(-1.5, 1.5, 100)
    x = cfl.integrate(pair(), x0, 10, tol=1e-11).x
    assert_allclose(x, np.arctan(np.tan(x0) * np.exp(20)), atol=1e-10)
    assert_allclose(cfl.integrate(pair(50), 0.3, 5).x, cfl.reference(pair(50), 0.3, 5).x, atol=1e-8)


@pytest.mark.parametrize("tol", [0, -1, 1e-20, 2, np.nan])
def test_bad_tolerances(tol):
    with pytest.raises(ValueError, match="tol"):
        cfl.integrate(pair(), 0, 1, tol=tol)


def test_the_karate_club():
    rng, A = np.random.default_rng(0), nx.to_scipy_sparse_array(nx.karate_club_graph(), weight=None)
    club, x0 = cfl.kuramoto(rng.normal(0, 0.2, 34), 10, A), rng.uniform(-2.5, 2.5, 34)
    run = cfl.integrate(club, x0, 10)
    assert abs(run.x - cfl.reference(club, x0, 10).x).max() < run.bound < 1e-4


@pytest.mark.parametrize(
    "text, most", [("0.5 - sin(x)", 1e-7), ("1.5 - sin(x)", 1e-4), ("20 + sin(2*x)", 1e-4)]
)
def test_the_bound_stays_useful_whether_the_phase_locks_or_turns(text, most):
    field = cfl.Field.from_expression(text)
    run = cfl.integrate(field, 1, 200)
    assert abs(run.x - cfl.reference(field, 1, 200).x) < run.bound < most


@pytest.mark.parametrize("order, tol", [(1, 1e-2), (3, 1e-4), (7, 1e-3), (9, 0.5)])
@pytest.mark.filterwarnings("ignore::cfl.LooseBoundWarning")
def test_the_bound_holds_on_leaving_an_unstable_point(order, tol):
    """Errors are large at these orders, and the flow amplifies them by up to e⁶."""
    t = np.linspace(0, 3, 50)
    for x0 in (0.002, 0.05, 0.4):
        run = cfl.integrate(pair(0.1), x0 - 0.05, t, tol=tol, order=order)
        assert (abs(run.x - cfl.reference(pair(0.1), x0 - 0.05, t).x) <= run.bound).all()


def pushing(call, push):
    def pushed(*arguments):
        lead = call(*arguments)
        return lead._replace(values=lead.values + push)

    return pushed


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ALL_KINDS)
def test_the_bound_covers_a_push_of_the_full_local_error(kind, seed, monkeypatch):
    """Every step is made to err by nearly all that the entrywise bound allows it."""
    field, t, tol = random_field(kind, seed), np.linspace(0, 6, 25), 1e-7
    x0 = random_states(field, 1, seed)
    clean = cfl.integrate(field, x0, t, tol=tol)
    with monkeypatch.context() as patch:
        push = 0.99 * cfl.error_bound(field, clean.order, clean.step_size)
        for route in (steps.MatrixStep, steps.SeriesStep):
            patch.setattr(route, "__call__", pushing(route.__call__, push))
        pushed = cfl.integrate(field, x0, t, tol=tol)
    gap = abs(pushed.x - clean.x).reshape(-1, len(t)).max(axis=0)
    assert (gap <= clean.bound + 2 * push).all()
    assert kind != "scalar" or gap[-1] > clean.bound[-1] / 30


@pytest.mark.parametrize("kind", [*ALL_KINDS, "all-to-all", "crowd", "repelling crowd"])
def test_the_logarithmic_norm_against_differences(kind):
    sizes = {"all-to-all": (5, 2), "crowd": (120, 2), "repelling crowd": (120, -2)}
    d, K = sizes.get(kind, (0, 0))
    field = cfl.kuramoto(np.zeros(d), K) if d else random_field(kind, 2)
    d = field.dimension
    for x in np.random.default_rng(0).uniform(-1, 1, (4, d)) * [[0.3], [1], [2], [9]]:
        J = (field(x + 1e-6 * np.eye(d)) - field(x - 1e-6 * np.eye(d))).T / 2e-6
        mu = (abs(J).sum(axis=1) + 2 * J.diagonal().clip(max=0)).max()
        (found,) = field.dynamics.log_norm(x[None])
        assert found >= mu - 1e-7 and (d > 100 or found <= mu + 1e-7)


@pytest.mark.parametrize("kind", ALL_KINDS)
def test_each_route_stays_within_the_bound(kind, monkeypatch):
    field, t = random_field(kind, 3), [0.9, 0, 0.31, 0.3]
    x0 = random_states(field, 5)
    for route in (lambda *_, **__: None, lambda g, N, *_, **__: reduced.reduce_fully(g, N)):
        monkeypatch.setattr(stepping, "linear_route", route)
        run = cfl.integrate(field, x0, t, order=11, tol=1e-6)
        assert (abs(run.x - cfl.reference(field, x0, t).x) <= run.bound).all()
        assert run.bound.max() < 0.1


@pytest.mark.filterwarnings("ignore::cfl.LooseBoundWarning")
def test_a_field_whose_series_never_ends_its_reach():
    field = cfl.Field.from_expression(["sin(x2)", "0"])  # the bound would allow steps of 20 radians
    assert_allclose(cfl.integrate(field, [0, 1], 100, order=80).x, [100 * np.sin(1), 1])
