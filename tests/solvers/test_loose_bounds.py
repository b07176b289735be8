"""What ``integrate`` says when it cannot give a useful bound, or cannot finish."""

import numpy as np
import pytest

import cfl

make = cfl.Field.from_expression
PENDULUM = make("v, -sin(x)", variables="x v")


def test_three_machines_that_settle_keep_a_useful_bound():
    pushes = [
        f"({P} - 0.5*v{i} - 4*(sin(a{i} - a{j}) + sin(a{i} - a{k})))/{m}"
        for m, P, i, j, k in [(2, 1, 1, 2, 3), (3, 0.5, 2, 1, 3), (1, -1.5, 3, 1, 2)]
    ]
    field = make(["v1", "v2", "v3", *pushes], variables="a1 a2 a3 v1 v2 v3")
    run = cfl.integrate(field, np.zeros(6), 50)
    assert abs(run.x - cfl.reference(field, np.zeros(6), 50).x).max() < run.bound < 1e-3


def test_an_infinite_bound_is_reported_with_advice_that_helps():
    with pytest.warns(cfl.LooseBoundWarning, match="t = 16, and reaches inf.*smaller tol") as seen:
        cfl.integrate(PENDULUM, [0, 2], [18, 1, 16])
    assert seen[0].filename == __file__
    assert cfl.integrate(PENDULUM, [0, 2], [18, 1, 16], tol=1e-12).bound.max() < 0.1


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_a_useless_bound_is_reported_in_any_units(unit):
    field = make("u*sin(x/u)", frequencies=1 / unit, constants={"u": unit})
    cfl.integrate(field, 0, 10)
    with pytest.warns(cfl.LooseBoundWarning, match="useless at t = 25"):
        cfl.integrate(field, 0, 25)


@pytest.mark.parametrize("x0, t, tol", [(0, 40, 2e-16), (1e16, 1, 1e-8)])
def test_a_smaller_tol_is_not_advised_against_rounding(x0, t, tol):
    with pytest.warns(cfl.LooseBoundWarning, match="comes from rounding"):
        cfl.integrate(make("sin(x)"), x0, t, tol=tol)


@pytest.mark.parametrize("damping", [1e4, 1e9])
def test_a_stiff_run_is_refused(damping):
    field = make("v, k*(0.5 - v - sin(x))", variables="x v", constants={"k": damping})
    with pytest.raises(ValueError, match="the limit is 100,000. The field is stiff"):
        cfl.integrate(field, [0, 0], 100)


def test_a_larger_tol_is_advised_only_where_it_can_help():
    with pytest.raises(ValueError, match="Use a shorter t$"):
        cfl.integrate(make("sin(x)"), 1, 1e6)
    with pytest.raises(ValueError, match="a larger tol"):
        cfl.integrate(make("sin(x)"), 1, 10, order=1)
