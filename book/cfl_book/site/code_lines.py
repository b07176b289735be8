"""Code whose long lines can wrap on a narrow screen, and still show how they are indented."""

import re
from collections.abc import Iterable, Iterator

from pygments.formatters import HtmlFormatter

_TAG = re.compile(r"<[^>]*>")


class IndentedLines(HtmlFormatter):
    """Puts each line in a span that states its indentation, for book/_static/code.css to use."""

    def wrap(self, source: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
        """Mark up the lines. Pygments passes each piece of HTML with 1 for code, or else 0."""
        pieces = ((is_code, _mark(piece) if is_code else piece) for is_code, piece in source)
        return super().wrap(pieces)


def _mark(line: str) -> str:
    markup = line.removesuffix("\n")
    text = _TAG.sub("", markup)
    if not text:
        return line
    indentation = len(text) - len(text.lstrip(" "))
    return f'<span class="code-line" style="--indentation: {indentation}ch">{markup}</span>\n'
