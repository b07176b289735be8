"""A notebook's link to its reader: checked parameters in; text, figures and results out."""

import json
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from string import ascii_uppercase
from types import ModuleType
from typing import TextIO

import IPython.display
import numpy as np
from IPython.core.getipython import get_ipython
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from scipy import io, sparse

import cfl

from . import OUTPUT_VARIABLE, RECORD, catalog, inputs, parameters, parameters_cell, remarks, text
from .figures import files, notes, parts
from .figures.description import describe
from .values import quoted, spelt, typed

_OUR_WARNINGS = (cfl.DivergenceWarning, cfl.RoundingWarning, cfl.LooseBoundWarning)

Namespace = dict[str, object]  # a notebook's globals()


class BookPage:
    """Checks a notebook's parameters, puts their clean forms in its namespace, and reports for it.

    Only a notebook's hidden cells use its page: the visible ones must run without it. Files are
    written only under ``cfl run``, which names a folder in the environment.

    Args:
        name: the notebook's name, without its number.
        namespace: the notebook's ``globals()``, once its parameters cell has run.

    Attributes:
        notebook: what the catalog knows of the notebook.
        values: the clean parameters, as results.json stores them.
        results: the headline results that were recorded so far.
        folder: where files go, or None.
    """

    def __init__(self, name: str, namespace: Namespace) -> None:
        self.notebook = catalog.notebook(name)
        _refuse_misspelt_names(name, namespace)
        self.values = parameters.clean(name, _parameters_in(namespace, self.notebook))
        self.results: dict[str, float | None] = {}
        folder = os.environ.get(OUTPUT_VARIABLE)
        self.folder = Path(folder) if folder else None
        self._letters: dict[str, str] = {}
        self.open(namespace)

    def open(self, namespace: Namespace) -> None:
        """Prepare the notebook for the cells that follow."""
        in_python = {
            name: parameters_cell.as_python(value, self.notebook.defaults[name])
            for name, value in self.values.items()
        }
        self._say_how_text_was_read(namespace, in_python)
        namespace.update(in_python)
        for name, path in parameters.files(self.notebook.name, self.values).items():
            namespace[name] = inputs.local_path(name, path)
        _show_figures_as_drawn()
        self.say_warnings()

    def _say_how_text_was_read(self, given: Namespace, clean: Namespace) -> None:
        """Show what became of values such as the text pi/8, which papermill passes on as typed."""
        changed = [
            parameters_cell.assignment(name, value)
            for name, value in clean.items()
            if np.asarray(given[name], object).tolist() != value  # arrays and tuples become lists
            and not self.has_defaults(name)  # the parameters cell shows those already
        ]
        if changed:
            self.say(
                "These parameters are read as follows.", "\n".join(["```python", *changed, "```"])
            )

    def say_warnings(self) -> None:
        """From now on, show cfl's warnings as part of the text, without a path of this machine."""
        show_others = warnings.showwarning
        seen = set()

        def show(
            message: Warning | str,
            category: type[Warning],
            filename: str,
            lineno: int,
            file: TextIO | None = None,
            line: str | None = None,
        ) -> None:
            place = (category, filename, lineno)
            if not issubclass(category, _OUR_WARNINGS):
                show_others(message, category, filename, lineno, file, line)
            elif place not in seen:  # a line in a loop warns once
                seen.add(place)
                self.say(f"> **{category.__name__}:** {message}.")

        warnings.showwarning = show
        for category in _OUR_WARNINGS:
            warnings.simplefilter("always", category)

    def say(self, *paragraphs: str) -> None:
        """Show paragraphs of Markdown."""
        IPython.display.display(IPython.display.Markdown("\n\n".join(paragraphs)))

    def equation(self, tex: str) -> None:
        """Show a formula on a line of its own."""
        self.say(f"$$\n{tex}\n$$")

    def table(self, header: Sequence[text.Cell], rows: Iterable[Sequence[text.Cell]]) -> None:
        """Show a table."""
        self.say(text.table(header, rows))

    def has_defaults(self, *names: str) -> bool:
        """Say whether these parameters have their default values. With no names, whether all do."""
        for name in names:
            parameters.require_known(self.notebook.name, name)
        changed = parameters.changed(self.notebook, self.values)
        return not any(name in changed for name in names or self.values)

    @contextmanager
    def remark(self) -> Iterator[None]:
        """Run the check of the next cell, which is a remark on the default run.

        With the default values, a check that fails stops the notebook. With others it only marks
        the remark. Any exception counts as failing, since a check may assume the default's shapes.
        """
        if self.has_defaults():
            yield
            return
        try:
            with warnings.catch_warnings(action="ignore"):  # the reader did not ask for this work
                yield
        except Exception:
            self.say(remarks.MARK)

    def letter(self, figure_name: str) -> str:
        """Return a figure's letter. It is the next free one, unless its cell has run before."""
        if figure_name not in self._letters:
            self._letters[figure_name] = ascii_uppercase[len(self._letters)]
        return self._letters[figure_name]

    def label(self, figure_name: str) -> str:
        """Return what the text calls a figure, such as "Figure 3B"."""
        return f"Figure {self.notebook.number}{self.letter(figure_name)}"

    def caption(
        self,
        figure: Figure,
        name: str,
        caption: str,
        *,
        alt: str,
        alt_remark: str = "",
        data: Mapping[str, ArrayLike] | None = None,
        animation: object = None,
    ) -> None:
        """Number and caption the figure that the cell before has shown, and save it under a run.

        Beneath the caption, folded, stands what the figure holds. That is what nbval compares.

        Args:
            figure: the figure.
            name: the name of its files in figures/ and data/.
            caption: Markdown that is true for all parameter values.
            alt: what the figure shows for all values, for a reader who cannot see it.
            alt_remark: what it looks like in the default run. Other runs leave this out.
            data: the arrays to save, by name. By default they are those of its curves.
            animation: ignored. Chapter 8 of release 0.3.0 passes it.
        """
        label = self.label(name)
        paragraphs = [
            f"**{label}.** {caption}",
            f'<details class="numbers"><summary>Numbers from {label}</summary>',
            f"```text\n{describe(figure)}\n```",
            "</details>",
        ]
        if alt_remark and self.has_defaults():
            alt = f"{alt} {alt_remark}"
        for_website = {"alt": alt, "colour_scales": parts.colour_scales(figure)}
        markdown = IPython.display.Markdown("\n\n".join(paragraphs))
        IPython.display.display(markdown, metadata={notes.KEY: for_website})
        self.save(figure, name, data)

    def save(self, figure: Figure, name: str, data: Mapping[str, ArrayLike] | None = None) -> None:
        """Under a run, save a figure and its arrays, as ``caption`` does, but show nothing."""
        if self.folder:
            arrays = files.arrays_of_curves(figure) if data is None else data
            files.save_arrays(arrays, self.folder / "data", name)
            files.save_picture(figure, self.folder / "figures", name)

    def rerun(self, **example: object) -> None:
        """Show the command that repeats this run, and the option that sets each parameter.

        Args:
            example: other values that are worth a try, by parameter.
        """
        rows = [
            (f"`-p {name} {quoted(self.as_typed(name))}`", self.notebook.meanings[name])
            for name in self.values
        ]
        paragraphs = [
            "This command repeats the run on this page.",
            f"```text\n{self.command()}\n```",
            "To change a parameter, add its option. If one is given twice, the last value counts.",
        ]
        if example:
            options = [f"-p {name} {quoted(typed(value))}" for name, value in example.items()]
            paragraphs.append(f"```text\n{self.command()} {' '.join(options)}\n```")
        self.say(*paragraphs, text.table(["option, with this run's value", "meaning"], rows))

    def as_typed(self, name: str) -> str:
        """Write a parameter's value as it would be typed on the command line.

        The text has passed its kind's checks, so it holds nothing that could end a code span.
        """
        changed = parameters.changed(self.notebook, self.values)
        # A default such as pi/4 keeps its spelling, even if it arrived as a plain number.
        return changed.get(name, typed(spelt(parameters.default(self.notebook, name))))

    def command(self) -> str:
        """Return the command that repeats this run."""
        words = ["cfl", "run", self.notebook.name]
        for name, value in parameters.changed(self.notebook, self.values).items():
            words += ["-p", name, value]
        words += ["-o", f"out/{self.notebook.name}"]
        return " ".join(map(quoted, words))

    def record(self, **results: float | None) -> None:
        """Keep headline numbers for results.json, where a value that is not finite is null."""
        for name, value in results.items():
            is_finite = value is not None and np.isfinite(float(value))
            self.results[name] = np.asarray(value).item() if is_finite else None
        if self.folder:
            (self.folder / RECORD).write_text(json.dumps(self.results))

    def save_model(self, name: str, model: cfl.Model, x0: ArrayLike) -> None:
        """Save a matrix for SciPy's ``load_npz``; and for MATLAB, with all that goes with it."""
        if not self.folder:
            return
        stem = self.folder / "data" / f"matrix_{re.sub('[ -]', '_', name.lower())}"
        stem.parent.mkdir(exist_ok=True)
        sparse.save_npz(stem.with_suffix(".npz"), model.matrix)
        real_system = model.state_space()
        contents = {
            "matrix": model.matrix,
            "offset": model.offset,
            "indices": model.indices,
            "initial": model.lift(x0),
            "A": real_system.sparse,
            "C": real_system.C,
            "s0": real_system.initial(x0),
        }
        io.savemat(stem.with_suffix(".mat"), contents, oned_as="column", do_compression=True)


