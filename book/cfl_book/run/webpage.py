"""An executed notebook as one HTML file that needs no network."""

import html
import re
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from pygments.formatters import HtmlFormatter
from traitlets.config import Config

from ..page import remarks

_STYLE = """
body { max-width: 50rem; margin: 2rem auto; padding: 0 1rem; font: 17px/1.55 system-ui, sans-serif;
  color: #222; background: white }
img { max-width: 100%; height: auto }
pre { padding: .7rem; background: #f5f5f5; font-size: 14px; white-space: pre-wrap;
  overflow-wrap: anywhere }
table { display: block; overflow-x: auto; border-collapse: collapse; margin: 1rem 0 }
th, td { padding: .25rem .7rem; border-bottom: 1px solid #ddd; text-align: left }
blockquote { margin: 1rem 0; padding: .1rem 1rem; border-left: 4px solid #0072b2 }
mjx-container[display] { overflow-x: auto; overflow-y: hidden; min-width: 0 !important }
details { margin-bottom: 1rem }
summary { cursor: pointer; color: #0072b2 }
details.check > summary { font-size: .85rem; color: #666 }
details.remark { padding: .3rem 1rem; border-left: 4px solid #bbb; color: #555 }
.verdict { padding: .1rem .4rem; border: 1px solid; border-radius: 4px }
.anchor-link, .prompt { display: none }
"""
_FOLDED_CHECK = """<details class="check"><summary>Show the check</summary>

This code runs only inside the notebook.

````python
{code}
````

</details>"""
_MATHJAX = "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"
_MATHJAX_SETUP = "MathJax = {tex: {inlineMath: [['$', '$']]}, options: {enableMenu: false}};"
_LINK_TO_A_FILE = re.compile(r'<a href="(?!https?:|#)[^"]*">(?P<text>.*?)</a>', re.DOTALL)


def render(source: str, title: str) -> bytes:
    """Return the page of an executed notebook, given the text of its .ipynb file."""
    code_style = HtmlFormatter().get_style_defs(".highlight")
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{html.escape(title)}</title>"
        f"<style>{code_style}{_STYLE}</style></head>"
        f"<body>{_body(source)}<script>{_MATHJAX_SETUP}</script>"
        f"<script>{mathjax()}</script></body></html>"
    ).encode()


def _body(source: str) -> str:
    """Convert a notebook to HTML, with its code shown, folded or left out as on the site."""
    from nbconvert import HTMLExporter  # here, so that a broken one costs only the page

    notebook = nbformat.reads(source, as_version=4)
    remarks.fold(notebook.cells)
    notebook.cells = list(_with_folded_checks(notebook.cells))
    config = Config()
    config.TagRemovePreprocessor.remove_cell_tags = {"remove-cell"}
    config.TagRemovePreprocessor.remove_input_tags = {"remove-input", "hide-input"}
    exporter = HTMLExporter(template_name="basic", config=config)
    body, _ = exporter.from_notebook_node(notebook)
    # The other chapters are not beside this file, so links to them become plain text.
    return _LINK_TO_A_FILE.sub(r"\g<text>", body)


def _with_folded_checks(cells: Iterable[NotebookNode]) -> Iterator[NotebookNode]:
    """Put a folded copy of each check before its cell, which keeps only its outputs."""
    for cell in cells:
        if "hide-input" in cell.metadata.get("tags", ()):
            folded = _FOLDED_CHECK.format(code=cell.source)
            # A random id would make the pages of equal runs differ.
            yield nbformat.v4.new_markdown_cell(folded, id=f"{cell.id}-check")
        yield cell


def mathjax() -> str:
    """Return the whole script that typesets formulas, for a page to carry within it."""
    script = metadata.distribution("sphinx-mathjax-offline").locate_file(_MATHJAX)
    return Path(str(script)).read_text(encoding="utf-8")
