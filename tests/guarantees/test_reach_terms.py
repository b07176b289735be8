"""Each term of the bounds behind reach, in a case where it is the term that matters.

The allowances for rounding overlap, so no result shows that one of them is missing. Each is held to
the least that it must be: one rounding of the largest number that enters its sum.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cfl
from cfl.fields.formulas.quantities import Quantities, read_quantities
from cfl.guarantees.quantities import both, the_variables
from cfl.guarantees.reach.cells import Cells, Quantified
from cfl.guarantees.reach.frame import CellFrame
from cfl.guarantees.reach.planning import Planner
from cfl.guarantees.reach.step import CellStep
from cfl.guarantees.reach.terms import Expansion
from cfl.numerics.checks import EPSILON

END = np.ones(1)  # of a step, as a value of s


def make(formulas, variables="x", **options):
    return cfl.Field.from_expression(formulas, variables=variables, **options)


class Case:
    """One step for one quantity. The speeds are the limits during it."""

    def __init__(self, field, of, h=1e-12, speeds=(), accuracy=1e-20):
        g = field.dynamics
        f = read_quantities(of, g) if isinstance(of, str) else of
        self.frame = CellFrame(g, np.zeros((2, field.dimension)), f)
        expansion = Expansion(g, both(the_variables(g), f), self.frame)
        self.series = expansion.series(h, np.array(speeds, float), accuracy, room=10_000)
        self.step = CellStep(self.series, g.layout, self.frame)

    def ends(self, cells, first=END, last=END, now=0.0):
        """The outer and the inner upper end."""
        ends = Quantified(cells, self.step, self.frame, now).between(first, last)
        return ends.outer[0, 0, 0, 0], ends.inner[0, 0, 0, 0]


def cell(centre, half=0.0, error=0.0):
    centre = np.array([centre], float)
    cells = Cells.of_boxes(centre - half, centre + half)
    return replace(cells, errors=cells.errors._replace(radii=np.zeros_like(centre) + error))


STILL = cfl.kuramoto([0, 0], 0)
SHAKEN = make("1e9*cos(x), 1e9*cos(x)", "x, y")
PUSHED = make("v, 1 + 1e-30*sin(x)", "x, v")  # a field with a velocity must have a sine


@pytest.mark.parametrize(
    "field, of, speeds",
    [
        (SHAKEN, "x - y", []),
        (SHAKEN, "cos(x - y)", []),
        (make("v, v, 1e-30*sin(x)", "x, y, v"), "cos(x - y)", [1e9]),
        (make("1e9"), "cos(x)", []),
    ],
)
def test_the_series_counts_its_products_before_they_cancel(field, of, speeds):
    series = Case(field, of, speeds=speeds).series
    assert series.errors[1, -1] >= EPSILON * 1e9 * series.h


def test_the_series_counts_its_later_products_too():
    series = Case(SHAKEN, "x").series
    assert series.errors[2, -1] >= EPSILON * (1e9 * series.h) ** 2 / 2


def test_a_dropped_term_counts_at_its_largest_speed():
    series = Case(PUSHED, "x", h=1, speeds=[100], accuracy=10).series
    assert series.errors[1, -1] >= 100


BEAT = Quantities(np.zeros((1, 1)), np.array([[1, -1], [-1, 1]]), np.full((2, 1), 0.5 + 0j), False)


@pytest.mark.parametrize(
    "case, extents, now",
    [
        (lambda: Case(STILL, "1e6*cos(x1)"), [0, 0], 0),
        (lambda: Case(STILL, "cos(1000000*x1)"), [0, 0], 0),
        (lambda: Case(STILL, "x1 - x2"), [1e6, 1e6], 0),
        (lambda: Case(STILL, "cos(x1 - x2)"), [1e6, 1e6], 0),
        (lambda: Case(make("0", frequencies=[1, 1.000001]), BEAT), [1e6], 0),
        (lambda: Case(make("1"), "cos(x)", accuracy=1e-3), [0], 1e6),
        (lambda: Case(PUSHED, "v", speeds=[1]), [0, 0], 1e6),
    ],
    ids=["terms", "phases", "slopes", "angles", "beat", "turning", "time"],
)
def test_a_step_allows_for_each_large_number(case, extents, now):
    assert case().step.rounding(np.array([extents]), now)[0, -1] >= EPSILON * 1e6


def test_a_cell_allows_for_its_corners_and_for_each_step():
    corner = np.full((1, 2), 1e6)
    assert (Cells.of_boxes(corner, corner).errors.radii >= EPSILON * 1e6).all()

    case = Case(STILL, "x1")
    for cells in (cell([1e6, 1e6]), cell([0, 0], half=1e6)):
        after = cells.advanced(case.step, 0, cells.bend(case.step.state_curvature))
        assert (after.errors.radii >= EPSILON * 1e6).all()
        outer, inner = case.ends(cells)
        assert inner < 1e6 < outer


def test_the_error_of_a_cell_widens_the_outer_end_and_narrows_the_inner_one():
    assert_allclose(Case(STILL, "x1").ends(cell([0, 0], half=1, error=0.25)), [1.25, 0.75])


def test_the_bend_allows_for_a_long_edge_along_which_nothing_changes():
    cells = replace(cell([0, 0]), edges=np.array([[[1e6, 0], [1e6, 0]]]))
    curvature = Case(STILL, "cos(x1 - x2)").step.first_curvature
    assert EPSILON * 1e12 <= cells.bend(curvature).total < 1


@pytest.mark.parametrize("side", ["half", "error"])
def test_the_bend_of_a_wave_at_its_trough(side):
    """It is exactly ½δ² for small δ, and here δ = x1 + x2 needs the products of the two edges."""
    outer, _ = Case(STILL, "-cos(x1 + x2)").ends(cell([0, 0], **{side: 0.01}))
    assert -np.cos(0.02) <= outer < -np.cos(0.0201)


def test_each_curvature_grows_with_the_speed():
    field = make("0, 0, v*cos(x)", "x, v, y")
    step = Case(field, "y + v*cos(x)", h=1, speeds=[10]).step
    assert step.state_curvature[2, 0, 0] >= 10
    assert step.first_curvature[0, 0, 0] >= 10 and step.later_curvature[0, 0, 0] >= 10


def test_the_curvature_of_a_wave_times_a_velocity_holds_in_every_direction():
    S = Case(PUSHED, "v*cos(x)", speeds=[3]).step.first_curvature[0]
    for x in np.linspace(0, 2 * np.pi, 50):
        hessian = np.array([[-3 * np.cos(x), -np.sin(x)], [-np.sin(x), 0]])
        assert np.linalg.eigvalsh(S - hessian).min() >= -1e-12


def test_the_curvature_of_a_square_of_a_velocity():
    squared = Quantities(np.zeros((2, 1)), np.array([[0, 2]]), np.ones((1, 1), complex), False)
    assert_allclose(Case(PUSHED, squared, speeds=[2]).step.first_curvature[0, 1, 1], 2)


def test_the_bend_that_arises_during_a_step():
    field = make("0, -cos(x)", "x, y")
    case, cells = Case(field, "y", h=1), cell([0, 0], half=[0.1, 0])
    assert case.ends(cells)[0] >= -np.cos(0.1)
    after = cells.advanced(case.step, 0, cells.bend(case.step.state_curvature))
    assert after.errors.half_widths[0, 1] >= 1 - np.cos(0.1)


def test_the_truncation_of_a_crude_step_reaches_the_ends_and_the_next_cell():
    field = make("cos(x)")
    case, cells = Case(field, "x", h=0.3, accuracy=0.3), cell([0.5])
    exact = cfl.reference(field, 0.5, 0.3).x
    outer, inner = case.ends(cells)
    after = cells.advanced(case.step, 0, cells.bend(case.step.state_curvature))
    assert inner <= exact <= outer
    assert 1e-4 < abs(after.centres - exact) <= after.errors.radii


@pytest.mark.parametrize("length", [1, 0.1, 1e-3])
def test_a_peak_between_two_samples(length):
    peak = 0.3701 * length
    case = Case(make("1"), f"cos(x - {peak})", h=1)
    outer, inner = case.ends(cell([0]), np.zeros(1), length * END)
    assert inner < 1 <= outer < 1 + 2e-3 * length**2


def test_a_step_holds_for_the_speeds_that_are_gained_during_it():
    g = PUSHED.dynamics
    f = read_quantities("cos(x)", g)
    planner = Planner(g, CellFrame(g, np.zeros((2, 2)), f), f, end=1)
    planner.allow_speeds(np.array([5.0]))
    assert planner.step._series.speeds >= planner._speeds + planner.step.h > 5


def test_the_step_is_planned_anew_when_the_cells_outgrow_its_speeds():
    box = cfl.reach(make("v, v + 1e-30*sin(x)", "x, v"), [0, 1], [0, 1], 3, of="sin(x)")
    assert box.lower <= np.sin(np.expm1(3)) <= box.upper < box.lower + 1e-9


# With no work to spend, reach gives the crude range. Each case comes near one end of it.


def crude(field, lower, upper, t, **options):
    with pytest.warns(cfl.LooseBoundWarning, match="Raise effort"):
        return cfl.reach(field, lower, upper, t, effort=1e-12, **options)


@pytest.mark.parametrize(
    "formulas, start, of, exact",
    [
        ("v, 1", [0, 1], "x", 60),
        ("v, 1", [0, 1], "v", 11),
        ("v, 0.5*v", [0, 1], "v", np.exp(5)),
        ("v, 1", [0, 1], "v*cos(x - 60)", 11),
        ("cos(x), 1", [0, 0], "sin(x)", np.tanh(10)),
    ],
)
def test_the_crude_range(formulas, start, of, exact):
    field = make(f"{formulas}, 10*sin(y)", "x, v, y")
    box = crude(field, [*start, 0], [*start, 1], 10, of=[of, "y"])
    assert box.lower[0] <= exact <= box.upper[0]


def test_the_crude_range_of_a_speed_that_overflows():
    box = crude(make("v, v - sin(x)", "x, v"), [0, 2], [0, 2], 1000, of="v")
    assert box.upper == np.inf


@pytest.mark.parametrize(
    "rate, lower, upper, t",
    [(0.1, 0, 0, 3.0), (0, 0.1, 0.1, 3.0), (0, -0.1, 0.7, 3.0), (0.7, 0, 0, 1.1)],
)
@pytest.mark.parametrize("effort", [1, 1e-12])
@pytest.mark.filterwarnings("ignore::cfl.LooseBoundWarning")
def test_free_rotation_is_enclosed_to_the_last_bit(rate, lower, upper, t, effort):
    field = make(f"{rate}, 10*sin(y)", "x, y")
    box = cfl.reach(field, [lower, 1], [upper, 1], t, of="0.3*x", effort=effort, throughout=True)
    least, greatest = Fraction(lower), Fraction(upper) + Fraction(rate) * Fraction(t)
    assert Fraction(box.lower) <= Fraction(0.3) * least
    assert Fraction(box.upper) > Fraction(0.3) * greatest > box.upper - 1e-13


def test_a_steady_push_is_enclosed_to_the_last_bit():
    field = make("v, 0.1, 10*sin(y)", "x, v, y")
    box = crude(field, [0, 0, 1], [0, 0, 1], 3.0, of=["v", "y"])
    assert box.upper[0] > 0.1 * 3 * (1 + 2 * EPSILON)
