"""What a caption tells the website about the picture before it: its alt text, and more."""

from collections.abc import Iterable, MutableMapping
from typing import Any

KEY = "figure"  # under which a caption's output holds its notes, in its metadata

Cell = MutableMapping[str, Any]  # of a notebook, as JSON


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
