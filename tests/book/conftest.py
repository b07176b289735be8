"""A way to run a notebook's cells in this process, asserts and all."""

import warnings
from dataclasses import dataclass

import IPython.display
import matplotlib.pyplot as plt
import nbformat
import pytest

from cfl_book.page import OUTPUT_VARIABLE, catalog, remarks
from cfl_book.page.figures import notes
from cfl_book.saved import plots


@dataclass
class Run:
    namespace: dict
    shown: list  # the Markdown of each display, in order
    printed: str
    figures: list  # those that plt.show() was given
    visible: str  # the page's prose, computed text and alt texts, without the folded remarks
    folded: str  # those remarks

    @property
    def results(self):
        return self.namespace["page"].results


@pytest.fixture
def run_cells(monkeypatch, capsys):
    """Runs the notebook at a path, with other values for some parameters. Nothing is rendered."""
    monkeypatch.delenv(OUTPUT_VARIABLE, raising=False)

    def lay_out_only(plot, kind):
        plot.figure.draw_without_rendering()
        return b""

    monkeypatch.setattr(plots.Plot, "render", lay_out_only)
    plt.switch_backend("agg")

    def run(path, **changes):
        namespace = {}
        shown = []
        figures = []
        visible = []
        folded = []
        marked_cells = set()

        def show():
            figures.append(plt.gcf())
            plt.gcf().draw_without_rendering()
            plt.close()

        def display(item, metadata=None, **_):
            text = getattr(item, "data", "")
            alt = (metadata or {}).get(notes.KEY, {}).get("alt", "")
            if text == remarks.MARK:
                marked_cells.add(number + 1)
            else:
                shown.append(text)
                visible.append(f"{text}\n{alt}")

        monkeypatch.setattr(plt, "show", show)
        monkeypatch.setattr(IPython.display, "display", display)
        # A notebook changes the style, and its page changes how warnings are shown.
        with plt.rc_context(), warnings.catch_warnings():
            for number, cell in enumerate(nbformat.read(path, 4).cells):
                if cell.cell_type == "markdown":
                    (folded if number in marked_cells else visible).append(cell.source)
                    continue
                exec(cell.source, namespace)
                if "parameters" in cell.metadata.get("tags", ()):
                    namespace |= changes
        printed = capsys.readouterr().out
        page = "\n".join([*visible, printed])
        return Run(namespace, shown, printed, figures, page, "\n".join(folded))

    return run


@pytest.fixture
def rerun(run_cells):
    """Runs one of today's chapters, by its name, with other values for some parameters."""
    return lambda name, **changes: run_cells(catalog.paths()[name], **changes)