def _show_figures_as_drawn() -> None:
    """Have ``plt.show()`` put a sharp picture in the notebook, and not crop it.

    Cropping would move the heat maps from where ``parts.colour_scales`` says that they are.
    """
    if shell := get_ipython():
        from matplotlib_inline.backend_inline import set_matplotlib_formats  # comes with IPython

        shell.enable_matplotlib("inline")
        set_matplotlib_formats("retina", bbox_inches=None)


def _refuse_misspelt_names(name: str, namespace: Mapping[str, object]) -> None:
    """Check the names in the cell that papermill injected, as it only warns of a wrong one."""
    history = namespace.get("In")  # IPython's list of the cells that have run
    if not isinstance(history, list):
        return
    for cell in history:
        if cell.startswith("# Parameters\n"):
            for assigned in re.findall(r"^(\S.*?) = ", cell, re.MULTILINE):
                parameters.require_known(name, assigned)


def _parameters_in(namespace: Namespace, notebook: catalog.Notebook) -> dict[str, object]:
    """Return the parameters that a notebook has assigned.

    One that was saved from an earlier release lacks those that came later, and may even have
    imported something under such a name.
    """
    assigned = {name: namespace[name] for name in notebook.defaults if name in namespace}
    return {
        name: value
        for name, value in assigned.items()
        if not (callable(value) or isinstance(value, ModuleType))
    }
