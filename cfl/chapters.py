"""The names under which notebooks from releases up to 0.3.0 import the book's helpers."""

# ruff: noqa: F401

import sys

from cfl_book import claims
from cfl_book.page import (
    CARLEMAN_FOURIER,
    CLASSICAL,
    CONVENTIONAL,
    REDUCED,
    book_page,
    figures,
    parameters,
    printed,
    text,
)
from cfl_book.saved import chapter, compare, inputs, notes, page, plots

# The modules that those notebooks import from, as in `from cfl.chapters.text import num`.
sys.modules |= {
    "cfl.chapters.book_page": book_page,
    "cfl.chapters.chapter": chapter,
    "cfl.chapters.claims": claims,
    "cfl.chapters.claims.verdicts": claims.verdicts,
    "cfl.chapters.figures": figures,
    "cfl.chapters.figures.notes": notes,
    "cfl.chapters.page": page,
    "cfl.chapters.text": text,
}
