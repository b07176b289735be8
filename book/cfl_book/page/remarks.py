"""Remarks on a chapter's default run, which other parameter values may make false.

A remark is a Markdown cell with the tag ``remark``. The cell before it is its check, and ends with
a block ``with page.remark():``. If that block fails, its cell shows a mark. Any viewer of the
notebook displays the mark, and the pages that ``cfl`` makes fold the remark away in its place.
"""

from collections.abc import Sequence
from itertools import pairwise

from .figures.notes import Cell

TAG = "remark"
MARK = "> **The next passage is a remark on the default run.** It may not hold for your values."
LABEL = "A remark on the default run, which may not hold for these values"


def fold(cells: Sequence[Cell]) -> None:
    """Fold each remark that follows a mark, and remove that mark."""
    for check, remark in pairwise(cells):
        marks = [output for output in check.get("outputs", ()) if _is_mark(output)]
        if marks and TAG in remark["metadata"].get("tags", ()):
            check["outputs"] = [output for output in check["outputs"] if output not in marks]
            opening = f'<details class="remark"><summary>{LABEL}</summary>'
            remark["source"] = f"{opening}\n\n{remark['source']}\n\n</details>"


def _is_mark(output: Cell) -> bool:
    return output.get("data", {}).get("text/markdown") == MARK
