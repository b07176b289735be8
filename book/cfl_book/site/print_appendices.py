"""What the PDF gathers at its end: the solutions and hints, and how to rerun each chapter.

On the site a solution is folded away. Print cannot fold, and would give it away under its question.
The table of a chapter's parameters is for looking up, and would often get a page to itself.

These rely on three habits of the chapters. A solution is a ``<details>`` whose summary begins with
"Solution", or with "Hint" for an open-ended exercise. An exercise opens with its number in bold.
The parameters are in a section called "Rerun this chapter".
"""

import html
import re
from collections.abc import Iterable

from bs4 import BeautifulSoup, Tag

_EXERCISE_NUMBER = re.compile(r"(?:Exercise )?(?P<number>\d+)\b")
_KIND_OF_HELP = re.compile(r"Solution|Hints?")


def gather_solutions(chapters: Iterable[Tag]) -> Tag:
    """Move the chapters' solutions and hints to a new article, with links to each and back."""
    appendix = _element('<article id="solutions"><h1>Solutions and hints</h1></article>')
    for chapter in chapters:
        solutions = [folded for folded in chapter.select("details") if _kind_of_help(folded)]
        if solutions:
            appendix.append(_heading_for(chapter))
        for count, solution in enumerate(solutions, start=1):
            appendix.append(_take_solution(solution, f"{chapter['id']}solution-{count}"))
    return appendix


def gather_parameters(chapters: Iterable[Tag]) -> Tag:
    """Move each chapter's section "Rerun this chapter" to a new article."""
    appendix = _element('<article id="parameters"><h1>Parameters of the chapters</h1></article>')
    for chapter in chapters:
        section = chapter.select_one('section[id$="--rerun-this-chapter"]')
        if section and section.h2:
            section.h2.replace_with(_heading_for(chapter))
            appendix.append(section.extract())
    return appendix


def title_of(article: Tag) -> str:
    """Return the title of a chapter or an appendix, as HTML."""
    assert article.h1
    return html.escape(article.h1.get_text())


def page_link(anchor: object, words: str, css_class: str = "") -> str:
    """Return a link whose words are followed by its target's page, which ``pdf`` fills in."""
    return f'<a class="{css_class}" href="#{anchor}">{words} <span class="page-number"></span></a>'


def _kind_of_help(folded: Tag) -> str | None:
    """Return "Solution", "Hint" or "Hints" if a folded part is that, and otherwise None."""
    summary = folded.summary.get_text().strip() if folded.summary else ""
    match = _KIND_OF_HELP.match(summary)
    return match.group() if match else None


def _take_solution(solution: Tag, anchor: str) -> Tag:
    """Replace a solution by a link to it, and return it under a heading that links back."""
    kind = _kind_of_help(solution)
    name = _exercise_name(solution)
    if kind != "Solution":
        name = f"{kind} for {name}"
    forward = page_link(anchor, f"{kind} on page")
    solution.replace_with(_element(f'<p class="to-solution" id="{anchor}-question">{forward}</p>'))

    assert solution.summary
    back = page_link(f"{anchor}-question", f"{name}, page")
    solution.summary.replace_with(_element(f'<p class="to-question">{back}</p>'))
    solution.name = "div"
    solution.attrs = {"id": anchor, "class": "solution"}
    return solution


def _exercise_name(solution: Tag) -> str:
    """Name a solution's exercise by the nearest paragraph above that opens with a bold number."""
    for paragraph in solution.find_previous_siblings("p"):
        bold = paragraph.strong
        if bold and paragraph.get_text().startswith(bold.get_text()):
            match = _EXERCISE_NUMBER.match(bold.get_text())
            if match:
                return f"Exercise {match['number']}"
    return "Exercise"


def _heading_for(chapter: Tag) -> Tag:
    return _element(f'<h2><a href="#{chapter["id"]}">{title_of(chapter)}</a></h2>')


def _element(markup: str) -> Tag:
    """Parse HTML that consists of one element."""
    (element,) = BeautifulSoup(markup, "html.parser").contents
    assert isinstance(element, Tag)
    return element
