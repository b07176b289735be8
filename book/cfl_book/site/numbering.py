r"""Links from every mention of a numbered item to the place where it is shown.

The sources are plain Markdown. An equation is defined by its ``\tag``, and a theorem or figure by
the bold words that open its paragraph. A mention of one that is shown nowhere fails the build.

An item's label is the text that mentions it, such as "(3.8)", "Theorem 3.1" or "Figure 8B".
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util import logging

_PAPER_ITEM = r"(?:Theorem|Corollary|Remark) \d\.\d"  # Theorem 3.1
_BOOK_ITEM = r"(?:Proposition|Figure) \d+[A-Z]"  # Figure 8B
_PAPER_FIGURE = "Figure 1"  # the paper's only one
_NAMED_ITEM = f"{_PAPER_ITEM}|{_BOOK_ITEM}|{_PAPER_FIGURE}"
_PAPER_EQUATION = r"\([1-6]\.\d\d?\)"  # (3.8)
_BOOK_EQUATION = r"\(\d\d?[a-z]\)"  # (8b)
_MENTION = re.compile(rf"{_PAPER_EQUATION}|{_BOOK_EQUATION}|\b(?:{_NAMED_ITEM}|Chapter \d+)\b")

# Text inside these is never made a link.
_NOT_PROSE = (
    nodes.reference,
    nodes.literal,
    nodes.FixedTextElement,
    nodes.math,
    nodes.title,
    addnodes.desc_signature,
)
_DEFINES = "defines"  # the class of the bold words that define an item, which need no link to it
_logger = logging.getLogger(__name__)


class _Place(NamedTuple):
    page: str
    anchor: str  # empty for the top of the page


class _Definition(NamedTuple):
    label: str
    node: nodes.Element  # what a link to the item leads to


def define(app: Sphinx, tree: nodes.document) -> None:
    """Give an anchor to each item that a page shows, and note it for the other pages."""
    page = app.env.docname
    anchors: dict[str, str] = {}
    _anchors_by_page(app)[page] = anchors
    for label, node in [*_equations(tree), *_named_items(tree)]:
        if label in _places(app):
            _logger.warning("%s is shown twice", label, location=page)
        anchors[label] = nodes.make_id(f"equation {label}" if _is_equation(label) else label)
        node["ids"].append(anchors[label])
    if chapter := re.match(r"notebooks/(?P<number>\d\d)_", page):
        anchors[f"Chapter {int(chapter['number'])}"] = ""


def link(app: Sphinx, tree: nodes.document, page: str) -> None:
    """Make a link of each mention in a page's prose."""
    places = _places(app)
    for node in list(tree.findall(nodes.Text)):
        text = node.astext()
        mentions = list(_MENTION.finditer(text))
        if not mentions or not _is_prose(node):
            continue
        pieces: list[nodes.Node] = []
        position = 0
        for mention in mentions:
            label = mention.group()
            pieces.append(nodes.Text(text[position : mention.start()]))
            pieces.append(_reference(app, page, label, places.get(label)))
            position = mention.end()
        pieces.append(nodes.Text(text[position:]))
        node.parent.replace(node, pieces)


def add_to_search(app: Sphinx, error: Exception | None) -> None:
    """Add each label to the search index as a title.

    Sphinx splits a query such as (3.8) into no words at all, but it matches titles whole.
    book/_static/search.js turns other ways to cite an item into its label.
    """
    path = Path(app.outdir, "searchindex.js")
    if error or not path.exists():
        return
    call = "Search.setIndex("
    index = json.loads(path.read_text(encoding="utf-8").removeprefix(call).removesuffix(")"))
    for label, place in _places(app).items():
        index["alltitles"][label] = [[index["docnames"].index(place.page), place.anchor or None]]
    path.write_text(f"{call}{json.dumps(index)})", encoding="utf-8")


def _equations(tree: nodes.document) -> Iterator[_Definition]:
    for block in tree.findall(nodes.math_block):
        for tag in re.findall(r"\\tag\{(.*?)\}", block.astext()):
            yield _Definition(f"({tag})", block)


def _named_items(tree: nodes.document) -> Iterator[_Definition]:
    """Find the paragraphs that open like "**Theorem 3.1.**", and mark those bold words."""
    for bold in tree.findall(nodes.strong):
        words = bold.astext()
        paragraph = bold.parent
        name = re.match(rf"(?:{_NAMED_ITEM})\b", words)
        if not (name and words.endswith(".") and paragraph.astext().startswith(words)):
            continue
        bold["classes"].append(_DEFINES)
        is_quoted = isinstance(paragraph.parent, nodes.block_quote)  # as a theorem is
        yield _Definition(name.group(), paragraph.parent if is_quoted else paragraph)
        # The paper's figure is shown as one of the book's, whose caption says so.
        if re.match(rf"Figure \w+\. The paper.s {_PAPER_FIGURE}\b", paragraph.astext()):
            yield _Definition(_PAPER_FIGURE, paragraph)


def _reference(app: Sphinx, page: str, label: str, place: _Place | None) -> nodes.reference:
    """Return a link from a page to an item, and warn if the item has no place."""
    if place is None:
        _logger.warning("%s is mentioned, but shown nowhere", label, location=page)
        place = _Place(page, anchor="")
    address = app.builder.get_relative_uri(page, place.page)
    if place.anchor:
        address += f"#{place.anchor}"
    return nodes.reference("", label, internal=True, refuri=address or "#")


def _is_equation(label: str) -> bool:
    return label.startswith("(")


def _is_prose(text: nodes.Text) -> bool:
    ancestor = text.parent
    while ancestor is not None:
        if isinstance(ancestor, _NOT_PROSE) or _DEFINES in ancestor["classes"]:
            return False
        ancestor = ancestor.parent
    return True


def _anchors_by_page(app: Sphinx) -> dict[str, dict[str, str]]:
    """Return each page's anchors, by label. Sphinx's environment keeps them between builds."""
    return vars(app.env).setdefault("cfl_anchors", {})


def _places(app: Sphinx) -> dict[str, _Place]:
    """Return the place of every item in the book, by its label."""
    return {
        label: _Place(page, anchor)
        for page, anchors in _anchors_by_page(app).items()
        if page in app.env.found_docs  # and not removed since an earlier build
        for label, anchor in anchors.items()
    }
