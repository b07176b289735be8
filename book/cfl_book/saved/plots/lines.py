"""Curves over a common axis."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import cycle
from math import ceil

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from cfl.numerics.checks import Array

from ...page import text
from .base import OTHERS, STYLES, Plot, Style, canvas, mark, open_frame, styled

_MOST_ACROSS = 3  # panels in a row
_MOST_MARKERS = 31  # on a curve; more would run together
_LONGEST_SHORT_LABEL = 21  # three labels of this length fit across a legend
_TABLE_COLUMNS = 4  # the places at which a table samples the curves

# The parts of a figure's height, in inches.
_MARGINS_HEIGHT = 0.9
_PANEL_HEIGHT = 2.2
_LEGEND_ROW_HEIGHT = 0.25

# Curves are clipped to these ranges, so that an overflow or an exact zero can still be drawn.
_DRAWN_LINEAR = (-1e3, 1e3)
_DRAWN_LOG = (1e-17, 1e100)
# A logarithmic axis starts within the first range, and ends at this value or below.
_LOG_AXIS_START = (1e-16, 1e2)
_LOG_AXIS_END = 1e4


@dataclass(frozen=True)
class Panel:
    """Curves over a common x.

    Attributes:
        series: the y of each curve, by its label.
        scale: "log" for errors, "count" for a logarithmic axis of counts, "linear" or "log-log".
        marks: the x of each vertical line, by its label.
        cloud: sampled paths, which are drawn faintly behind the curves.
    """

    x: ArrayLike
    series: Mapping[str, ArrayLike]
    xlabel: str
    ylabel: str
    title: str = ""
    scale: str = "log"
    marks: Mapping[str, float] = field(default_factory=dict)
    cloud: Sequence[ArrayLike] = ()


def panel_of(ax: Axes) -> Panel:
    """Read what was drawn with plain matplotlib: curves over one x, and ``axvline`` marks.

    Curves without a label are the cloud.
    """
    drawn = [line for line in ax.lines if line.get_transform() == ax.transData]
    x = np.asarray(drawn[0].get_xdata())
    if not all(np.array_equal(line.get_xdata(), x) for line in drawn):
        raise ValueError("page.show needs the curves of a panel to share their x; use plt.show")
    labelled = [line for line in drawn if not str(line.get_label()).startswith("_")]
    vertical = [line for line in ax.lines if line not in drawn]
    return Panel(
        x=x,
        series={str(line.get_label()): line.get_ydata() for line in labelled},
        xlabel=ax.get_xlabel(),
        ylabel=ax.get_ylabel(),
        title=ax.get_title(),
        scale="log-log" if ax.get_xscale() == "log" else ax.get_yscale(),
        marks={str(line.get_label()): np.ravel(line.get_xdata())[0] for line in vertical},
        cloud=[line.get_ydata() for line in drawn if line not in labelled],
    )


@styled
def curves(*panels: Panel) -> Plot:
    """Draw panels side by side, with one legend. If all show one quantity, they share its scale."""
    styles = _styles(panels)
    legend_columns = _legend_columns(list(styles))
    rows = ceil(len(panels) / _MOST_ACROSS)
    columns = ceil(len(panels) / rows)
    legend_rows = ceil(len(styles) / legend_columns)
    height = _MARGINS_HEIGHT + _PANEL_HEIGHT * rows + _LEGEND_ROW_HEIGHT * legend_rows
    one_scale = len({(panel.ylabel, panel.scale) for panel in panels}) == 1

    figure = canvas(columns, height)
    grid = figure.subplots(rows, columns, squeeze=False, sharey=one_scale)
    for unused in grid.flat[len(panels) :]:
        unused.remove()
    keys: dict[str, Line2D] = {}
    for position, (ax, panel) in enumerate(zip(figure.axes, panels, strict=True)):
        keys |= _draw_curves(ax, panel, styles)
        _draw_axes(ax, panel)
        if position % columns == 0 or not one_scale:
            ax.set_ylabel(panel.ylabel)
    for ax, panel in zip(figure.axes, panels, strict=True):
        _limit(ax, panels if one_scale else [panel])
    figure.legend(
        keys.values(), keys, loc="outside lower center", ncols=legend_columns, frameon=False
    )

    subjects = dict.fromkeys(f"{panel.ylabel} against {panel.xlabel}" for panel in panels)
    alt = f"Line plot of {'; '.join(subjects)}. Curves: {', '.join(keys)}."
    return Plot(figure, _data(panels), [_table(panel) for panel in panels], alt)


def _styles(panels: Sequence[Panel]) -> dict[str, Style]:
    """Give each label its method's look, or else the next spare one."""
    labels = dict.fromkeys(label for panel in panels for label in panel.series)
    spare = cycle(OTHERS)
    return {label: STYLES.get(label) or next(spare) for label in labels}


