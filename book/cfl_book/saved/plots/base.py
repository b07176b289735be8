"""What all figures share: their look, and the form in which they are shown and saved."""

import io
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cfl.numerics.checks import Array

from ...page import CARLEMAN_FOURIER, CLASSICAL, CONVENTIONAL
from ...page.figures import parts

Style = dict[str, Any]  # keywords of Axes.plot

COLORMAP = "viridis"
_BOUND: Style = {"color": "#CC79A7", "linestyle": (0, (1, 1)), "marker": "", "lw": 2.6}
# One look for each method throughout, from Okabe and Ito's palette, and never by colour alone.
STYLES: dict[str, Style] = {
    CLASSICAL: {"color": "#E69F00", "linestyle": "-.", "marker": "s"},
    CARLEMAN_FOURIER: {"color": "#0072B2", "linestyle": "-", "marker": "o"},
    CONVENTIONAL: {"color": "#009E73", "linestyle": (0, (4, 1.5)), "marker": "^"},
    "reference": {"color": "black", "linestyle": ":", "marker": "", "zorder": 5},
    "paper's bound": {"color": "#D55E00", "linestyle": "--", "marker": ""},
    "entrywise bound": _BOUND,
    "accumulated bound": _BOUND,
    "bound": _BOUND,
    "certificate": _BOUND,
    "upper end": {"color": "#009E73", "linestyle": "-", "marker": ""},
    "lower end": {"color": "#009E73", "linestyle": "--", "marker": ""},
}
# For curves with any other label, in turn.
OTHERS: list[Style] = [
    {"color": "#332288", "linestyle": "-", "marker": "D"},
    {"color": "#882255", "linestyle": "--", "marker": "v"},
    {"color": "#777777", "linestyle": "-.", "marker": "x"},
    {"color": "#56B4E9", "linestyle": ":", "marker": "P"},
    {"color": "#999933", "linestyle": "-", "marker": "*"},
]

_SETTINGS = {"font.size": 11, "axes.titlesize": 11, "legend.fontsize": 10, "pdf.fonttype": 42}
# Whatever the user's matplotlibrc says, every figure starts from the defaults.
styled = matplotlib.style.context(["default", _SETTINGS])

_WIDTH = 7  # of a figure, in inches
_LEAST_PANEL_WIDTH = 2.1  # a figure of many panels grows to give each this much
_DOTS_PER_INCH = 150


@dataclass(frozen=True)
class Plot:
    """A figure, with all that goes with it.

    Attributes:
        figure: the picture.
        data: the arrays behind it, by their names in the saved file.
        tables: some of those numbers, as Markdown.
        alt: a description for a reader who cannot see it.
    """

    figure: Figure
    data: dict[str, Array]
    tables: list[str]
    alt: str

    @styled
    def render(self, kind: str) -> bytes:
        """Return the picture as "png" or "pdf", without the date or version that would change."""
        buffer = io.BytesIO()
        undated = {"CreationDate": None} if kind == "pdf" else {"Software": None}
        self.figure.savefig(buffer, format=kind, dpi=_DOTS_PER_INCH, metadata=undated)
        return buffer.getvalue()

    def colour_scales(self) -> list[list[float]]:
        """Return the extents of the rendered heat maps, whose colours a dark theme must keep."""
        return parts.colour_scales(self.figure)

    def save(self, picture: Path, data: Path, png: bytes | None = None) -> None:
        """Write PNG, PDF and NPZ files. The paths have no suffix."""
        for path in (picture, data):
            path.parent.mkdir(parents=True, exist_ok=True)
        picture.with_suffix(".png").write_bytes(png or self.render("png"))
        picture.with_suffix(".pdf").write_bytes(self.render("pdf"))
        np.savez_compressed(data.with_suffix(".npz"), **self.data)  # type: ignore[arg-type]


def canvas(columns: int, height: float) -> Figure:
    """Return an empty figure that is wide enough for so many panels side by side."""
    width = max(_WIDTH, _LEAST_PANEL_WIDTH * columns)
    return Figure(figsize=(width, height), layout="constrained")


def open_frame(ax: Axes) -> None:
    """Leave a panel only its left and bottom edges."""
    ax.spines[["top", "right"]].set_visible(False)


def mark(ax: Axes, place: float, label: str) -> None:
    """Draw a vertical line with a label at its foot."""
    ax.axvline(place, color="0.45", linewidth=0.8)
    ax.text(place, 0.03, f" {label}", transform=ax.get_xaxis_transform(), color="0.25")
