"""The labels of nodes, and how frequencies that carry labels are matched to them."""

import math
import re
import unicodedata
from collections.abc import Hashable, Sequence
from numbers import Integral

import numpy as np

from ...numerics.checks import Array

# A number in a file, with a decimal point or a decimal comma. Unlike float(), it leaves out "nan",
# "inf" and "1_000", any of which may be a label.
NUMBER = re.compile(r"[-+]?(?:\d+(?:\.\d*|,\d+)?|[.,]\d+)(?:[eE][-+]?\d+)?")
_INTEGER = re.compile(r"[-+]?\d{1,1000}")  # Python refuses to convert many more digits


def number(text: str) -> float:
    """Return the number that a text is, or NaN if it is none."""
    if NUMBER.fullmatch(text):
        return float(text.replace(",", "."))
    return math.nan


def label(name: Hashable) -> Hashable:
    """Return a node's label in standard form, in which 7, 7.0, "7" and "7.0e+00" are all 7."""
    if type(name) is int:  # the common case, which the test for Integral would slow down
        return name
    if isinstance(name, str):
        if _INTEGER.fullmatch(name):
            return int(name)
        if "," not in name and number(name).is_integer():
            return int(float(name))
    elif isinstance(name, Integral) or (isinstance(name, float) and name.is_integer()):
        return int(name)
    return name


def distinct_labels(names: Sequence[Hashable]) -> list[Hashable]:
    """Return distinct names in standard form, unless that would make two of them one."""
    labels = [label(name) for name in names]
    return labels if len(set(labels)) == len(labels) else list(names)


def positions_of(nodes: Sequence[Hashable], keys: Sequence[Hashable]) -> Array | None:
    """Return where each node is among the keys, or None if one of them is not there."""
    position = {key: i for i, key in enumerate(keys)}
    if not all(node in position for node in nodes):
        position = {composed(key): i for i, key in enumerate(keys)}
        nodes = [composed(node) for node in nodes]
    if all(node in position for node in nodes):
        return np.array([position[node] for node in nodes], int)
    return None


def composed(name: Hashable) -> Hashable:
    """Return a name in the one of Unicode's forms that writes ü as a single character."""
    return unicodedata.normalize("NFC", name) if isinstance(name, str) else name


def preview(labels: Sequence[Hashable], count: int = 5) -> str:
    """Write the first few labels, each shortened, for a message."""
    shown = [f"{label!r:.40}" for label in labels[:count]]
    if len(labels) > count:
        shown.append("…")
    return ", ".join(shown)
