"""Heat maps over the initial phase and time."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh

from cfl.numerics.checks import Array

from ...page import text
from .base import COLORMAP, Plot, canvas, styled

_LOG_ERRORS = (-5, 1)  # the range to which the paper clips its Figure 1
_FACTORS = (0.6, 1.4)  # a range of factors per order with 1 in the middle, where it is white
_SAMPLED_PHASES = np.array([0.55, 0.65, 0.75, 0.85])  # as shares of the axis, around π/4


def _heat_map(
    ax: Axes, phases: Array, t: Array, values: Array, colormap: str, limits: tuple[float, float]
) -> QuadMesh:
    """Draw values of shape (phases, times), with the phase across and the time upward."""
    ax.set_xticks(np.pi / 4 * np.arange(-2, 3), ["−π/2", "−π/4", "0", "π/4", "π/2"])
    ax.set(xlim=(phases[0], phases[-1]), ylim=(t[0], t[-1]))
    low, high = limits
    return ax.pcolormesh(phases, t, values.T, rasterized=True, cmap=colormap, vmin=low, vmax=high)


@styled
def error_maps(phases: Array, t: Array, omegas: Sequence[float], maps: Mapping[str, Array]) -> Plot:
    """Draw Figure 1: a row for each lift and a column for each ω₁, on one colour scale."""
    figure = canvas(len(omegas), height=2.4 * len(maps))
    axes = figure.subplots(len(maps), len(omegas), squeeze=False, sharex=True, sharey=True)
    is_crowded = len(omegas) > 2
    separator = "\n" if is_crowded else " "
    for row, (lift, panels) in zip(axes, maps.items(), strict=True):
        for ax, omega, log_errors in zip(row, omegas, panels, strict=True):
            mesh = _heat_map(ax, phases, t, log_errors, COLORMAP, _LOG_ERRORS)
            ax.set_title(f"{lift},{separator}ω₁ = {text.num(omega, 3)}")
        row[0].set_ylabel("time t")
    for ax in axes[-1]:
        if is_crowded:
            ax.set_xticks([-np.pi / 2, 0, np.pi / 2], ["−π/2", "0", "π/2"])
        ax.set_xlabel("initial phase θ₀")
    figure.colorbar(mesh, ax=axes, label="log₁₀ of the largest error so far", aspect=40)
    data = {"phases": phases, "t": t, "omegas": np.array(omegas), **maps}
    alt = "Heat maps of the error over initial phase and time, for three lifts and each frequency."
    return Plot(figure, data, [_table_of_errors(omegas, maps)], alt)


def _table_of_errors(omegas: Sequence[float], maps: Mapping[str, Array]) -> str:
    rows: list[list[text.Cell]] = []
    for lift, panels in maps.items():
        for omega, log_errors in zip(omegas, panels, strict=True):
            final = 10 ** log_errors[:, -1]
            accurate = text.percent((log_errors < -3).mean())
            rows.append([lift, omega, text.err(np.median(final)), text.err(final.max()), accurate])
    header = ["lift", "ω₁", "median final error", "worst final error", "area below 0.001"]
    return text.table(header, rows)


@styled
def convergence_map(phases: Array, t: Array, rate: Array, horizon: Array) -> Plot:
    """Draw the measured factor by which one more order changes the error, and the exact horizon."""
    figure = canvas(1, height=4.0)
    ax = figure.subplots()
    mesh = _heat_map(ax, phases, t, rate, "RdBu_r", _FACTORS)
    finite_horizon = np.minimum(horizon, 2 * t[-1])
    ax.plot(phases, finite_horizon, color="black", label="exact horizon t*")
    ax.axhline(1, color="black", linestyle=":", label="t = 1, as the paper states")
    ax.set(xlabel="initial phase θ₀", ylabel="time t")
    ax.legend(loc="lower center", ncols=2, framealpha=0.9)
    figure.colorbar(mesh, label="error factor per order", extend="both")

    rows = []
    for i in (len(phases) * _SAMPLED_PHASES).astype(int):
        diverging = t[rate[i] > 1]
        first = text.fixed(diverging.min()) if diverging.size else "none"
        rows.append([text.fixed(phases[i]), text.fixed(horizon[i]), first])
    table = text.table(["θ₀", "exact horizon", "first time with a factor above 1"], rows)
    data = {"phases": phases, "t": t, "rate": rate, "horizon": horizon}
    alt = "Heat map of the convergence rate. Divergence begins at the curve of the exact horizon."
    return Plot(figure, data, [table], alt)
