"""A figure's description changes with what the figure holds, and not with rounding error."""

import numpy as np
import pytest
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch

from cfl_book.page.figures.description import UNREAD, describe

T = np.linspace(0, 2, 41)
GRID = np.add.outer(T**2, np.sin(T[:30]))
PATHS = np.outer(T, np.linspace(-1, 1, 9))  # as a whole, this cloud is its own mirror image


def described(draw, *arguments):
    figure = Figure()
    draw(figure.subplots(), *arguments)
    figure.draw_without_rendering()
    return describe(figure)


def test_the_description_of_a_small_figure():
    def draw(ax):
        ax.semilogy([1, 2, 3], [0.125, 3.4e-9, 1e-15], label="error")
        ax.axvline(2.5, label="T₀")
        ax.set(title="test", xlabel="order N", ylim=(1e-12, 1))
        ax.legend()

    assert described(draw).splitlines() == [
        'Panel 1 "test"',
        '  x axis "order N": linear',
        "  y axis: log, about 1e-12 to 1",
        '  Curve "error", 3 points',
        "    x 1    2     3",
        "    y 0.12 3e-09 <1e-10",
        '  Vertical line "T₀" at 2.5',
        '  Legend "error", "T₀"',
    ]


# Each draws something that depends on a sign s.
DRAWINGS = {
    "curve": lambda ax, s: ax.plot(T, s * T),
    "one point between the samples": lambda ax, s: ax.plot(T, T + s * (np.arange(41) == 3)),
    "tiny curve": lambda ax, s: ax.plot(T, s * 1e-5 * T),
    "curve beside a diverging one": lambda ax, s: (
        ax.plot(T, s * T / 9, T, 1e5**T),
        ax.set_ylim(-1, 1),
    ),
    "cloud": lambda ax, s: ax.plot(T, s * PATHS),
    "dots": lambda ax, s: ax.plot(T, s * T, "o"),
    "scatter": lambda ax, s: ax.scatter(T, s * T),
    "colours of a scatter": lambda ax, s: ax.scatter(T, T, c=s * T),
    "vertical mark": lambda ax, s: ax.axvline(s),
    "horizontal mark": lambda ax, s: ax.axhline(s),
    "band": lambda ax, s: ax.axvspan(0, s),
    "segments": lambda ax, s: ax.vlines(T, 0, s * T),
    "shading": lambda ax, s: ax.fill_between(T, s * T),
    "error bars": lambda ax, s: ax.errorbar(T, T, yerr=2 + s),
    "bars": lambda ax, s: ax.bar(T, s * T),
    "stairs": lambda ax, s: ax.stairs(T[::s]),
    "circle": lambda ax, s: ax.add_patch(Circle((0, 0), 2 + s)),
    "mesh": lambda ax, s: ax.pcolormesh(GRID[::s]),
    "place of a mesh": lambda ax, s: ax.pcolormesh(s * T[:30], T, GRID),
    "log colours": lambda ax, s: ax.pcolormesh(1 + GRID, norm=LogNorm() if s > 0 else None),
    "colour limits": lambda ax, s: ax.pcolormesh(GRID, vmin=s),
    "colour bar": lambda ax, s: ax.figure.colorbar(ax.pcolormesh(GRID), label=f"{s}"),
    "image": lambda ax, s: ax.imshow(GRID[:, ::s]),
    "origin of an image": lambda ax, s: ax.imshow(GRID, origin="upper" if s > 0 else "lower"),
    "contours": lambda ax, s: ax.contour(GRID, [2 + s]),
    "filled contours": lambda ax, s: ax.contourf(GRID[::s], [0, 1, 2]),
    "quiver": lambda ax, s: ax.quiver(T, T, s * T, T),
    "arrow": lambda ax, s: ax.annotate("", (s, 0), (-s, 0), arrowprops={}),
    "note": lambda ax, s: ax.annotate("here", (s, 0), (3, 3), textcoords="offset points"),
    "text": lambda ax, s: ax.text(s, 0, "here"),
    "axis labels": lambda ax, s: ax.set(xlabel="ab"[::s][0], ylabel="ab"[::s][1]),
    "tick labels": lambda ax, s: ax.set_xticks([0, 1], "ab"[::s]),
    "categories": lambda ax, s: ax.bar(list("ab"[::s]), [1, 2]),
    "scale": lambda ax, s: ax.set_yscale("log" if s > 0 else "linear"),
    "limits": lambda ax, s: ax.set_ylim(s, 5),
    "direction": lambda ax, s: ax.yaxis.set_inverted(s > 0),
    "legend": lambda ax, s: ax.legend(ax.plot(T, PATHS[:, :2]), "ab"[::s]),
    "legend of the figure": lambda ax, s: ax.figure.legend(ax.plot(T), [f"{s}"]),
    "title of the figure": lambda ax, s: ax.figure.suptitle(f"{s}"),
    "inset": lambda ax, s: ax.inset_axes([0, 0, 0.5, 0.5]).plot(T, s * T),
    "second axis": lambda ax, s: ax.twinx().plot(T, s * T),
}


@pytest.mark.parametrize("name", DRAWINGS)
def test_a_change_shows(name):
    before = described(DRAWINGS[name], 1)
    assert before == described(DRAWINGS[name], 1) != described(DRAWINGS[name], -1)
    assert UNREAD not in before


def noise(rng, size=T.size):
    return 1e-14 * rng.normal(size=size)


# Each draws something that holds rounding error.
NOISY = {
    "ties": lambda ax, rng: ax.plot(T, 0.125 + T + noise(rng)),
    "a span of exactly one": lambda ax, rng: ax.plot(T, np.sqrt(T / 2) + noise(rng)),
    "nothing but noise": lambda ax, rng: ax.plot(T, noise(rng)),
    "errors down to rounding": lambda ax, rng: ax.semilogy(T, abs(1e-9**T + noise(rng))),
    "one limit left to matplotlib": lambda ax, rng: (
        ax.semilogy(T, abs(1e-9**T + noise(rng))),
        ax.set_ylim(bottom=1e-12),
    ),
    "a diverged section": lambda ax, rng: ax.semilogy(T, np.where(T < 1, 1, 1e9 * rng.random())),
    "eigenvalues in any order": lambda ax, rng: ax.plot(noise(rng), rng.permutation(T), "o"),
    "a map": lambda ax, rng: ax.pcolormesh(GRID + noise(rng, GRID.shape)),
}


@pytest.mark.parametrize("name", NOISY)
def test_rounding_does_not_show(name):
    descriptions = {described(NOISY[name], np.random.default_rng(seed)) for seed in range(5)}
    assert len(descriptions) == 1


def test_a_curve_with_no_defined_point_says_so():
    assert "y undefined" in described(lambda ax: ax.plot(T, np.nan * T))
    assert "undefined" not in described(lambda ax: ax.plot(T, np.where(T < 1, np.nan, T)))


def test_an_artist_that_cannot_be_read_says_so():
    assert UNREAD in described(lambda ax: ax.add_patch(FancyArrowPatch((0, 0), (1, 1))))
