"""The runs that a sweep's folder already holds, and whether each can be trusted."""

import sys
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..page.catalog import Notebook
from . import records, single
from .point import POINTS, Point, Status
from .records import RESULTS, Record


class Verdict(NamedTuple):
    """A run's status, and the reason for it unless that is OK."""

    status: Status
    note: str = ""


class _StoredRun(NamedTuple):
    folder: Path
    record: Record | None  # None if its results.json has been edited past reading
    verdict: Verdict


def fill(notebook: Notebook, root: Path, points: Sequence[Point], code: Mapping[str, str]) -> None:
    """Give each point the results of the best stored run that has its parameters, if any has.

    Args:
        notebook: The notebook that is swept.
        root: The sweep's folder.
        points: The points, which are changed in place.
        code: The ``code_versions`` of the present cfl and notebook.
    """
    runs = []
    for path in sorted(root.glob(f"{POINTS}/*/{RESULTS}")):
        if run := _read_run(notebook, path.parent, code):
            runs.append(run)
    point_folders = {point.folder for point in points}
    for point in points:
        if matches := _runs_of(notebook, point, runs, point_folders):
            best = min(matches, key=lambda run: list(Status).index(run.verdict.status))
            point.folder = best.folder
            point.results = best.record.results if best.record else {}
            point.status, point.note = best.verdict


def judge(record: Record | None, code: Mapping[str, str]) -> Verdict:
    """Say whether an unedited record was made by the present ``code``, or by what other."""
    versions = record.versions if record else {}
    notes = {
        "cfl": f"made by cfl {versions.get('cfl')}",
        "cfl_source": "made by another copy of cfl, with other code",
        "notebook_source": "made by another version of the notebook",
    }
    for part, note in notes.items():
        if versions.get(part) != code[part]:
            return Verdict(Status.OUTDATED, note)
    return Verdict(Status.OK)


def _read_run(notebook: Notebook, path: Path, code: Mapping[str, str]) -> _StoredRun | None:
    """Read a point's folder, or return None if it holds no finished run of this notebook."""
    record = Record.decode((path / RESULTS).read_bytes())
    if record:  # a parameter that the notebook has gained since then had its default
        record = replace(record, parameters={**notebook.defaults, **record.parameters})
    folder = single.folder_for(notebook, path)
    try:
        if not folder.has_unchanged(RESULTS):
            verdict = Verdict(Status.EDITED, f"{RESULTS} is not as cfl wrote it")
            return _StoredRun(path, record, verdict)
        if folder.is_complete():
            return _StoredRun(path, record, judge(record, code))
    except ValueError:
        pass  # It holds something else. A point that needs the folder will say what.
    return None


def _runs_of(
    notebook: Notebook, point: Point, runs: Sequence[_StoredRun], point_folders: Collection[Path]
) -> list[_StoredRun]:
    """Return the stored runs that belong to a point.

    Runs are matched by their contents, because a folder's name depends on what was swept.
    """
    inputs = records.digests(records.input_files(notebook.name, point.parameters))
    matches = []
    for run in runs:
        if run.verdict.status == Status.EDITED and run.folder in point_folders:
            # Edited contents may say anything, so here the folder's name decides.
            if run.folder == point.folder:
                matches.append(run)
        elif run.record and run.record.parameters == point.parameters:
            if run.record.inputs == inputs:
                matches.append(run)
            else:
                name = run.folder.name
                print(f"{name} was made from another version of its file.", file=sys.stderr)
    return matches
