"""The Sphinx extension that _config.yml loads.

The notebooks use plain Markdown, so that they read well in JupyterLab too. This turns their
outputs into proper figures, and adds what only a website needs.
"""

import json
import os
import re
from pathlib import Path
from typing import Any, NamedTuple

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.highlighting import PygmentsBridge
from sphinx.util.docutils import SphinxDirective
from sphinx.util.typing import ExtensionMetadata
from threadpoolctl import threadpool_limits

from ..page import catalog, text
from ..run.folder import MANIFEST, Folder
from ..run.records import package_versions
from . import (
    KIND,
    PDF,
    PDF_VARIABLE,
    TIMINGS,
    assets,
    formulas,
    notebook_pages,
    numbering,
    rerunning,
    tables,
    wheel,
)
from .code_lines import IndentedLines
from .search import EnglishWithAccents

# Sphinx calls the handlers of an event from the lowest priority to the highest. The usual is 500.
_FIRST = 100
_LAST = 900


def setup(app: Sphinx) -> ExtensionMetadata:
    """Register the directives and the handlers. These are listed in the order in which they run."""
    app.add_directive("build-info", BuildInfo)
    app.add_directive("pdf-link", PdfLink)
    app.add_directive("install", rerunning.Install)
    app.add_directive("edition", rerunning.Edition)
    app.add_search_language(EnglishWithAccents)
    PygmentsBridge.html_formatter = IndentedLines

    app.connect("config-inited", _add_repository_buttons, priority=_FIRST)
    app.connect("builder-inited", _write_assets)
    app.connect("source-read", rerunning.complete_notebook)
    app.connect("doctree-read", formulas.keep_punctuation_with_formulas)
    app.connect("doctree-read", numbering.define)
    app.connect("doctree-resolved", notebook_pages.adapt)
    app.connect("doctree-resolved", numbering.link)
    app.connect("doctree-resolved", formulas.let_formulas_wrap)
    app.connect("doctree-resolved", tables.mark_long_tables)
    app.connect("html-page-context", rerunning.announce_edition)
    app.connect("html-page-context", _choose_scripts, priority=_LAST)
    app.connect("build-finished", numbering.add_to_search)
    app.connect("build-finished", _WrittenFiles(Path(app.outdir)).list_in_manifest, priority=_LAST)
    return {
        "parallel_read_safe": False,  # the numbered items are gathered in one process
        "env_version": 1,  # of the form in which they are kept between builds
    }


class BuildInfo(SphinxDirective):
    """The versions that this build used, and how long each notebook took."""

    def run(self) -> list[nodes.Node]:
        paragraphs = [text.table(["package", "version"], package_versions().items())]
        timings = Path(self.env.srcdir, TIMINGS)
        if timings.exists():
            paragraphs.append("Every notebook was executed for this build, in these times.")
            paragraphs.append(_timings_table(json.loads(timings.read_text())))
        else:
            paragraphs.append(
                "This build shows the stored outputs of the notebooks. None was executed."
            )
        return self.parse_text_to_nodes("\n\n".join(paragraphs))


def _timings_table(seconds_by_notebook: dict[str, float]) -> str:
    rows = []
    for stem, seconds in sorted(seconds_by_notebook.items()):
        link = f"[{catalog.notebook(stem).title}](../notebooks/{stem}.ipynb)"
        rows.append([link, f"{seconds:.1f}"])
    return text.table(["chapter", "seconds, with the kernel's start"], rows)


class PdfLink(SphinxDirective):
    """A link to the PDF, if this build is going to have one."""

    def run(self) -> list[nodes.Node]:
        if not os.environ.get(PDF_VARIABLE):
            return []
        link = f'<p class="web-only">The whole book is also <a href="../{PDF}">one PDF</a>.</p>'
        return [nodes.raw("", link, format="html")]


def _add_repository_buttons(_app: Sphinx, config: Config) -> None:
    """Give the pages buttons for the repository and for Binder, if its address is known."""
    options = config.html_theme_options
    if address := os.environ.get("CFL_REPOSITORY_URL") or options.get("repository_url"):
        options["repository_url"] = address
        options["use_repository_button"] = True
        options["launch_buttons"]["binderhub_url"] = "https://mybinder.org"


def _write_assets(app: Sphinx) -> None:
    with threadpool_limits(1):  # small dense products are far slower with competing BLAS threads
        assets.write(Path(app.outdir, "_static", "generated"))
    wheel.write(Path(app.outdir))


def _choose_scripts(
    app: Sphinx, _page: str, _template: str, context: dict[str, Any], _tree: nodes.document | None
) -> None:
    """Give a page the scripts that it needs, and no others."""
    body = context.get("body", "")
    if movable := re.search(r'data-movable="(\w+)"', body):
        static = Path(app.srcdir, "book", "_static")
        for pattern in ("numerics/*.js", "drawing/*.js", f"movable/{movable[1]}*.js"):
            for path in sorted(static.glob(pattern)):  # NAME.js, which starts it, sorts last
                app.add_js_file(path.relative_to(static).as_posix(), loading_method="defer")
    if "<figure" in body:
        app.add_js_file("figures.js", loading_method="defer")
    if "tag_hide-input" in body:
        app.add_js_file("checks.js")
    if 'class="wheel"' in body:
        app.add_js_file("install.js", loading_method="defer")
    # Thebe is unused, and its duplicated set-up would log an error on every page.
    scripts = context["script_files"]
    scripts[:] = [
        script
        for script in scripts
        if "thebe" not in f"{script.filename}{script.attributes}".lower()
    ]


class _Stamp(NamedTuple):
    """What changes when a file is written."""

    changed_at: int
    size: int


class _WrittenFiles:
    """The files that a plain `jupyter-book build` writes, which `cfl build` may later replace."""

    def __init__(self, site: Path) -> None:
        self._site = site
        self._before = self._stamps()

    def list_in_manifest(self, _app: Sphinx, _error: Exception | None) -> None:
        """Add every file that has been written since this object was made."""
        after = self._stamps()
        written = [name for name, stamp in after.items() if stamp != self._before.get(name)]
        Folder(self._site, KIND).adopt(written)

    def _stamps(self) -> dict[str, _Stamp]:
        stamps = {}
        for path in self._site.rglob("*"):
            if path.is_file() and path.name != MANIFEST:
                status = path.stat()
                name = path.relative_to(self._site).as_posix()
                stamps[name] = _Stamp(status.st_ctime_ns, status.st_size)
        return stamps