def _legend_columns(labels: Sequence[str]) -> int:
    are_short = max(map(len, labels)) <= _LONGEST_SHORT_LABEL
    return 3 if are_short and len(labels) != 4 else 2  # four look best as two pairs


def _draw_curves(ax: Axes, panel: Panel, styles: Mapping[str, Style]) -> dict[str, Line2D]:
    """Draw a panel's cloud and curves, and return a line for each entry of the legend."""
    x = np.asarray(panel.x)
    keys = {}
    if len(panel.cloud) > 0:
        keys["sampled paths"], *_ = ax.plot(
            x, np.asarray(panel.cloud).T, color="0.72", linewidth=0.6
        )
    low, high = _DRAWN_LINEAR if panel.scale == "linear" else _DRAWN_LOG
    for label, y in panel.series.items():
        style = styles[label]
        if len(x) > _MOST_MARKERS:
            style = style | {"marker": ""}
        clipped = np.asarray(y, float).clip(low, high)
        (keys[label],) = ax.plot(x, clipped, markersize=4, label=label, **style)
    return keys


def _draw_axes(ax: Axes, panel: Panel) -> None:
    """Set a panel's title, scales and ticks, and draw those of its marks that are in range."""
    x = np.asarray(panel.x)
    ax.set(xlabel=panel.xlabel, title=panel.title)
    ax.set_yscale("linear" if panel.scale == "linear" else "log")
    if panel.scale == "log-log":
        ax.set_xscale("log")
    else:
        is_whole = x.dtype.kind == "i"
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=is_whole, min_n_ticks=1))
    ax.grid(alpha=0.25)
    open_frame(ax)
    for label, place in panel.marks.items():
        if x.min() <= place <= x.max():
            mark(ax, place, label)


def _limit(ax: Axes, panels: Sequence[Panel]) -> None:
    """Keep a diverging curve, or rounding noise, from flattening the other curves of the panels."""
    y = np.concatenate([np.ravel(y) for panel in panels for y in panel.series.values()])
    y = y.astype(float)
    y = y[np.isfinite(y)]
    scale = panels[0].scale
    if scale.startswith("log") and (y > 0).any():
        low = np.clip(y[y > 0].min(), *_LOG_AXIS_START)
        high = np.clip(y.max(), low, _LOG_AXIS_END)
        ax.set_ylim(low / 3, 3 * high)  # half a decade of room at each end
    elif scale == "linear" and "reference" in panels[0].series:
        reference = np.concatenate([panel.series["reference"] for panel in panels])
        # An estimate stays in view while it is this near to the range of the true solution.
        leeway = 0.6 * np.ptp(reference) + 0.02
        room = 0.05 * leeway
        low = max(y.min() - room, reference.min() - leeway)
        high = min(y.max() + room, reference.max() + leeway)
        ax.set_ylim(low, high)


def _data(panels: Sequence[Panel]) -> dict[str, Array]:
    """Return the arrays by their labels. With several panels, the panel's name comes first."""
    data = {}
    for number, panel in enumerate(panels, start=1):
        prefix = f"{panel.title or number}: " if len(panels) > 1 else ""
        data[prefix + panel.xlabel] = np.asarray(panel.x)
        if len(panel.cloud) > 0:
            data[prefix + "samples"] = np.asarray(panel.cloud)
        for label, y in panel.series.items():
            data[prefix + label] = np.asarray(y, float)
    return data


def _table(panel: Panel) -> str:
    """Write each curve's values at a few evenly spaced places, or at all if there are few."""
    x = np.asarray(panel.x)
    picks = np.arange(len(x))
    if len(x) > _TABLE_COLUMNS + 1:
        picks = np.linspace(0, len(x) - 1, _TABLE_COLUMNS + 1)[1:].round().astype(int)
    corner = f"{panel.ylabel} at {panel.xlabel}"
    if panel.title:
        corner = f"{panel.title}: {corner}"
    places = [text.num(round(place, 12), 3) for place in x[picks].tolist()]
    rows = [
        [label, *(_written(value, panel.scale) for value in np.asarray(y)[picks])]
        for label, y in panel.series.items()
    ]
    return text.table([corner, *places], rows)


def _written(value: float, scale: str) -> str:
    if scale == "linear":
        return text.fixed(value)
    if scale == "count":
        return text.num(value)
    return text.err(value)
