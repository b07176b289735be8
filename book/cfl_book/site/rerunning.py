"""What the site adds for a reader who reruns it: how to install, and what an edition changed."""

import json
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from ..page import catalog, remarks
from . import CHANGES, wheel

_INSTALL = """\
With Python 3.11 or later, and best in a virtual environment, install \
<a class="wheel" href="../{wheel}" download>the package that built this book</a>. \
<span class="without-address">Download it from the website first, and run this line in its \
folder.</span>

```text
pip install {wheel}
```
"""
_IN_JUPYTERLAB = """\
::::{{container}} web-only
The run saves this page and its notebook. To work in that notebook, open it in JupyterLab, edit \
its cell of parameters, and run all cells.

```text
pip install jupyterlab
jupyter lab out/{name}/{name}.ipynb
```

<a class="notebook" href="../_sources/{page}.ipynb" download>Download this notebook</a> to open it \
without a run. The manual says more on [runs, sweeps and editions](../book/rerun.md).
::::
"""


class Install(SphinxDirective):
    """The line that installs this site's wheel. install.js completes it with the site's address."""

    def run(self) -> list[nodes.Node]:
        paragraphs = [_INSTALL.format(wheel=wheel.NAME)]
        if repository := self.config.html_theme_options.get("repository_url"):
            paragraphs.append(f"Its sources are in [the book's repository](<{repository}>).")
        content = self.parse_text_to_nodes("\n\n".join(paragraphs))
        return [nodes.container("", *content, classes=["install"])]


class Edition(SphinxDirective):
    """In an edition, the values that were changed: those of the named notebook, or else all."""

    optional_arguments = 1

    def run(self) -> list[nodes.Node]:
        changes = _changes(self.env.srcdir)
        lines = []
        for name in self.arguments or changes:
            if name in changes:
                values = [f"`{key} = {value}`" for key, value in changes[name].items()]
                lines.append(f"- Chapter {catalog.notebook(name).number}: {', '.join(values)}")
        if not lines:
            return []
        note = [
            "This edition of the book was run with these values in place of the defaults.",
            "\n".join(lines),
            "A remark on the default run is folded away, unless its check still passes.",
        ]
        title = nodes.title(text="An edition with other values")
        content = self.parse_text_to_nodes("\n\n".join(note))
        return [nodes.admonition("", title, *content, classes=["note", "edition"])]


def complete_notebook(app: Sphinx, page: str, source: list[str]) -> None:
    """Fold a notebook's marked remarks, and add the cells that only the site has.

    Sphinx passes the notebook's text as the one item of ``source``.
    """
    if Path(app.env.doc2path(page)).suffix != ".ipynb":
        return
    name = catalog.notebook(Path(page).name).name
    notebook = nbformat.reads(source[0], as_version=4)
    remarks.fold(notebook.cells)
    introduction, *body, commands = notebook.cells
    notebook.cells = [
        introduction,
        _cell(f"```{{edition}} {name}\n```"),
        *body,
        _cell("::::{container} web-only\n```{install}\n```\n::::"),
        commands,
        _cell(_IN_JUPYTERLAB.format(name=name, page=page)),
    ]
    source[0] = nbformat.writes(notebook)


def announce_edition(
    app: Sphinx, _page: str, _template: str, context: dict[str, Any], _tree: nodes.document | None
) -> None:
    """Put a banner on every page of an edition, which leads to the list of its values."""
    if _changes(app.srcdir):
        front_page = context["pathto"](app.config.root_doc)
        link = f'<a href="{front_page}">other values</a>'
        context["theme_announcement"] = f"<span>This is an edition of the book with {link}.</span>"


def _changes(sources: Path) -> dict[str, dict[str, str]]:
    """Return the changed values as they are typed, by notebook and parameter."""
    path = Path(sources, CHANGES)
    return json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}


def _cell(markdown: str) -> NotebookNode:
    return nbformat.v4.new_markdown_cell(markdown)
