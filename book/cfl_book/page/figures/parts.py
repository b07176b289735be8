"""The parts of a matplotlib figure that the other modules here ask for."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure


def panels(figure: Figure) -> list[Axes]:
    """Return a figure's panels, each followed by its insets. A colour bar is no panel."""
    found = []
    for ax in figure.axes:
        found += [ax, *(child for child in ax.child_axes if isinstance(child, Axes))]
    return [ax for ax in found if ax.get_visible() and ax.get_label() != "<colorbar>"]


def label_of(artist: Artist) -> str:
    """Return the label that a legend would show for an artist. It is empty if there is none."""
    label = str(artist.get_label() or "")
    return "" if label.startswith("_") else label


def colour_scales(figure: Figure) -> list[list[float]]:
    """Return where a rendered figure's colours stand for numbers, so that a dark theme keeps them.

    Each place is (left, bottom, right, top), in fractions of the figure.
    """
    return [
        np.round(ax.get_position().extents, 4).tolist()
        for ax in figure.axes
        if _has_colour_scale(ax)
    ]


def _has_colour_scale(ax: Axes) -> bool:
    meshes = ax.findobj(QuadMesh)  # a colour bar is one too
    with_colour_bar = [collection for collection in ax.collections if collection.colorbar]
    return bool(ax.images or meshes or with_colour_bar)
