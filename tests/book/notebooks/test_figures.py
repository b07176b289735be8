"""The chapters' figures and what a run saves of them, and the looks and diagrams that they use."""

import json
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from numpy.testing import assert_allclose, assert_array_equal

import cfl
from cfl import plotting
from cfl_book.page import OUTPUT_VARIABLE, catalog
from cfl_book.page.figures import files, notes, parts

DATA = Path(__file__).parents[2] / "data"
# For each release, the names of every chapter's results, figures and arrays.
RELEASES = [
    json.loads((DATA / f"notebooks-{version}" / "saved-names.json").read_text("utf-8"))
    for version in ("0.2.0", "0.3.0")
]
# Released arrays that are no longer saved, as their figure now shows something else.
RETIRED = {}  # such as {("chapter", "figure"): {"name of an array"}}

COLUMN = 8  # the width of a desktop's column, in the inches of a figure
LEAST_LETTERING = 9  # in points, which the column shows as 12 pixels
X = np.array([1.0, 2.0, 4.0])


def faults_of_size(figure):
    faults = set()
    texts = [text for text in figure.findobj(Text) if text.get_visible() and text.get_text()]
    if min(text.get_fontsize() for text in texts) < LEAST_LETTERING:
        faults.add("small lettering")
    if figure.get_figwidth() > COLUMN:
        faults.add("wider than the column")
    if len(parts.panels(figure)) > 1 and figure.get_figwidth() < COLUMN:
        faults.add("several panels that do not fill the column")
    return faults


def released_names(chapter):
    """Returns the results that any release saved for a chapter, and the arrays of each figure."""
    results = set()
    figures = {}
    for release in RELEASES:
        if chapter in release:
            results.update(release[chapter]["results"])
            for figure, arrays in release[chapter]["figures"].items():
                figures.setdefault(figure, set()).update(arrays)
    return results, figures


@pytest.mark.parametrize("name", catalog.paths())
def test_figures_are_legible_and_saved_under_their_released_names(
    name, run_cells, monkeypatch, tmp_path
):
    monkeypatch.setenv(OUTPUT_VARIABLE, str(tmp_path))
    monkeypatch.setattr(files, "render", lambda figure, kind: b"")
    run = run_cells(catalog.paths()[name])
    for figure in run.figures:
        assert faults_of_size(figure) == set()

    results, figures = released_names(name)
    assert results <= set(run.results)
    for figure, arrays in figures.items():
        for kind in ("png", "pdf"):
            assert (tmp_path / "figures" / f"{figure}.{kind}").exists()
        with np.load(tmp_path / "data" / f"{figure}.npz") as saved:
            assert arrays - set(saved) == RETIRED.get((name, figure), set())


@pytest.mark.parametrize(
    "width, panels, points, fault",
    [
        (9, 1, 10, "wider than the column"),
        (5.5, 2, 10, "several panels that do not fill the column"),
        (8, 2, 8, "small lettering"),
    ],
)
def test_a_figure_of_the_wrong_size_is_noticed(width, panels, points, fault):
    figure = Figure(figsize=(width, 3))
    figure.subplots(1, panels)
    figure.suptitle("errors", size=points)
    assert faults_of_size(figure) == {fault}


def test_curves_are_saved_by_their_labels():
    figure = Figure()
    top, bottom = figure.subplots(2, 1, sharex=True)
    top.plot(X, np.array([X, -X]).T)
    top.plot(X, X**2, label="square")
    top.axvline(3, label="no curve")
    top.set_title("powers")
    bottom.plot(X, 1 / X, label="inverse")
    bottom.plot([0, 1], [5, 6], label="elsewhere")
    bottom.set_xlabel("t")
    expected = {
        "powers: t": X,
        "powers: square": X**2,
        "powers: samples": [X, -X],
        "2: t": X,
        "2: inverse": 1 / X,
        "2: elsewhere": [5, 6],
        "2: elsewhere: t": [0, 1],
    }
    saved = files.arrays_of_curves(figure)
    assert saved.keys() == expected.keys()
    for name, array in expected.items():
        assert_array_equal(saved[name], array)


def test_maps_and_their_colour_bars_keep_their_colours():
    figure = Figure()
    curves, image = figure.subplots(1, 2)
    curves.plot(X)
    bar = figure.colorbar(image.imshow([X]))
    expected = [ax.get_position().extents for ax in (image, bar.ax)]
    assert_allclose(parts.colour_scales(figure), expected, atol=1e-4)


def test_notes_move_from_a_caption_to_its_picture():
    picture = {"data": {"image/png": ""}, "metadata": {"image/png": {"width": 5}}}
    warning = {"data": {"text/markdown": "a warning"}, "metadata": {}}
    caption = {"data": {"text/markdown": "Figure"}, "metadata": {notes.KEY: {"alt": "a curve"}}}
    notes.move_to_pictures([{"outputs": [picture, warning]}, {}, {"outputs": [caption]}])
    assert picture["metadata"] == {"image/png": {"width": 5, "alt": "a curve"}}
    assert caption["metadata"] == {}


def test_methods_differ_in_both_colour_and_dash():
    names = ["classical", "Carleman-Fourier", "conventional Fourier"]
    looks = [plotting.style(name) for name in [*names, "reference", "paper's bound", "bound"]]
    assert len({look["color"] for look in looks}) == len(looks)
    assert len({look["linestyle"] for look in looks}) == len(looks)
    with plt.style.context("cfl.book"):
        others = plt.rcParams["axes.prop_cycle"].by_key()["color"]
    assert {look["color"] for look in looks}.isdisjoint(others)


def test_a_look_can_be_changed_for_one_curve():
    assert plotting.style("bound", label="certificate")["label"] == "certificate"
    assert plotting.style("bound")["label"] == "bound"
    with pytest.raises(ValueError, match="choose from classical, "):
        plotting.style("clasical")


@pytest.mark.parametrize("detuning", [-0.95, -0.3, 0, 0.5, 0.95])
def test_no_arrow_of_a_phase_line_crosses_an_equilibrium(detuning):
    line, circle = Figure().subplots(1, 2)
    stable = np.arcsin(detuning)
    loop = cfl.Field.from_expression(f"{detuning} - sin(x)")
    plotting.phase_line(line, circle, loop, stable, np.copysign(np.pi, stable) - stable)
    assert len(line.texts) >= 5
    for arrow in line.texts:
        (start, _), (end, _) = arrow.xyann, arrow.xy
        speeds = detuning - np.sin([start, end])
        assert (speeds * (end - start) > 0).all()


def test_errors_descend_the_lattice():
    ax = Figure().subplots()
    sine = cfl.Field.from_expression("sin(x)")
    plotting.error_lattice(ax, sine, 2, [0.005, 0.006, 0.2, 3e-16, 0.4])
    labels = {text.get_position(): text.get_text() for text in ax.texts if text.get_text()}
    assert labels[1, 1] == "$z_1$\n0.005" and labels[-2, 2] == "$z_2^2$\n0.4"
    assert labels[0, 2] == "$z_1z_2$\n0" and labels[3, 3] == "$z_1^3$"

    # By (0e), the derivative of z₁ holds z₁² and z₁z₂. The constant z₁z₂ receives no error.
    arrows = [(text.xyann, text.xy) for text in ax.texts if not text.get_text()]
    assert {start for start, end in arrows if end == (1, 1)} == {(2, 2), (0, 2)}
    assert all(end != (0, 2) and end[1] == start[1] - 1 for start, end in arrows)

    with pytest.raises(ValueError, match="each of the 5 states of order 2"):
        plotting.error_lattice(ax, sine, 2, [0.1, 0.1])
