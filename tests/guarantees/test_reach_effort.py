"""The limit on the work of reach, and what it says when a box is loose."""

import io
import re
import sys

import numpy as np
import pytest

import cfl
from cfl.guarantees.reach import budget, refinement

make = cfl.Field.from_expression
PENDULUM = make("v, -sin(x) - 0.1*v", variables="x, v")
SWING = (PENDULUM, [1, 0], [2.6, 0.5], [0.1, 0.2, 8, 10])
HARMONICS = [f"cos({k}*x)" for k in range(1, 101)]


def warned(*arguments, **options):
    with pytest.warns(cfl.LooseBoundWarning) as caught:
        box = cfl.reach(*arguments, **options)
    assert caught[0].filename == __file__
    return box, str(caught[0].message)


def test_the_warning_gives_the_worst_end_and_effort_mends_it():
    box, message = warned(*SWING, effort=0.005)
    assert message.startswith("at t = 10 ") and f"by {box.margin.max():.3g}, which" in message
    assert "tight up to t = 0.2." in message and "chaos" not in message
    assert message.endswith("Raise effort, or use a shorter t, or a smaller box")
    assert cfl.reach(*SWING).margin.max() < 0.01


def test_effort_passes_the_usual_limit(monkeypatch):
    monkeypatch.setattr(budget, "_MAX_WORK", 1e6)
    warned(*SWING)
    assert cfl.reach(*SWING, effort=100).margin.max() < 0.01


def test_no_effort_passes_the_limit_on_cells(monkeypatch):
    monkeypatch.setattr(refinement, "_MOST_CELLS", 8)
    assert "whatever the effort" in warned(*SWING, effort=1e300)[1]


def test_a_single_point_is_not_told_to_be_smaller():
    upright = (PENDULUM, [np.pi, 0], [np.pi, 0], [1, 30])
    assert warned(*upright)[1].endswith("near an unstable state. Use a shorter t")
    assert warned(*upright, effort=1e-4)[1].endswith("Raise effort, or use a shorter t")


def test_the_advice_names_what_took_the_work():
    t = np.linspace(0, 10, 2000)
    assert warned(*SWING[:3], t, effort=0.001)[1].endswith("fewer times")
    assert warned(*SWING, of="cos(50*x)", effort=0.001)[1].endswith("lower harmonics in of")


@pytest.mark.parametrize("effort", [0, -1, np.nan, np.inf, "2", True, None, [1, 2]])
def test_a_bad_effort(effort):
    with pytest.raises((TypeError, ValueError), match="^effort "):
        cfl.reach(*SWING, effort=effort)


@pytest.mark.parametrize("is_terminal", [True, False])
@pytest.mark.parametrize("is_long", [True, False])
def test_only_a_terminal_shows_progress_and_only_of_a_long_call(is_terminal, is_long, monkeypatch):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", stream)
    if is_long:
        monkeypatch.setattr(budget, "_LONG", 1e6)
    warned(*SWING, effort=0.005)
    lines = stream.getvalue().split("\r")[:-1]
    assert bool(lines) == (is_terminal and is_long)
    if lines:
        shares = [int(re.search(r"(\d+)% of its limit on work", line)[1]) for line in lines[:-1]]
        assert shares == sorted(set(shares)) and shares[-1] == 100
        assert lines[-1] == " " * len(lines[-2])


def test_many_times_cost_no_tightness():
    t = np.linspace(0, 10, 10_000)
    box = cfl.reach(PENDULUM, [1, 0], [1.1, 0.1], t, of=["x", "cos(x)"], throughout=True)
    x = cfl.reference(PENDULUM, [[1, 0], [1.1, 0], [1, 0.1], [1.1, 0.1]], t).x[:, 0]
    values = np.stack([x, np.cos(x)], axis=1)
    assert (box.lower <= values + 1e-11).all() and (values - 1e-11 <= box.upper).all()
    assert box.margin.max() < 1e-4


def test_the_faces_are_enough_only_for_a_quantity_that_is_linear_in_one_direction():
    still = cfl.kuramoto([0, 0], 0)
    assert cfl.reach(still, -1, 1, 1, of="cos(x1) + cos(x2)").upper >= 2
    for formula in ("cos(x1) + 0.1*x2", "cos(x1 - x2) + 0.05*x1 + 0.05*x2"):
        assert 1.1 <= cfl.reach(still, -1, 1, 1, of=formula).upper < 1.11


def test_harmonics_shorten_the_step_only_where_they_are_asked_for():
    loop = make("0.5 - sin(x)")
    box = cfl.reach(loop, 0, 0, 1100, of=HARMONICS[::-33])
    exact = np.cos(np.arange(100, 0, -33) * np.pi / 6)
    assert (box.lower <= exact).all() and (exact <= box.upper).all() and box.margin.max() < 1e-6
    with pytest.raises(ValueError, match="in of shorten the step by a factor of 75.*harmonics$"):
        cfl.reach(loop, 0, 0.1, 2000, of=HARMONICS, throughout=True)
    with pytest.raises(ValueError, match="Use a shorter t$"):
        cfl.reach(loop, 0, 0.1, 1e9, of=HARMONICS)
