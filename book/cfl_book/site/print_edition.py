"""The site's pages joined into one HTML document, which ``pdf`` prints."""

import posixpath
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import yaml
from bs4 import BeautifulSoup, Tag

from ..run.webpage import mathjax
from .print_appendices import gather_parameters, gather_solutions, page_link, title_of

_MATHJAX_SETUP = "MathJax = {options: {processHtmlClass: 'math', enableMenu: false}};"
_NOT_PRINTED = ".web-only, .only-dark, .headerlink, details.hide, details.numbers, script"
_ONLY_ON_THE_SITE = (
    "The website also has the explorer, figures that you can move, "
    "and the folded code that checks each chapter’s claims."
)


class _Part(NamedTuple):
    """A part of the book in _toc.yml. Its pages are named as "notebooks/05_kuramoto" is."""

    caption: str
    pages: list[str]


def document(sources: Path, site: Path) -> str:
    """Return the whole book as HTML. The page numbers that it mentions are still empty.

    Args:
        sources: The folder with _config.yml and _toc.yml.
        site: The built site. The document belongs in its folder book/, to find the pictures.
    """
    title = yaml.safe_load((sources / "_config.yml").read_text(encoding="utf-8"))["title"]
    parts = _read_parts(sources / "_toc.yml")
    pages = [page for part in parts for page in part.pages]
    articles = {page: _article(site, page, pages) for page in pages}
    appendices = [gather_solutions(articles.values()), gather_parameters(articles.values())]
    body = "".join(map(str, [*articles.values(), *appendices]))
    return (
        '<!doctype html><html data-theme="light" lang="en">'
        f'<head><meta charset="utf-8"><title>{title}</title>'
        '<link rel="stylesheet" href="../_static/pygments.css">'
        '<link rel="stylesheet" href="../_static/code.css">'
        '<link rel="stylesheet" href="../_static/formulas.css">'
        '<link rel="stylesheet" href="../_static/print.css"></head><body>'
        f'<header><p class="title">{title}</p><p>A companion to the paper by Motee and Sun</p>'
        f"<p>{_ONLY_ON_THE_SITE}</p>"
        f"{_table_of_contents(parts, articles, appendices)}</header>{body}"
        f"<script>{_MATHJAX_SETUP}</script><script>{mathjax()}</script></body></html>"
    )


def _read_parts(path: Path) -> list[_Part]:
    toc = yaml.safe_load(path.read_text(encoding="utf-8"))
    parts = [_Part(caption="", pages=[toc["root"]])]
    for part in toc["parts"]:
        parts.append(_Part(part["caption"], [chapter["file"] for chapter in part["chapters"]]))
    return parts


def _table_of_contents(parts: list[_Part], articles: dict[str, Tag], appendices: list[Tag]) -> str:
    """List the pages by part. The appendices close the last part."""
    lines = []
    for part in parts:
        lines.append(f'<p class="part">{part.caption}</p>')
        lines += [_entry(articles[page]) for page in part.pages]
    lines += [_entry(appendix) for appendix in appendices]
    return "".join(lines)


def _entry(article: Tag) -> str:
    return page_link(article["id"], title_of(article), css_class="entry")


def _article(site: Path, page: str, pages: list[str]) -> Tag:
    """Return a page's text, without the site's frame, as a chapter of the one document."""
    soup = BeautifulSoup((site / f"{page}.html").read_text(encoding="utf-8"), "html.parser")
    article = soup.select_one("article.bd-article")
    assert article
    for element in article.select(_NOT_PRINTED):
        element.extract()
    for folded in article.select("details"):
        folded["open"] = ""
    for element in article.select("[id]"):
        element["id"] = _anchor(page, str(element["id"]))
    article["id"] = _anchor(page)
    article["class"] = "chapter" if page.startswith("notebooks/") else "text"
    for link in article.select("a[href]"):
        _redirect(link, page, pages)
    return article


def _anchor(page: str, fragment: str = "") -> str:
    """Return the id, unique in the whole book, of a page or of an element on it."""
    return f"{posixpath.basename(page)}--{fragment}"


def _redirect(link: Tag, page: str, pages: list[str]) -> None:
    """Make a link on a page lead to the same place in the one document."""
    address = urlsplit(str(link["href"]))
    if address.scheme:  # it leads out of the book
        return
    target = page
    if address.path:
        path = posixpath.normpath(posixpath.join(posixpath.dirname(page), address.path))
        target = path.removesuffix(".html")
    if target in pages:
        link["href"] = f"#{_anchor(target, address.fragment)}"
    else:  # a download, or a picture at full size
        link.unwrap()
