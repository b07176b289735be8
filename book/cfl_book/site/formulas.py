"""Formulas that suit the width of the reader's screen, which MathJax 3 does not see to."""

import re

from docutils import nodes
from sphinx.application import Sphinx

_PUNCTUATION = tuple(".,;:?)")
_OPENING = re.compile(r"(?<!\\)\{|\\(?:begin|left)(?![a-zA-Z])")
_CLOSING = re.compile(r"(?<!\\)\}|\\(?:end|right)(?![a-zA-Z])")
_TAG = re.compile(r"\\tag\{(?P<number>.*?)\}")


def keep_punctuation_with_formulas(_app: Sphinx, tree: nodes.document) -> None:
    """Keep a line from breaking between a formula and the comma or full stop that follows it."""
    for formula in list(tree.findall(nodes.math)):
        following = formula.next_node(descend=False, siblings=True)
        if isinstance(following, nodes.Text) and following.startswith(_PUNCTUATION):
            paragraph = formula.parent
            index = paragraph.index(formula)
            joined = nodes.inline("", "", formula, nodes.Text(following[0]), classes=["unbroken"])
            paragraph[index : index + 2] = [joined, nodes.Text(following[1:])]


def let_formulas_wrap(_app: Sphinx, tree: nodes.document, _page: str) -> None:
    """Typeset each piece of a displayed formula by itself, so that the pieces wrap like words.

    Its number is set apart too, since MathJax would keep as much room free on the other side.
    """
    for block in list(tree.findall(nodes.math_block)):
        parts = pieces(_TAG.sub("", block.astext()))
        # The empty groups keep the space around a sign that opens or closes a piece.
        typeset = [nodes.math(text=rf"\displaystyle{{}}{part}{{}}") for part in parts]
        line = nodes.inline("", "", *typeset, classes=["pieces"])
        display = nodes.container("", line, ids=block["ids"], classes=["math", "wrapping"])
        if tag := _TAG.search(block.astext()):
            display += nodes.math(text=rf"\text{{({tag['number']})}}")
        block.parent.replace(block, display)


def pieces(tex: str) -> list[str]:
    r"""Split a formula at those ends of its source's lines that are outside all groups.

    Example:
        >>> pieces("a = \\frac{b}{\nc}\n+ d")
        ['a = \\frac{b}{ c}', '+ d']
    """
    found: list[str] = []
    depth = 0
    for line in filter(str.strip, tex.splitlines()):
        if depth == 0:
            found.append(line)
        else:
            found[-1] += f" {line}"
        depth += len(_OPENING.findall(line)) - len(_CLOSING.findall(line))
    return found
