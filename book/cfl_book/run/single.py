"""One run of one notebook, and the folder that it leaves."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

from ..page import RECORD
from ..page.catalog import Notebook
from . import disk, kernel, processes, records, webpage
from .folder import Folder
from .records import RESULTS, Record, Results


class RunFiles(NamedTuple):
    """The files of a run, and one line on what went wrong, if anything did.

    There can be both results and an error, when only the page could not be made.
    """

    files: dict[str, bytes]
    error: str | None

    @property
    def record(self) -> Record | None:
        """The contents of results.json, or None if the notebook failed."""
        return Record.decode(self.files[RESULTS]) if RESULTS in self.files else None


def run(
    notebook: Notebook,
    values: Mapping[str, object],
    path: Path,
    show: Callable[[Results], None],
) -> None:
    """Run a notebook, and save what it makes.

    Args:
        notebook: What to run.
        values: The checked value of each of its parameters.
        path: The output folder.
        show: Called with the headline results, even if saving fails.

    Raises:
        ValueError: If the run or the saving fails. The message says what was kept, and where.
    """
    name = notebook.name
    source = notebook.path.read_text(encoding="utf-8")
    folder = folder_for(notebook, path)
    with folder.claimed([RESULTS, f"{name}.ipynb", f"{name}.html"]):
        input_files = records.input_files(name, values)
        # In a pool, the kernel is stopped as soon as this thread is interrupted.
        with processes.local_pool(1) as pool:
            job = pool.submit(
                produce, name, notebook.title, source, values, input_files, progress=True
            )
            outcome = job.result()
        try:
            store(folder, outcome)
        finally:
            if record := outcome.record:
                show(record.results)


def folder_for(notebook: Notebook, path: Path) -> Folder:
    """Return the folder at this path, as one that holds a run of this notebook."""
    return Folder(path, f"a run of {notebook.name}")


def produce(
    name: str,
    title: str,
    source: str,
    values: Mapping[str, object],
    input_files: Mapping[str, bytes],
    progress: bool = False,
) -> RunFiles:
    """Run a notebook, and return all the files of the run. This is what a Dask worker does.

    The ``title`` is that of the page. The other arguments are those of ``kernel.execute``.
    """
    execution = kernel.execute(
        name, source, values, input_files, save_files=True, progress=progress
    )
    files = {f"{name}.ipynb": execution.notebook.encode()}
    if execution.error:
        return RunFiles(files, execution.error)

    files |= execution.files
    record = Record(
        notebook=name,
        parameters=dict(values),
        results=json.loads(files.pop(RECORD, b"{}")),
        versions=records.package_versions() | records.code_versions(source),
        inputs=records.digests(input_files),
    )
    error = None
    try:
        files[f"{name}.html"] = webpage.render(execution.notebook, title)
    except Exception as failure:  # whatever befalls the page, the results are kept
        error = f"the page could not be made ({type(failure).__name__}: {disk.describe(failure)})"
    # Files are put in place in this order, so a folder with results.json has all the others.
    files[RESULTS] = record.encode()
    return RunFiles(files, error)


def store(folder: Folder, outcome: RunFiles) -> None:
    """Publish a run's files, or keep its failed notebook. Then raise its error, if it has one."""
    if RESULTS not in outcome.files:
        place = disk.keep_aside(folder.path, "failed", outcome.files)
        raise ValueError(f"{outcome.error}. The notebook is {place}")
    folder.publish(outcome.files)
    if outcome.error:
        raise ValueError(f"{outcome.error}. Everything else is in {folder.path}")
