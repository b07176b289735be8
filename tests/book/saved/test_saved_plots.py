"""What each figure of the saved notebooks draws. The mutations show that these checks bite."""

import io

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.axes import Axes
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from scipy import sparse

import cfl
from cfl_book.page import CARLEMAN_FOURIER, CLASSICAL
from cfl_book.saved import plots
from cfl_book.site.dark import darken

X = np.array([1.0, 2.0, 4.0, 5.0])
PHASES, TIMES = np.linspace(-1.5, 1.5, 8), np.linspace(0, 1, 5)
SINE = cfl.Field.from_expression("sin(x)")


def picture(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB")).astype(int)


def colour_at(image, ax, x, y):
    """The rendered pixel at a point in data coordinates."""
    across, up = ax.figure.transFigure.inverted().transform(ax.transData.transform((x, y)))
    return image[int((1 - up) * len(image)), int(across * image.shape[1])]


def arrows(ax):
    return sorted((tuple(a.xyann), tuple(a.xy)) for a in ax.texts if hasattr(a, "xyann"))


def check_curves():
    panels = [
        plots.Panel(X, {CLASSICAL: X**2, "other": 1 / X}, "t", "error", marks={"here": 3}),
        plots.Panel(X + 1, {"other": -X}, "t", "state", scale="linear"),
    ]
    plot = plots.curves(*panels)
    for ax, panel in zip(plot.figure.axes, panels, strict=True):
        drawn = {line.get_label(): line.get_xydata() for line in ax.lines}
        for label, y in panel.series.items():
            assert_array_equal(drawn[label], np.column_stack([panel.x, y]))
            assert ax.get_ylim()[0] <= y.min() and y.max() <= ax.get_ylim()[1]
        assert (ax.get_ylabel(), ax.get_yscale()) == (panel.ylabel, panel.scale)
        assert not ax.xaxis_inverted()
    left, (legend,) = plot.figure.axes[0], plot.figure.legends
    assert list(left.lines[-1].get_xdata()) == [3, 3]
    keys = zip(legend.texts, legend.legend_handles, strict=True)
    assert {text.get_text(): key.get_color() for text, key in keys} == {
        line.get_label(): line.get_color() for line in left.lines[:2]
    }
    assert_array_equal(plot.data["1: other"], 1 / X)


def test_unlabelled_curves_become_a_cloud_behind_the_others():
    ax, paths = plt.figure().add_subplot(), np.array([X**2, -X])
    ax.plot(X, paths.T)
    ax.plot(X, 2 * X, label="mean")
    plt.close(ax.figure)
    plot = plots.curves(plots.panel_of(ax))
    assert_array_equal([line.get_ydata() for line in plot.figure.axes[0].lines], [*paths, 2 * X])
    assert [text.get_text() for text in plot.figure.legends[0].texts] == ["sampled paths", "mean"]
    assert_array_equal(plot.data["samples"], paths)


def check_error_maps():
    values = np.random.default_rng(0).uniform(-5, 1, (2, 2, len(PHASES), len(TIMES)))
    plot = plots.error_maps(PHASES, TIMES, [0, 3], {"first": values[0], "second": values[1]})
    image, palette = picture(plot.render("png")), plt.get_cmap(plots.COLORMAP)
    for ax, (lift, omega) in zip(plot.figure.axes, np.ndindex(2, 2), strict=False):
        assert ax.get_title() == f"{['first', 'second'][lift]}, ω₁ = {3 * omega}"
        assert not ax.xaxis_inverted() and not ax.yaxis_inverted()
        for i, j in [(1, 1), (2, 3), (6, 2)]:
            expected = palette((values[lift, omega, i, j] + 5) / 6, bytes=True)[:3]
            assert_allclose(colour_at(image, ax, PHASES[i], TIMES[j]), expected, atol=2)


def check_convergence_map():
    rate = np.where((PHASES[:, None] > 0) & (TIMES > 0.6), 1.3, 0.7)
    horizon = 0.3 + 0.05 * PHASES
    plot = plots.convergence_map(PHASES, TIMES, rate, horizon)
    image, ax = picture(plot.render("png")), plot.figure.axes[0]
    for x, t, diverges in [(1, 0.8, True), (-1, 0.8, False), (1, 0.5, False), (-1, 0.2, False)]:
        red, _, blue = colour_at(image, ax, x, t)
        assert (red > blue) == diverges
    assert_array_equal(ax.lines[0].get_xydata(), np.column_stack([PHASES, horizon]))


def check_patterns():
    matrix = sparse.csr_array(np.array([[1, 0, 2], [0, 0, 3], [0, 0, 0]]))
    (ax,) = plots.patterns({"M": matrix}).figure.axes
    assert sorted(ax.lines[0].get_xydata().tolist()) == [[1, 1], [3, 1], [3, 2]]  # column, row
    assert ax.yaxis_inverted() and not ax.xaxis_inverted()


def check_spectra():
    (ax,) = plots.spectra({CARLEMAN_FOURIER: np.array([1 + 2j, -3j])}).figure.axes
    assert ax.lines[-1].get_xydata().tolist() == [[1, 2], [0, -3]]


def check_block_matrix():
    model = cfl.carleman_fourier(cfl.Field.from_expression("1 + sin(x)"), 2)
    (ax,) = plots.block_matrix(model.matrix.toarray(), model.indices).figure.axes
    entries = {text.get_position(): text.get_text() for text in ax.texts}
    assert entries == {
        **{(0, 0): "i", (2, 0): "0.5", (3, 0): "−0.5"},
        **{(1, 1): "−i", (3, 1): "−0.5", (4, 1): "0.5", (2, 2): "2i", (4, 4): "−2i"},
    }
    labels = ["$z_1$", "$z_2$", "$z_1^2$", "$z_1z_2$", "$z_2^2$"]
    assert [label.get_text() for label in ax.get_yticklabels()] == labels
    assert ax.lines[0].get_ydata()[0] == 1.5 and ax.yaxis_inverted()


def check_lattices():
    top, bottom = plots.lattices(SINE, 1).figure.axes
    assert [(a[0], b[0]) for a, b in arrows(top)] == [(-1, -2), (-1, 0), (1, 0), (1, 2)]
    assert arrows(bottom) == [((n, 1), (n + step, 2)) for n in (-1, 1) for step in (-1, 1)]
    places = {text.get_text(): text.get_position() for text in bottom.texts}
    assert (places["$z_2$"], places["$z_1^2$"]) == ((-1, 1), (2, 2))


def check_phase_line():
    line, circle = plots.phase_line(SINE, np.pi, 0).figure.axes
    x, y = line.lines[1].get_xydata().T
    assert_allclose(y, np.sin(x), atol=1e-12)
    assert all((b[0] - a[0]) * np.sin(a[0] + 0.01) > 0 for a, b in arrows(line))
    assert all(b[0] < a[0] for a, b in arrows(circle))  # everything flows to z = −1
    stable = next(dot for dot in circle.lines if dot.get_markerfacecolor() == "black")
    assert_allclose(stable.get_xydata(), [[-1, 0]], atol=1e-12)


def check_network():
    places, angles = np.array([[0.0, 0], [1, 0], [0, 2]]), np.array([0.5, 2, -1])
    (ax,) = plots.network(places, np.array([[0, 2]]), {"now": angles}).figure.axes
    edges, hands = (np.array(lines.get_segments()) for lines in ax.collections)
    assert_array_equal(edges, [places[[0, 2]]])
    assert_array_equal(ax.lines[0].get_xydata(), hands[:, 0])
    assert_allclose(np.angle((hands[:, 1] - places) @ [1, 1j]), angles)


def check_escape():
    z = (1 + TIMES / 2) * np.exp(1j * TIMES)
    plot = plots.escape(TIMES, {4: z}, np.exp(1j * TIMES), 0.7)
    plane, size = plot.figure.axes
    assert_allclose(plane.lines[-1].get_xydata() @ [1, 1j], z)
    assert_allclose(size.lines[0].get_xydata(), np.column_stack([TIMES, 1 + TIMES / 2]))
    assert size.lines[1].get_xdata()[0] == 0.7


CHECKS = {name[6:]: check for name, check in globals().items() if name.startswith("check_")}
MUTATIONS = {
    "reversed": ("plot", lambda x, y, *rest: (x, np.flip(y), *rest)),
    "transposed": ("plot", lambda x, y, *rest: (y, x, *rest)),
    "turned by 180°": ("pcolormesh", lambda x, y, values: (x, y, np.flip(values))),
    "text transposed": ("text", lambda x, y, *rest: (y, x, *rest)),
    "arrows reversed": ("annotate", lambda text, end, start: (text, start, end)),
}


def test_every_kind_of_figure_has_a_check():
    helpers = {"COLORMAP", "STYLES", "Panel", "Plot", "panel_of"}
    assert CHECKS.keys() == set(plots.__all__) - helpers


@pytest.mark.parametrize("kind", CHECKS)
def test_the_figure_draws_its_data(kind):
    CHECKS[kind]()


@pytest.mark.parametrize(
    "mutation, kind",
    [
        *(("reversed", kind) for kind in ("curves", "spectra", "phase_line", "escape", "network")),
        *(("turned by 180°", kind) for kind in ("error_maps", "convergence_map")),
        ("transposed", "patterns"),
        ("text transposed", "block_matrix"),
        *(("arrows reversed", kind) for kind in ("lattices", "phase_line")),
    ],
)
def test_a_mutation_is_caught(mutation, kind, monkeypatch):
    name, change = MUTATIONS[mutation]
    draw = getattr(Axes, name)
    monkeypatch.setattr(Axes, name, lambda ax, *given, **k: draw(ax, *change(*given), **k))
    with pytest.raises(AssertionError):
        CHECKS[kind]()


def test_a_plain_matplotlib_figure_is_read_back():
    figure, ax = plt.subplots()
    plt.close(figure)
    ax.loglog(X, X**2, label="square")
    ax.axvline(3, label="mark")
    ax.set(xlabel="t", ylabel="y", title="left")
    panel = plots.panel_of(ax)
    assert (panel.xlabel, panel.ylabel, panel.title, panel.scale) == ("t", "y", "left", "log-log")
    assert panel.marks == {"mark": 3} and list(panel.series) == ["square"]
    assert_array_equal([panel.x, panel.series["square"]], [X, X**2])
    ax.plot(X + 1, X)
    with pytest.raises(ValueError, match="share their x"):
        plots.panel_of(ax)


def test_the_dark_twin_keeps_the_colour_scale():
    plot = plots.error_maps(PHASES, TIMES, [0], {"lift": np.full((1, 8, 5), -5.0)})
    png = plot.render("png")
    light, dark = picture(png), picture(darken(png, plot.colour_scales()))
    ax = plot.figure.axes[0]
    assert_array_equal(colour_at(dark, ax, 0, 0.5), colour_at(light, ax, 0, 0.5))
    assert dark[0, 0].max() < 30 and dark[light.max(axis=2) == 0].max() > 200
