"""A figure as files: its picture, and the arrays behind it."""

import io
from collections.abc import Mapping
from pathlib import Path

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from .parts import label_of, panels

# For figures that no notebook draws. They start from the defaults, whatever a matplotlibrc says.
in_book_style = matplotlib.style.context(["default", "cfl.book"])


@in_book_style
def render(figure: Figure, kind: str) -> bytes:
    """Return a figure as "png" or "pdf", without the date or version that would change."""
    buffer = io.BytesIO()
    undated = {"CreationDate": None} if kind == "pdf" else {"Software": None}
    figure.savefig(buffer, format=kind, metadata=undated)
    return buffer.getvalue()


def save_picture(figure: Figure, folder: Path, name: str) -> None:
    """Write a figure as PNG and as PDF."""
    folder.mkdir(parents=True, exist_ok=True)
    for kind in ("png", "pdf"):
        (folder / f"{name}.{kind}").write_bytes(render(figure, kind))


def save_arrays(arrays: Mapping[str, ArrayLike], folder: Path, name: str) -> None:
    """Write arrays by name, for ``numpy.load``."""
    folder.mkdir(parents=True, exist_ok=True)
    np.savez_compressed(folder / f"{name}.npz", **arrays)  # type: ignore[arg-type]


def arrays_of_curves(figure: Figure) -> dict[str, ArrayLike]:
    """Return the data of a figure's curves, by their labels and by that of the x axis.

    If there are several panels, each name starts with its panel's title, or else its number.
    """
    arrays: dict[str, ArrayLike] = {}
    axes = panels(figure)
    titles = [ax.get_title() for ax in axes]
    for number, (ax, title) in enumerate(zip(axes, titles, strict=True), start=1):
        is_distinct = title and titles.count(title) == 1
        prefix = f"{title if is_distinct else number}: " if len(axes) > 1 else ""
        arrays |= {prefix + name: array for name, array in _arrays_of_panel(ax).items()}
    return arrays


def _arrays_of_panel(ax: Axes) -> dict[str, ArrayLike]:
    """Return the first curve's x and each curve's y. Those without a label become "samples"."""
    curves = [line for line in ax.lines if line.get_transform() == ax.transData]
    if not curves:
        return {}
    x_name = _x_label(ax)
    x = curves[0].get_xdata()
    arrays = {x_name: x}
    samples = []
    for number, curve in enumerate(curves, start=1):
        has_common_x = np.array_equal(curve.get_xdata(), x)
        if has_common_x and not label_of(curve):
            samples.append(curve.get_ydata())
            continue
        name = _distinct_name(curve, number, arrays)
        arrays[name] = np.asarray(curve.get_ydata(), float)
        if not has_common_x:
            arrays[f"{name}: {x_name}"] = curve.get_xdata()
    if samples:
        arrays["samples"] = np.array(samples)
    return arrays


def _distinct_name(curve: Line2D, number: int, taken: Mapping[str, object]) -> str:
    label = label_of(curve)
    return label if label and label not in taken else f"curve {number}"


def _x_label(ax: Axes) -> str:
    """Return the label of the x axis, which panels that share the axis may carry only once."""
    sharing = [other for other in ax.figure.axes if ax.get_shared_x_axes().joined(ax, other)]
    labels = [other.get_xlabel() for other in [ax, *sharing]]
    return next(filter(None, labels), "x")
