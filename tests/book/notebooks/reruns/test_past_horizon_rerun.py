"""Chapter 16 agrees with independent values, and praises the taper only where it helps."""

import json

import mpmath
import numpy as np
import pytest

import cfl
from cfl_book.page import parameters
from cfl_book.run import options

REMARK = "the plain section keeps all these errors below 0.001"


@pytest.mark.parametrize(
    "field, t_max, taper, order, expected",
    [
        ("sin(2*x)", 0.9, 0.9, 101, [62, 6.5e-9, 6.9e-9]),
        ("sin(2*x)", 1.5, 1.5, 61, [2.8e7, 0.015, 0.019]),
        ("0.5 - sin(x)", 2, 1.05, 61, [4e5, 6.6e-5, 3.4e-8]),
    ],
)
def test_reference_values(rerun, field, t_max, taper, order, expected):
    run = rerun("past_horizon", field=field, t_max=t_max, taper=taper, order=order)
    found = [run.results[f"error_{name}"] for name in ("plain", "tapered", "conventional")]
    assert found == pytest.approx(expected, rel=0.04)
    assert "The taper lowers the error." in run.visible
    assert "may be rounding" not in run.visible


def test_the_sum_is_the_taylor_polynomial_in_u(rerun):
    """For ω − sin x the wave obeys a Riccati equation, whose solution mpmath expands."""
    code = rerun("past_horizon", order=1).namespace
    weights = [1, 0.93200504, 0.85010515, 0.50414266, 0.40124035]
    assert code["taper_weights"](4, 0.9) == pytest.approx(weights)
    assert code["common_factor"](cfl.Field.from_expression("1/(2 - cos(3*x))")) == 3

    omega, x0, t, a, order = 0.5, 1.0, 2, 1.05, 61

    def wave(u):
        eta = mpmath.atanh(u * mpmath.tanh(a)) / a
        rate = mpmath.sqrt(eta**2 - omega**2) / 2
        cosh = mpmath.cosh(rate * t)
        sinh = mpmath.sinh(rate * t) / (2 * rate)
        z0 = mpmath.expj(x0)
        numerator = cosh * z0 + sinh * (1j * omega * z0 + eta)
        return numerator / (cosh + sinh * (eta * z0 - 1j * omega))

    with mpmath.workdps(60):  # Cauchy's integral formula, on the circle |u| = 1/2
        points = [root / 2 for root in mpmath.unitroots(128)]
        exact = sum(wave(u) * sum(u**-k for k in range(order)) for u in points) / len(points)
    field = cfl.Field.from_expression(f"{omega} - sin(x)")
    (terms,) = code["series_terms"](field, order, np.array([x0]), [t])
    assert abs(code["tapered_sum"](terms, a)[0] - complex(exact)) < 1e-10


def test_too_weak_a_taper_is_not_praised(rerun):
    run = rerun("past_horizon", field="0.5 - sin(x)", t_max=2, taper=0.6)
    assert run.results["error_tapered"] == pytest.approx(9.5, rel=0.02)
    assert "the tapered section is of no use" in run.visible
    assert "This rule chooses a = 1.05" in run.visible
    assert REMARK in run.folded and REMARK not in run.visible


def test_a_taper_can_harm_before_the_horizon(rerun):
    run = rerun("past_horizon", t_max=0.3, taper=2, order=21)
    assert "The taper raises the error." in run.visible


def test_no_taper_is_the_papers_section(rerun):
    results = rerun("past_horizon", taper=0, order=21).results
    assert results["error_tapered"] == results["error_plain"] == pytest.approx(0.6, rel=0.02)


def test_the_page_admits_that_the_distance_misleads(rerun):
    run = rerun("past_horizon", t_max=1.5, taper=1.5, order=21)
    assert "Here the distance misleads." in run.visible


def test_rounding_does_not_pass_for_divergence(rerun):
    run = rerun("past_horizon", field="sin(x)", t_max=3, taper=1.5, order=101)
    assert "may be rounding" in run.visible


@pytest.mark.parametrize("field", ["11*sin(x)", "sin(x) + cos(t)", "sin(101*x)", "1"])
def test_a_field_that_the_chapter_cannot_take_is_refused(field):
    with pytest.raises(ValueError, match="parameter field"):
        parameters.resolve("past_horizon", {"field": field})


@pytest.mark.parametrize(
    "values, passed_on",
    [
        ({"field": "50 + sin(x)"}, []),
        ({"field": "9 + sin(x)", "t_max": 5}, ["field", "t_max"]),
        ({"t_max": 30, "order": 8}, ["order"]),
    ],
)
def test_values_for_older_chapters_do_not_stop_a_build(tmp_path, values, passed_on):
    file = tmp_path / "parameters.json"
    file.write_text(json.dumps(values))
    chosen = options.for_book(file)["past_horizon"]
    assert list(chosen) == passed_on
    parameters.resolve("past_horizon", chosen)  # it raises for a value outside the limits
