"""An executed notebook without the traces of the machine and the moment that ran it."""

import sys

import nbformat
from nbformat import NotebookNode

from ..page.figures import notes

QUOTE_LENGTH = 300  # the most characters of a kernel's message that the terminal repeats
_MAX_LOG_LINES = 5


def report_logs(name: str, notebook: NotebookNode) -> None:
    """Move what libraries have logged to the terminal: it tells of this machine, not of the run."""
    lines = []
    for cell in notebook.cells:
        for output in list(cell.get("outputs", ())):
            if output.get("name") == "stderr":
                lines += output.text.splitlines()
                cell.outputs.remove(output)
    distinct = list(dict.fromkeys(line for line in lines if line.strip()))
    for line in distinct[:_MAX_LOG_LINES]:
        print(f"{name} logged: {line[:QUOTE_LENGTH]}", file=sys.stderr)


def tidy(notebook: NotebookNode) -> str:
    """Return a notebook's text without times and paths, so that equal runs give equal files."""
    notebook.metadata.pop("papermill", None)
    notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
    notes.move_to_pictures(notebook.cells)
    for cell in list(notebook.cells):
        tags = cell.metadata.get("tags", [])
        cell.metadata = _cell_metadata(tags)
        # The parameters cell has the same values, and papermill's would override edits to it.
        if "injected-parameters" in tags:
            notebook.cells.remove(cell)
    return nbformat.writes(notebook) + "\n"


def _cell_metadata(tags: list[str]) -> dict[str, object]:
    """Return all that a cell's metadata keeps: its tags, and how viewers are to fold it."""
    metadata: dict[str, object] = {}
    if tags:
        metadata["tags"] = tags
    # JupyterLab folds the code that the site hides, but leaves the parameters open for editing.
    is_hidden = {"hide-input", "remove-input", "remove-cell"}.intersection(tags)
    if is_hidden and "parameters" not in tags:
        metadata["jupyter"] = {"source_hidden": True}
    return metadata
