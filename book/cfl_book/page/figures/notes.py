"""What a caption tells the website about the picture before it: its alt text, and more."""

from collections.abc import Iterable, Mapping, MutableMapping
from typing import Any, NamedTuple

import numpy as np

from cfl.numerics.checks import Array

KEY = "figure"  # under which a caption's output holds its notes, in its metadata

_FAR_OUTSIDE = 99  # a diverging estimate is clipped here, well outside the player

Cell = MutableMapping[str, Any]  # of a notebook, as JSON


class Animation(NamedTuple):
    """Estimates of exp(ix) that the website plays beside the true point.

    Attributes:
        t: evenly spaced times, from 0.
        estimates: the estimate at those times, by its order.
        exact: the true point at those times.
        horizon: the time after which the estimates diverge.
    """

    t: Array
    estimates: Mapping[int, Array]
    exact: Array
    horizon: float

    def as_json(self) -> dict[str, object]:
        """Return the data in the form that book/_static/animation.js reads."""
        return {
            "end": float(self.t[-1]),
            "horizon": round(self.horizon, 6),
            "exact": _points(self.exact),
            "paths": {str(order): _points(z) for order, z in self.estimates.items()},
        }


def _points(z: Array) -> list[list[float]]:
    points = np.column_stack([z.real, z.imag]).clip(-_FAR_OUTSIDE, _FAR_OUTSIDE)
    return (points.round(3) + 0.0).tolist()  # adding 0 turns −0 into 0


def move_to_pictures(cells: Iterable[Cell]) -> None:
    """Move each caption's notes to the last picture before it, where viewers look for alt text.

    ``plt.show()`` displays a picture before its caption's cell has run, so it cannot carry them.
    """
    picture = None
    for cell in cells:
        for output in cell.get("outputs", ()):
            if "image/png" in output.get("data", ()):
                picture = output
            elif picture and KEY in output.get("metadata", ()):
                earlier = picture["metadata"].get("image/png", {})
                picture["metadata"]["image/png"] = {**earlier, **output["metadata"].pop(KEY)}
                picture = None
