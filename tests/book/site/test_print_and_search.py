"""The PDF's appendices and the words of the search, on text that is not the book's."""

import pytest
from bs4 import BeautifulSoup

from cfl_book.site.print_appendices import gather_solutions
from cfl_book.site.search import EnglishWithAccents

CHAPTER = """<article id="c--"><h1>1. A &lt; B</h1>
<p><strong>1. (pen)</strong> First?</p>
<details><summary>A reminder</summary><p>a definition</p></details>
<details><summary>Solution</summary><p>first answer</p></details>
<p><strong>2. (open)</strong> This has no solution.</p>
<details><summary>Hints</summary><p>a way to the answer</p></details>
<p><strong>Exercise 3.</strong> Third?</p>
<p>It goes on, with <strong>7</strong> in bold.</p>
<details><summary>Solution, in outline</summary><p>third answer</p></details>
</article>"""


def test_solutions_and_hints_leave_their_chapter_and_keep_their_numbers():
    chapter = BeautifulSoup(CHAPTER, "html.parser").article
    appendix = gather_solutions([chapter])
    assert "answer" not in chapter.get_text() and "a definition" in chapter.get_text()
    assert appendix.h2.get_text() == "1. A < B"
    targets = [appendix.find(id=link["href"][1:]) for link in chapter.select("a")]
    assert [" ".join(target.stripped_strings) for target in targets] == [
        "Exercise 1, page first answer",
        "Hints for Exercise 2, page a way to the answer",
        "Exercise 3, page third answer",
    ]
    assert [link.get_text().split()[0] for link in chapter.select("a")] == [
        "Solution",
        "Hints",
        "Solution",
    ]
    questions = [chapter.find(id=target.a["href"][1:]) for target in targets]
    assert questions == chapter.select(".to-solution")


@pytest.mark.parametrize(
    "word, plain",
    [
        ("Grönwall", "gronwall"),
        ("Itô", "ito"),
        ("Möbius", "mobius"),
        ("Budišić", "budisic"),
        ("Øksendal", "oksendal"),
        ("Łojasiewicz", "lojasiewicz"),
    ],
)
def test_an_accented_word_is_indexed_both_ways(word, plain):
    assert EnglishWithAccents({}).split(f"{word}'s rule") == [word, "s", "rule", plain]
