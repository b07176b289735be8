"""What the site computes for itself: the front page's picture and Figure 1."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import cfl
from cfl.numerics.checks import Array
from cfl.plotting import style
from cfl.solvers.error_measures import CEILING, FLOOR

from ..page import CARLEMAN_FOURIER, CLASSICAL, compare
from ..page.figures import files, parts
from .dark import darken

# Figure 1 looks as it does in Chapter 5, with a white line at each power of ten.
_CONTOURS = {"colors": "white", "linewidths": 0.6, "linestyles": "-", "alpha": 0.7}
_ROW_HEADING = {"weight": "bold", "rotation": 90, "ha": "right", "va": "center"}


def write(folder: Path) -> None:
    """Write the pictures, each with its dark twin, and the data of Figure 1."""
    errors = figure_one_data()
    _write_picture(figure_one(errors), folder, "figure1")
    _write_picture(idea(), folder, "idea")
    files.save_arrays(errors, folder, "figure1")


def _write_picture(figure: Figure, folder: Path, name: str) -> None:
    files.save_picture(figure, folder, name)
    light = (folder / f"{name}.png").read_bytes()
    dark = darken(light, parts.colour_scales(figure))
    (folder / f"{name}-dark.png").write_bytes(dark)


def figure_one_data() -> dict[str, Array]:
    """Compute the paper's Figure 1 at its own settings, whatever the chapters were given."""
    order = 10
    omegas = [0, 1]
    phases = np.linspace(-np.pi / 2, np.pi / 2, 401)
    times = np.linspace(0, 0.5, 101)
    errors = compare.figure_one(order, omegas, phases, times)
    return {"phases": phases, "t": times, "omegas": np.array(omegas), **errors}


@files.in_book_style
def figure_one(data: Mapping[str, Array]) -> Figure:
    """Draw Figure 1: a row for each lift and a column for each ω₁, on one colour scale."""
    phases = data["phases"]
    times = data["t"]
    lowest, highest = np.log10([FLOOR, CEILING])
    figure = Figure(figsize=(8, 6.9))
    axes = figure.subplots(len(compare.LIFTS), len(data["omegas"]), sharex=True, sharey=True)
    for row, lift in zip(axes, compare.LIFTS, strict=True):
        for ax, log_errors in zip(row, data[lift], strict=True):
            mesh = ax.pcolormesh(phases, times, log_errors.T, rasterized=True)
            mesh.set(cmap="viridis", clim=(lowest, highest))
            ax.contour(phases, times, log_errors.T, np.arange(lowest + 1, highest), **_CONTOURS)
        time_label = row[0].set_ylabel("time t")
        row[0].annotate(lift, (-0.5, 0.5), xycoords=time_label, **_ROW_HEADING)
    for column, omega in zip(axes.T, data["omegas"], strict=True):
        column[0].set_title(f"ω₁ = {omega}", weight="bold")
        column[-1].set_xticks([-np.pi / 2, 0, np.pi / 2], ["−π/2", "0", "π/2"])
        column[-1].set_xlabel("initial phase θ₀")
    figure.colorbar(mesh, ax=axes, label="log₁₀ of the largest error so far", aspect=40, pad=0.02)
    return figure


@files.in_book_style
def idea() -> Figure:
    """Draw the front page's picture: two lifts, from near the origin and from far away."""
    order = 10
    field = compare.pair(1)
    times = np.linspace(0, 0.6, 121)
    figure = Figure(figsize=(8, 3.2))
    near, far = figure.subplots(1, 2, sharey=True)
    for ax, x0 in [(near, 0.1), (far, 1.2)]:
        for name in (CLASSICAL, CARLEMAN_FOURIER):
            ax.plot(times, compare.LIFTS[name](field, order).solve(x0, times).x, **style(name))
        ax.plot(times, cfl.reference(field, x0, times).x, **style("reference"))
        ax.set(xlabel="time t", title=f"from x₀ = {x0}")
    near.set(ylabel="state x", ylim=(0, 2.5))  # the classical lift leaves these limits
    near.legend(loc="upper left")
    return figure
