"""What a sweep gathers from its points: a table, as CSV and as JSON, and a plot."""

import csv
import io
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import cycle
from typing import NamedTuple

import numpy as np
from matplotlib import color_sequences
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..page import own_system, parameters
from ..page.figures.files import in_book_style, render
from ..page.values import typed
from . import records
from .point import Point

FILES = ("sweep.csv", "summary.png", "summary.pdf", "sweep.json")
_FORMULA_SIGNS = ("=", "+", "-", "@")  # a spreadsheet runs a cell that starts with one

_PANELS_PER_ROW = 3
_FIGURE_WIDTH = 11  # in inches, like the next two
_ROW_HEIGHT = 3
_LEGEND_HEIGHT = 0.6
_MARKERS = "os^Dv"
_MAX_LEGEND_ENTRIES = 12  # more would crowd out the panels
_MAX_VALUE_LENGTH = 30  # of a value in the legend, such as a formula
_LOG_SCALE_RATIO = 30  # results that differ by more than this factor get a logarithmic axis


class _Curve(NamedTuple):
    """The points that differ only in the first swept parameter, and their places on its axis."""

    label: str
    points: list[Point]
    positions: list[float] | list[str]


def gather(notebook: str, points: Sequence[Point], over: Sequence[str]) -> dict[str, bytes]:
    """Return the contents of ``FILES``, for points that vary in the parameters ``over``."""
    result_names = list(dict.fromkeys(name for point in points for name in point.results or {}))
    shown = [_with_swept_constants(notebook, point, over) for point in points]
    figure = _figure(shown, over, result_names)
    entries = [_json_entry(point) for point in points]
    return {
        "sweep.csv": _csv(shown, result_names),
        "summary.png": render(figure, "png"),
        "summary.pdf": render(figure, "pdf"),
        "sweep.json": records.document(notebook=notebook, over=list(over), points=entries),
    }


def _with_swept_constants(notebook: str, point: Point, over: Sequence[str]) -> Point:
    """Return a copy of the point in which a swept constant, such as K, is a parameter too."""
    with_constants = parameters.flat(notebook, point.parameters)
    swept = {name: value for name, value in with_constants.items() if name in over}
    return replace(point, parameters=point.parameters | swept)


def _json_entry(point: Point) -> dict[str, object]:
    return {
        "folder": point.relative_folder,
        "parameters": point.parameters,
        "results": point.results,
        "error": point.error or None,
        "status": point.status,
        "note": _note(point) or None,
    }


def _note(point: Point) -> str:
    """Say why a point is doubtful, and whether it took restarted steps."""
    restarts = own_system.RESTARTED if own_system.has_restarted(point.results) else ""
    return "; ".join(filter(None, [point.note, restarts]))


def _csv(points: Sequence[Point], result_names: Sequence[str]) -> bytes:
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow([*points[0].parameters, *result_names, "status", "error", "folder", "note"])
    for point in points:
        row = [*point.parameters.values()]
        row += [point.result(name) for name in result_names]
        row += [point.status, point.error, point.relative_folder, _note(point)]
        writer.writerow(map(_csv_cell, row))
    return buffer.getvalue().encode()


def _csv_cell(value: object) -> object:
    """Put a list in brackets, and an apostrophe before text that a spreadsheet would run."""
    if isinstance(value, list):
        return f"[{typed(value)}]"
    if isinstance(value, str) and value.startswith(_FORMULA_SIGNS):
        return f"'{value}"
    return value


@in_book_style
def _figure(points: Sequence[Point], over: Sequence[str], result_names: Sequence[str]) -> Figure:
    """Plot each result against the first swept parameter, a curve for each choice of the rest."""
    first, *others = over
    curves = _curves(points, first, others)
    rows = max(1, math.ceil(len(result_names) / _PANELS_PER_ROW))
    height = rows * _ROW_HEIGHT + _LEGEND_HEIGHT
    figure = Figure(figsize=(_FIGURE_WIDTH, height), layout="constrained")
    for number, name in enumerate(result_names, start=1):
        axes = figure.add_subplot(rows, _PANELS_PER_ROW, number, xlabel=first, title=name)
        _draw_panel(axes, curves, name)

    if any(point.is_doubtful for point in points):
        figure.suptitle("Ringed points are outdated or edited: see sweep.csv.")
    if not result_names:
        figure.text(0.5, 0.5, "No point has results.", ha="center")
    elif others and len(curves) <= _MAX_LEGEND_ENTRIES:
        handles, labels = figure.axes[-1].get_legend_handles_labels()
        figure.legend(handles, labels, loc="outside lower center", ncols=_PANELS_PER_ROW)
    return figure


def _curves(points: Sequence[Point], first: str, others: Sequence[str]) -> list[_Curve]:
    """Group the points by the other swept parameters, in the order of the first one.

    Numbers are sorted. Formulas and lists become names along the axis, in the order given.
    """
    is_numeric = all(isinstance(point.parameters[first], int | float) for point in points)

    def number(point: Point) -> float:
        value = point.parameters[first]
        assert isinstance(value, int | float)
        return value

    def name(point: Point) -> str:
        return _without_tex(typed(point.parameters[first]))

    groups = defaultdict(list)
    for point in sorted(points, key=number) if is_numeric else points:
        groups[_legend_label(point.parameters, others)].append(point)
    return [
        _Curve(label, group, list(map(number, group)) if is_numeric else list(map(name, group)))
        for label, group in groups.items()
    ]


def _legend_label(values: Mapping[str, object], names: Sequence[str]) -> str:
    settings = [f"{name} = {typed(values[name])[:_MAX_VALUE_LENGTH]}" for name in names]
    return _without_tex(", ".join(settings))


def _without_tex(text: str) -> str:
    """Escape the dollar signs between which matplotlib would typeset a formula."""
    return text.replace("$", r"\$")


def _draw_panel(axes: Axes, curves: Sequence[_Curve], result_name: str) -> None:
    """Draw one result along every curve, with a red ring round each doubtful point.

    An error of restarted steps gets a hollow marker, and no line joins it to that of a section.
    """
    axes.set_prop_cycle(color=color_sequences["tab10"])  # a sweep needs more than the book's five
    for curve, marker in zip(curves, cycle(_MARKERS), strict=False):
        x = curve.positions
        y = np.array([point.result(result_name) for point in curve.points], float)  # None is NaN
        restarted = [own_system.is_restarted(result_name, point.results) for point in curve.points]
        (line,) = axes.plot(x, np.where(restarted, np.nan, y), marker=marker, label=curve.label)
        if any(restarted):
            of_steps = np.where(restarted, y, np.nan)
            axes.plot(x, of_steps, marker, color=line.get_color(), markersize=8, fillstyle="none")
            axes.set_title(f"{result_name}\nhollow: restarted steps, not one section")
        if doubtful := [index for index, point in enumerate(curve.points) if point.is_doubtful]:
            axes.plot(x, y, "o", markevery=doubtful, markersize=14, fillstyle="none", color="red")
        if isinstance(x[0], str):
            axes.tick_params(axis="x", labelrotation=20)  # so that long names do not collide
    lowest, highest = axes.dataLim.intervaly
    if 0 < _LOG_SCALE_RATIO * lowest < highest < np.inf:
        axes.set_yscale("log")
