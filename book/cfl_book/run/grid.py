"""The points of a sweep: the product of its lists, each checked and given a folder name."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from itertools import product

from ..page import parameters, values
from . import records

MAX_POINTS = 1_000
# The two parts of a folder's name. Stored sweeps are named so, and Windows limits a path's length.
_LABEL_LENGTH = 60
_HASH_DIGITS = 10


def points(
    notebook: str, fixed: Mapping[str, object], over: Mapping[str, str]
) -> dict[str, dict[str, object]]:
    """Return the checked parameters of each point, by its folder's name. Repeats count once.

    Args:
        notebook: The notebook's name.
        fixed: The values that all points share.
        over: Each swept parameter's list of values as it was typed, such as "4,8,12".
    """
    lists = {name: values.split(text) for name, text in over.items()}
    _check_lists(notebook, fixed, lists)
    by_folder = {}
    for combination in product(*lists.values()):
        swept = dict(zip(lists, combination, strict=True))
        point = parameters.resolve(notebook, {**fixed, **swept})
        by_folder[_folder_name(notebook, point, swept)] = point
    return by_folder


def _check_lists(
    notebook: str, fixed: Mapping[str, object], lists: Mapping[str, list[str]]
) -> None:
    """Refuse an unknown name, an empty list, and too many points."""
    for name, items in lists.items():
        if name not in parameters.constants_of(notebook, fixed):
            parameters.require_known(notebook, name)
        if not items:
            raise ValueError(f"--over {name} has no values; list some, as in 4,8,12")
    count = math.prod(len(items) for items in lists.values())
    if count > MAX_POINTS:
        raise ValueError(f"the sweep has {count:,} points; the limit is {MAX_POINTS:,}")


def _folder_name(notebook: str, point: Mapping[str, object], swept: Iterable[str]) -> str:
    """Name a point by its swept values and a hash of all its input, as in order=4-a3b45fa6ce."""
    with_constants = parameters.flat(notebook, point)
    label = "_".join(f"{name}={values.typed(with_constants[name])}" for name in sorted(swept))
    safe_label = re.sub(r"[^A-Za-z0-9_=.-]+", "_", label)

    # The contents of its files count too, so that a changed file makes a new point.
    file_hashes = records.digests(records.input_files(notebook, point))
    identity = json.dumps({**point, **file_hashes}, sort_keys=True)
    return f"{safe_label[:_LABEL_LENGTH]}-{records.digest(identity.encode())[:_HASH_DIGITS]}"
