"""From a parameter file and -p options to the values that each notebook is given.

A file may have values at its top level, which go to every notebook that has such a parameter, and
sections that are named after one notebook.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ..page import catalog
from ..page.parameters import KINDS
from . import parameter_file

Pairs = Sequence[tuple[str, str]]  # the NAME and VALUE of each -p or --over
Values = dict[str, object]

# A file that built one release's chapters must go on building the book, whichever others are added.
_FIRST_RELEASE = {
    "classical",
    "b_matrix",
    "theorem",
    "multifrequency",
    "kuramoto",
    "claims",
    "errata",
    "horizon",
    "networks",
    "your_system",
}
_SECOND_RELEASE = _FIRST_RELEASE | {"first_lift", "forcing", "guarantees"}
_THIRD_RELEASE = _SECOND_RELEASE | {"safety", "noise", "control"}
_RELEASES = (_FIRST_RELEASE, _SECOND_RELEASE, _THIRD_RELEASE)


class _FileContents(NamedTuple):
    top_level: Values
    sections: dict[str, Values]  # by the notebook's plain name


def for_notebook(notebook: str, file: Path | None, pairs: Pairs) -> Values:
    """Return one notebook's values: the last -p wins over its section, and that over the rest."""
    top_level, sections = _read(file)
    if sections and not top_level and notebook not in sections:
        raise ValueError(f"{file} holds parameters for {', '.join(sections)}, not for {notebook}")
    if sections:  # a file for the whole book, whose top level may be meant for other chapters
        top_level = _share_out(top_level)[notebook]
    return top_level | sections.get(notebook, {}) | dict(pairs)


def for_book(file: Path | None) -> dict[str, Values]:
    """Return every notebook's values, by its name: its section wins over the top level."""
    top_level, sections = _read(file)
    return {
        notebook: shared | sections.get(notebook, {})
        for notebook, shared in _share_out(top_level).items()
    }


def _read(file: Path | None) -> _FileContents:
    contents = parameter_file.read(file) if file else {}
    top_level = {}
    sections = []
    for name, value in contents.items():
        # "constants" is the one parameter whose value can be a mapping.
        if isinstance(value, dict) and name != "constants":
            sections.append((catalog.notebook(name).name, value))
        else:
            top_level[name] = value
    return _FileContents(top_level, parameter_file.unique(sections))


def _share_out(top_level: Mapping[str, object]) -> dict[str, Values]:
    """Give each notebook the top-level values that are meant for it."""
    known = sorted({name for kinds in KINDS.values() for name in kinds})
    for name in top_level:
        if name not in known:
            raise catalog.unknown("parameter", name, known)
    return {
        notebook: {
            name: value for name, value in top_level.items() if _is_meant_for(notebook, name, value)
        }
        for notebook in catalog.paths()
    }


def _is_meant_for(notebook: str, name: str, value: object) -> bool:
    """Tell whether a top-level value goes to this notebook."""
    if name not in KINDS[notebook]:
        return False
    if name == "constants":
        # Named numbers are for the reader's own field, and plain ones for the theorem's chapter.
        is_named = isinstance(value, dict) or "=" in str(value)
        if notebook == ("theorem" if is_named else "your_system"):
            return False
    if _accepts(notebook, name, value):
        return True
    # A later chapter passes over a bad value that may be meant for an older one. If no older one
    # has the parameter, the chapter gets the value, and refuses it with the usual message.
    return not any(name in KINDS[older] for older in _older_than(notebook))


def _older_than(notebook: str) -> set[str]:
    """Return the notebooks of the releases that did not have this one yet."""
    return {older for release in _RELEASES if notebook not in release for older in release}


def _accepts(notebook: str, name: str, value: object) -> bool:
    try:
        KINDS[notebook][name](value)
    except ValueError:
        return False
    return True
