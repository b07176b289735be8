"""Tables that a phone shows as a list of rows, because their text is too long for columns.

This marks them, and book/_static/book.css lays them out. Wider screens and print are unchanged.
"""

import html

from docutils import nodes
from sphinx.application import Sphinx

_LONGEST_ROW = 64  # characters. Rows of numbers are shorter, and are best compared in columns.


def mark_long_tables(_app: Sphinx, tree: nodes.document, _page: str) -> None:
    """Give the class "stacked" to each table that has a long row."""
    for table in tree.findall(nodes.table):
        header, *rows = table.findall(nodes.row)
        is_long = any(_length(row) > _LONGEST_ROW for row in rows)
        has_plain_names = header.next_node(nodes.math) is None  # a style sheet cannot typeset
        if is_long and has_plain_names:
            table["classes"].append("stacked")
            if len(header) > 2:  # two columns read as a term and its explanation
                _name_cells(header, rows)


def _length(row: nodes.row) -> int:
    """Count a row's characters, without TeX and HTML, which are far longer than they look."""
    texts = row.findall(nodes.Text)
    return sum(len(text) for text in texts if not isinstance(text.parent, nodes.math | nodes.raw))


def _name_cells(header: nodes.row, rows: list[nodes.row]) -> None:
    """Note its column's name in each cell that is not empty, except the first of a row."""
    _, *names = header.findall(nodes.entry)
    for row in rows:
        _, *cells = row.findall(nodes.entry)
        for name, cell in zip(names, cells, strict=False):  # merged cells make a row shorter
            if cell.astext():
                label = f'<span class="column" data-name="{html.escape(name.astext())}"></span>'
                cell.insert(0, nodes.raw("", label, format="html"))
