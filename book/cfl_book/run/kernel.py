"""One notebook, executed by papermill in this environment's own kernel.

Sources go in and files come out as values, so the same call works on a machine with no shared
disk.
"""

import errno
import logging
import os
import tempfile
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import nbformat
import papermill
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from papermill.engines import papermill_engines
from papermill.execute import raise_for_execution_errors

from ..page import parameters_cell
from ..page.values import spelt
from . import disk, notebook_file
from .notebook_file import QUOTE_LENGTH
from .processes import KernelProcess

_KILLED = -9  # the exit status after SIGKILL, which Linux sends when memory runs out


@dataclass(frozen=True)
class Execution:
    """What came of running a notebook.

    Attributes:
        notebook: The text of the executed notebook, as far as it got.
        files: The figures and data that it saved.
        seconds: How long it took, with the kernel's start.
        error: One line on why it stopped, or None if it ran to its end.
    """

    notebook: str
    files: dict[str, bytes]
    seconds: float
    error: str | None


def execute(
    name: str,
    source: str,
    values: Mapping[str, object],
    input_files: Mapping[str, bytes],
    *,
    save_files: bool = False,
    progress: bool = False,
) -> Execution:
    """Run a notebook with the given parameters. A failure is part of the result.

    Args:
        name: What messages call the notebook.
        source: The text of its .ipynb file.
        values: Checked values for some or all of its parameters.
        input_files: Copies of the files that those parameters name.
        save_files: Whether the notebook is to save its figures and data.
        progress: Whether a terminal is to show a progress bar.
    """
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    os.environ.setdefault("PYDEVD_DISABLE_FILE_VALIDATION", "1")  # or ipykernel 6 warns at length
    start = time.perf_counter()
    notebook = _with_parameters(source, values)
    with tempfile.TemporaryDirectory(prefix="cfl-", ignore_cleanup_errors=True) as temporary:
        folder = Path(temporary)
        output = folder / "output"
        output.mkdir()
        disk.write(folder, input_files)
        process = KernelProcess(folder, output if save_files else None)
        error = _run_cells(name, notebook, process, progress)
        if not error:
            notebook_file.report_logs(name, notebook)
        return Execution(
            notebook=notebook_file.tidy(notebook),
            files=disk.contents(output),
            seconds=time.perf_counter() - start,
            error=error,
        )


def _with_parameters(source: str, values: Mapping[str, object]) -> NotebookNode:
    """Return the notebook with the values in its parameters cell, which its page shows.

    papermill's own cell follows, with each value as it was typed, for the command that reruns it.
    That cell is left out of the saved notebook.
    """
    notebook = nbformat.reads(source, as_version=4)
    for cell in notebook.cells:
        if values and "parameters" in cell.metadata.get("tags", ()):
            cell.source = parameters_cell.with_values(cell.source, values)
    as_typed = {name: spelt(value) for name, value in values.items()}
    # The notebook stays in memory, where neither a strange path nor a full disk can harm it.
    return papermill.execute_notebook(
        notebook,
        output_path=None,
        parameters=as_typed,
        prepare_only=True,
    )


def _run_cells(
    name: str, notebook: NotebookNode, process: KernelProcess, progress: bool
) -> str | None:
    """Fill in the notebook's outputs, and return one line on what stopped it, if anything did."""
    # To tqdm, disable=None means that only a terminal shows the bar.
    progress_bar = {"desc": name, "disable": None, "leave": False} if progress else False
    try:
        papermill_engines.execute_notebook_with_engine(
            engine_name=None,
            nb=notebook,
            kernel_name="python3",
            kernel_manager_class=process.manager_class(),
            progress_bar=progress_bar,
            shutdown_kernel="immediate",
        )
        raise_for_execution_errors(notebook, output_path=None)
    except papermill.PapermillExecutionError as failure:
        return f"{name} {_describe_failed_cell(failure)}"
    except DeadKernelError:
        return f"{name} {_describe_lost_kernel(process)}"
    except RuntimeError as failure:
        cause = process.last_log_line() or str(failure)
        return f"{name} could not start its kernel: {cause.strip()[:QUOTE_LENGTH]}"
    finally:
        process.forget()
    return None


def _describe_failed_cell(failure: papermill.PapermillExecutionError) -> str:
    first_line, _, _ = failure.source.partition("\n")
    description = f"failed in cell In [{failure.exec_count}] ({first_line[:60]}): {failure.ename}"
    message = " ".join(failure.evalue.split())
    if message:
        description += f": {message[:QUOTE_LENGTH]}"
    if f"[Errno {errno.ENOSPC}]" in message:
        description += f", in the temporary folder {tempfile.gettempdir()}; set TMPDIR to another"
    return description


def _describe_lost_kernel(process: KernelProcess) -> str:
    status = process.exit_status()
    if status == _KILLED:
        return "lost its kernel, which was killed, perhaps for lack of memory"
    description = f"lost its kernel, with the exit status {status}"
    if logged := process.last_log_line():
        description += f": {logged[:QUOTE_LENGTH]}"
    return description
