"""Formulas that suit the width of the reader's screen, which MathJax 3 does not see to."""

from docutils import nodes
from sphinx.application import Sphinx

_PUNCTUATION = tuple(".,;:?)")


def allow_tags_in_broken_formulas(_app: Sphinx, tree: nodes.document) -> None:
    r"""Write each \\ as \cr. At the sight of \\, Sphinx adds an environment that forbids \tag."""
    for block in tree.findall(nodes.math_block):
        block[:] = [nodes.Text(block.astext().replace("\\\\", r"\cr "))]


def keep_punctuation_with_formulas(_app: Sphinx, tree: nodes.document) -> None:
    """Keep a line from breaking between a formula and the comma or full stop that follows it."""
    for formula in list(tree.findall(nodes.math)):
        following = formula.next_node(descend=False, siblings=True)
        if isinstance(following, nodes.Text) and following.startswith(_PUNCTUATION):
            paragraph = formula.parent
            index = paragraph.index(formula)
            joined = nodes.inline("", "", formula, nodes.Text(following[0]), classes=["unbroken"])
            paragraph[index : index + 2] = [joined, nodes.Text(following[1:])]
