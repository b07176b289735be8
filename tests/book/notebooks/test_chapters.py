"""Every chapter under other parameters. The cells run in this process, asserts and all."""

import re
from pathlib import Path

import numpy as np
import pytest

import cfl
from cfl.bounds.accumulated import LogNormAccumulation
from cfl.solvers import error_measures
from cfl_book.page import catalog, parameters, printed, text
from cfl_book.page.values import Number

SQUARE = Path(__file__).parents[2] / "data" / "edges-or-matrix.txt"
CHANGES = {
    "classical": {
        "field": "exp(sin(x))",
        "order": 5,
        "x0": -0.2,
        "x0_far": 2,
        "offset": -2,
        "r": 0.5,
        "t_max": 0.2,
    },
    "b_matrix": {"field": "1/(2 - cos(x))", "order": 3, "block": "1,6"},
    "theorem": {
        "field": "sin(x)",
        "analytic_field": "exp(cos(x))",
        "order": 5,
        "t_max": 0.01,
        "x0": -2,
        "constants": -3,
    },
    "multifrequency": {
        "field": "sin(sqrt(2)*x)",
        "planar_field": "sin(x2), -sin(x1)",
        "frequencies": "sqrt(2),1",
        "order": 3,
        "x0": 5,
        "t_max": 0.1,
    },
    "kuramoto": {
        "order": 5,
        "omegas": 2,
        "coupling": -1,
        "t_max": 0.2,
        "phases": 4,
        "times": 4,
        "trio_omegas": "1,2,3",
        "trio_coupling": -3,
        "trio_x0": "0,2,4",
    },
    "claims": {"phases": 12},
    "horizon": {"order": 5, "map_order": 12, "x0": 0, "t_max": 0.3, "fast_omega": -3},
    "networks": {
        "order": 5,
        "coupling": -5,
        "t_short": 0.01,
        "t_max": 0.5,
        "tol": 1e-4,
        "ensemble": 1,
        "seed": 1,
        "network": str(SQUARE),
        "reading": "matrix",
        "directed": True,
        "weight": None,
        "parallel": "add",
        "header": "yes",
    },
    "your_system": {
        "field": "sin(x2 - x1), cos(x1)",
        "frequencies": 0.5,
        "x0": -3,
        "order": 4,
        "t_max": 0.1,
        "tol": 1e-3,
        "variables": "a",
        "constants": "K=2",
    },
    "forcing": {"order": 5, "drive": 0, "rate": 2, "push": -3, "clearing": 0.1, "tol": 1e-4},
    "guarantees": {
        "order": 15,
        "noise": 0,
        "spread": 1,
        "half_width": 0.6,
        "limit": 0.1,
        "max_input": 1,
        "seed": 1,
    },
    "safety": {"fault_time": 1, "fault_jitter": 0.02, "friction": 1},
    "noise": {"noise": 2, "drive": 0, "rate": 3},
    "control": {"half_length": 0.3, "target": 1, "allowed_miss": 0.01, "order": 9},
    "past_horizon": {"field": "0.5 - sin(x)", "order": 9, "t_max": 0.3, "taper": 0},
    "from_data": {"trajectories": 10, "noise_level": 0.05, "threshold": 0.3, "order": 3},
}
# What some changes need beside them, on both sides of the comparison.
BESIDE = {
    "reading": {"network": str(SQUARE), "reading": "directed"},
    "network": {"reading": "edges"},
    "directed": {"network": str(SQUARE), "reading": "edges"},
    "weight": {"network": str(SQUARE), "reading": "edges"},
    "parallel": {"network": str(SQUARE.with_name("repeated-edge.txt"))},
    "header": {"network": str(SQUARE), "reading": "edges"},
    "variables": {"field": "1 + sin(t)"},
    "constants": {"field": "K*sin(x)", "constants": "K=1"},
}
QUICK = {
    "networks": {"t_max": 1, "ensemble": 1000},
    "forcing": {"rate": 3, "clearing": 0.2, "tol": 1e-6},
    "guarantees": {"order": 17, "noise": 0.5, "max_input": 3},
    "safety": {"fault_time": 1.5},
    "noise": {"noise": 1},
    "control": {"order": 7},
    "past_horizon": {"order": 21},
    "from_data": {"trajectories": 30, "order": 5},
}


@pytest.fixture
def outputs(run_cells):
    """Runs a chapter, and returns all the text that it computed."""

    def run(name, **changes):
        done = run_cells(catalog.paths()[name], **QUICK.get(name, {}) | changes)
        assert done.results
        # What only repeats the parameters is no effect of theirs.
        *before_rerun, _ = done.shown
        repeats = "These parameters are read"
        computed = [shown for shown in before_rerun if not shown.startswith(repeats)]
        return "\n".join(computed) + done.printed

    return run


def assert_every_number_is_defined(output):
    """The book's formatters have a word for NaN, and Python and NumPy print it as nan."""
    assert re.findall(rf".*\b(?:{text.UNDEFINED}|nanj?)\b.*", output) == []


def another_value(name, key):
    """Returns the value in CHANGES. A number that is not there goes halfway to its lower limit."""
    if key in CHANGES.get(name, {}):
        return CHANGES[name][key]
    kind = parameters.KINDS[name][key]
    assert isinstance(kind, Number), f"add a value for {key} to CHANGES"
    usual = QUICK.get(name, {}).get(key, parameters.default(catalog.notebook(name), key))
    halfway = (usual + (kind.low if usual > kind.low else kind.high)) / 2
    return int(halfway) if kind.whole else halfway


