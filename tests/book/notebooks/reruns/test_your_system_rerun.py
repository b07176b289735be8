"""Chapter 10 under other values: one section of each lift, and no word of the default field."""

import numpy as np
import pytest

import cfl
from cfl_book.page import own_system

PENDULUM = {"field": "v, 0.3 - 0.2*v - sin(a)", "variables": "a, v", "t_max": 10}


def legends(run):
    return [
        [text.get_text() for text in legend.get_texts()]
        for figure in run.figures
        for legend in figure.legends
    ]


def test_the_default_field(rerun):
    run = rerun("your_system")
    assert run.folded == ""
    assert "The conventional Fourier section lasts longest" in run.visible
    assert run.results["one_section_error"] == run.results["error_carleman_fourier"]
    assert not any("restarted steps" in labels for labels in legends(run))

    g = run.namespace["g"]
    lasts = run.results["one_section_lasts"]
    error = abs(cfl.solve(g, 1, lasts, order=10).z - cfl.reference(g, 1, lasts).z)
    assert error == pytest.approx(1e-6, rel=1e-5)

    # Its maps are those of the paper's Figure 1.
    for name, values in run.namespace["maps"].items():
        model = run.namespace["models"][name]
        expected = cfl.log_error(model, run.namespace["varied"], run.namespace["t"])
        assert values == pytest.approx(expected, abs=1e-6)


def test_a_pendulum(rerun):
    run = rerun("your_system", **PENDULUM)
    assert "a' = v\nv' = 0.3 - 0.2*v - sin(a)" in run.visible
    assert "loop of Chapter 0" in run.folded and "loop of Chapter 0" not in run.visible
    assert run.visible.count("leaves out**") == 1 and "No " not in run.printed
    assert "The classical section lasts longest" in run.visible
    assert ["restarted steps" in labels for labels in legends(run)] == [True, True]
    assert "| Carleman-Fourier, one section | 2.8×10⁵ |" in run.visible
    assert run.results["error_carleman_fourier"] < 1e-10 < 1e5 < run.results["one_section_error"]
    assert 0.4 < run.results["one_section_lasts"] < 0.5
    assert (run.namespace["initial_states"][:, 1] == 1).all()  # only the first variable is varied


@pytest.mark.parametrize("t_max, expected", [(0.9, False), (1.1, True)])
def test_the_results_tell_whether_the_chapter_restarted(rerun, t_max, expected):
    run = rerun("your_system", t_max=t_max)
    assert ("restarted steps" in run.namespace["solutions"]) == expected
    assert own_system.has_restarted(run.results | {"steps": 1}) == expected


def test_a_velocity_as_the_first_variable(rerun):
    run = rerun("your_system", field="-sin(a), v", variables="v, a", x0="0, 2.5")
    greatest_speed = abs(run.namespace["true_x"][0]).max()
    assert np.ptp(run.namespace["varied"]) == pytest.approx(2 * greatest_speed)
    assert "No other section here lasts as long" in run.visible


def test_a_lost_bound_has_a_reason_and_a_remedy_that_works(rerun):
    swing = {"field": "v, -sin(a)", "variables": "a, v", "x0": "3.1, 0", "t_max": 10, "order": 4}
    lost = rerun("your_system", **swing, tol=1e-3).visible
    assert "**no bound**" in lost and "Use a smaller `tol`" in lost and "is overflow" not in lost
    mended = rerun("your_system", **swing, tol=1e-9).visible
    assert "**no bound**" not in mended and "Use a smaller `tol`" not in mended


def test_the_time_does_not_depend_on_how_far_we_look(rerun):
    near = rerun("your_system", order=4, t_max=0.1).results["one_section_lasts"]
    far = rerun("your_system", order=4, t_max=30).results["one_section_lasts"]
    assert far == pytest.approx(near, rel=1e-3)


def test_sections_that_last_to_the_end(rerun):
    run = rerun("your_system", t_max=1e-4)
    assert run.results["one_section_lasts"] == 1e-4
    assert "all the way to the last time" in run.visible
    assert "The same is true of every other" in run.visible
    assert "fails far from it" in run.folded


def test_sections_that_fail_at_once(rerun):
    run = rerun("your_system", order=1, tol=1e-14)
    assert run.results["one_section_lasts"] == 0
    assert "too short a time to measure" in run.visible
    assert "Use a higher order or a larger `tol`" in run.visible
