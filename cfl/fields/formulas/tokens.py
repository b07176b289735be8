"""The tokens of a formula: its numbers, its names and its signs."""

import re

from .names import MAX_LENGTH, NAME
from .spelling import SUPERSCRIPTS, clean

NUMBER = re.compile(r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
# A LaTeX command or a run of superscripts is never accepted, but is one token for the hints.
_TOKEN = re.compile(rf"{NUMBER.pattern}|\\?{NAME.pattern}|\*\*|[{SUPERSCRIPTS}]+|\S")


def tokenize(text: str) -> list[str]:
    """Spell a formula plainly, and split it into tokens. A semicolon at its end is dropped."""
    if len(text) > MAX_LENGTH:
        raise ValueError(f"it has {len(text):,} characters; the limit is {MAX_LENGTH:,}")
    return _TOKEN.findall(clean(text).rstrip("; "))


def is_number(token: str) -> bool:
    return NUMBER.fullmatch(token) is not None


def is_name(token: str) -> bool:
    return NAME.fullmatch(token) is not None