@pytest.mark.parametrize("name", catalog.paths())
def test_each_parameter_has_an_effect(outputs, name):
    before = outputs(name)
    for key in parameters.KINDS[name]:
        value = another_value(name, key)
        beside = BESIDE.get(key, {}) if name != "theorem" else {}
        other = outputs(name, **beside) if beside else before
        assert outputs(name, **beside | {key: value}) != other, key


@pytest.mark.parametrize("order", [1, 2, 30])
@pytest.mark.parametrize(
    "name", [name for name, kinds in parameters.KINDS.items() if "order" in kinds]
)
def test_other_orders_past_the_horizon(outputs, name, order):
    late = {"t_max": 2} if "t_max" in parameters.KINDS[name] else {}
    limits = parameters.KINDS[name]["order"]
    order = max(limits.low, min(order, limits.high))
    assert_every_number_is_defined(outputs(name, order=order, **late))


@pytest.mark.parametrize("write", [text.num, text.err, text.fixed, text.percent, str, np.array])
def test_the_check_for_nan_knows_every_way_to_write_it(write):
    with pytest.raises(AssertionError):
        assert_every_number_is_defined(f"The error is {write(np.nan)}.")


def test_the_check_for_nan_can_fail(outputs, monkeypatch):
    monkeypatch.setattr(printed, "kuramoto_D", lambda *_: np.nan)
    output = outputs("errata")  # its own asserts do not notice
    with pytest.raises(AssertionError):
        assert_every_number_is_defined(output)


def test_four_frequencies_and_negative_coupling(outputs):
    output = outputs("kuramoto", omegas="-3,0,0.5,1", coupling=-1, t_max=1.2)
    assert "| −3 | none: the phase drifts |" in output
    assert "| 0 | 0.000 (stable) and −1.571 (unstable) |" in output
    assert "at the paper's settings" not in output


def test_the_text_follows_the_horizon(outputs):
    assert "so the sections diverge" in outputs("horizon", map_order=12, t_max=0.8)
    assert "so the sections converge" in outputs("horizon", map_order=12, t_max=0.78)
    assert "and has no horizon. At order" in outputs("horizon", map_order=12, x0=0)


def test_the_classical_chapter_uses_an_r_that_the_field_allows(outputs):
    output = outputs("classical", field="1/(1.1-cos(x))", x0=0.5, t_max=0.001)
    # The poles at cos x = 1.1 allow no r below 1.1 − √(1.1² − 1) = 0.642.
    assert "No D exists for r = 0.25." in output
    assert "bound (1b) for r = 0.642" in output
    assert "| near the origin | 0.500 | no |" in output


def test_rounding_does_not_pass_for_divergence(outputs):
    assert "is 0.0015, against" in outputs("horizon", x0=0.001, t_max=3, map_order=60)


def test_the_check_of_the_accumulated_bound_can_fail(outputs, monkeypatch):
    grown = LogNormAccumulation._grown
    monkeypatch.setattr(LogNormAccumulation, "_grown", lambda *given: grown(*given) / 2)
    with pytest.raises(AssertionError):
        outputs("networks")


def test_a_lane_that_is_too_narrow_is_not_promised(outputs):
    output = outputs("control", allowed_miss=0.03)
    assert "outside the lane under each of the four plans" in output
    assert "proved to end in the lane" not in output


def test_a_limit_that_is_exceeded_is_not_called_safe(outputs):
    output = outputs("guarantees", limit=0.59)
    assert "**yes**" in output and "**no**" not in output


def test_a_longer_fault_is_not_called_safe(outputs):
    output = outputs("safety", fault_time=3.5, fault_jitter=0.01)
    assert "**passes it**" in output and "**safe**" not in output


def test_the_check_of_figure_1_can_fail(outputs, monkeypatch):
    monkeypatch.setattr(error_measures, "distance", lambda a, b, in_state: 2 * abs(a.z - b.z))
    with pytest.raises(AssertionError):
        outputs("kuramoto")


def test_the_check_of_the_constant_term_can_fail(outputs, monkeypatch):
    bound = cfl.theorem_bound
    monkeypatch.setattr(cfl, "theorem_bound", lambda *given: bound(*given) / 1000)
    with pytest.raises(AssertionError):
        outputs("errata")


@pytest.mark.parametrize(
    "changes, expected",
    [
        ({"field": "sin(2*x)", "t_max": 5}, "Carleman-Fourier, restarted steps"),
        ({"field": "0.5 - sin(x) + cos(0.7*t)"}, "do not cover forcing"),
        ({"field": "v, P - sin(a)", "variables": "a,v", "constants": "P=0.3"}, "has velocities"),
        ({"field": "v, 0.3 - sin(a)", "variables": "a v", "t_max": 10}, "accumulated bound of"),
    ],
)
def test_the_systems_that_people_have(outputs, changes, expected):
    assert expected in outputs("your_system", **changes)


def test_a_system_too_large_for_any_matrix(outputs):
    ring = ", ".join(f"sin(x{p % 8 + 1} - x{p})" for p in range(1, 9))
    output = outputs("your_system", field=ring, x0="1,2,3,4,5,6,7,9", order=20, t_max=3)
    assert "No classical matrix" in output and "No order is enough" in output
