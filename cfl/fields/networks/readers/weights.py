"""Which column or attribute contains the weights, and what an edge that is listed again weighs."""

import re
from collections.abc import Hashable, Mapping

import numpy as np

from .. import graph
from ..graph import Edges, Graph
from ..labels import preview
from .options import USUAL_WEIGHT, Options

_OTHER_WORDS_FOR_WEIGHT = {"weights", "w", "value", "strength"}
# The last word in the name of a column that only tells the edges apart, as in "Edge Id".
_IDENTIFIERS = {"id", "key", "label", "name"}
_ROW_NUMBERS = {"index", "rowindex", "edgeindex"}  # whole names, as a "Jaccard index" is a weight
# The same for a column that tells when an edge exists, or of what kind it is.
_DESCRIPTIONS = {"time", "timestamp", "timeset", "date", "year", "start", "end", "type", "layer"}

# Where times lie: years; dates such as 20240131; and Unix times from 1980 to 2100, in seconds,
# milliseconds, microseconds and nanoseconds.
_TIME_INTERVALS = [
    (1900, 2100),
    (19000101, 21001231),
    *((3.1e8 * unit, 4.2e9 * unit) for unit in (1, 1e3, 1e6, 1e9)),
]


def plain_word(name: Hashable) -> str:
    """Return a column's name without capitals, blanks and punctuation."""
    return re.sub(r"[\W_]", "", str(name).lower())


def _last_word(name: Hashable) -> str:
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+", str(name))
    return words[-1].lower() if words else ""


def is_weight(name: Hashable) -> bool:
    return plain_word(name) in {USUAL_WEIGHT, *_OTHER_WORDS_FOR_WEIGHT}


def is_identifier(name: Hashable) -> bool:
    return _last_word(name) in _IDENTIFIERS or plain_word(name) in _ROW_NUMBERS


def is_description(name: Hashable) -> bool:
    return _last_word(name) in _DESCRIPTIONS


def choose(has_numbers: Mapping[Hashable, bool], options: Options, asks: bool) -> Hashable | None:
    """Find the weights among an edge's columns or attributes. Text, ids and times are harmless.

    Other numbers may have been meant as weights. Then it either ``asks``, or passes over them as
    networkx does, and points them out.
    """
    if options.weight is None:
        return None
    if (name := named_by_user(list(has_numbers), options)) is not None:
        return name
    numeric = [name for name, numbers in has_numbers.items() if numbers]
    called_weight = [name for name in numeric if is_weight(name)]
    if len(called_weight) == 1:
        return called_weight[0]
    doubtful = [name for name in numeric if not (is_identifier(name) or is_description(name))]
    if candidates := called_weight or doubtful:
        if asks:
            raise ValueError(question(candidates, options))
        options.doubts.append(
            f"all weights were taken to be 1, since {question(candidates, options)}"
        )
    return None


def note_if_times(values: np.ndarray, options: Options) -> None:
    """Point out that a third column without a name, which was taken for weights, may be times."""
    is_within = (low <= values.min() and values.max() <= high for low, high in _TIME_INTERVALS)
    if not options.names_weight and any(is_within):
        options.doubts.append(
            "its third column was taken for the weights, but looks like times; to leave it out, "
            f"give {options.spell('weight', None)}, and to confirm it, {options.spell('weight', 2)}"
        )


def named_by_user(names: list[Hashable], options: Options) -> Hashable | None:
    """Return the name that the option ``weight`` stands for. Only its default may be missing."""
    if options.weight in names:
        return options.weight
    wanted = str(options.weight).lower()
    for name in names:
        if str(name).lower() == wanted:
            return name
    if options.names_weight:
        raise ValueError(
            f"{options.spell('weight', options.weight)} names nothing in it; beside their nodes, "
            f"the edges have {preview(names, 10) or 'no column or attribute'}"
        )
    return None


def question(candidates: list[Hashable], options: Options) -> str:
    """Ask which of these columns or attributes contains the weights."""
    return (
        f"it does not say whether the weights are in {preview(candidates, 10)}; say which, "
        f"as in {options.spell('weight', candidates[0])}, "
        f"or give {options.spell('weight', None)}"
    )


def of_multigraph(edges: Edges, options: Options) -> Graph:
    """Make the graph of a format that lists an edge once, so that a second one is parallel.

    But u → v and v → u are a repeat once their direction is dropped.
    """
    if options.drops_direction and edges.directed.any():
        edges.directed[:] = False
    elif options.parallel != "once":
        return graph.of_edges(edges)
    return without_repeats(edges, options, weighted=True)


def without_repeats(edges: Edges, options: Options, weighted: bool) -> Graph:
    """Make the graph of a list that may contain an edge more than once.

    Many files list an undirected edge in both directions, so a repeat counts once, unless
    ``parallel`` says to add it. If its weight differs, it is no mere repeat, and the user is asked.
    """
    if options.parallel == "add":
        return graph.of_edges(edges)
    pairs = _pair_numbers(edges)
    by_pair = np.argsort(pairs, kind="stable")
    is_repeat = np.diff(pairs[by_pair]) == 0
    earlier = by_pair[:-1][is_repeat]
    repeats = by_pair[1:][is_repeat]
    del pairs, by_pair  # they are the largest arrays here

    same_way = edges.sources[repeats] == edges.sources[earlier]
    differs = edges.weights[repeats] != edges.weights[earlier]
    if differs.any():
        advice = f"to add up parallel lines, give {options.spell('parallel', 'add')}"
        if not same_way[differs].any():
            advice = f"if it is directed, give {options.spell('directed', True)}; {advice}"
        raise ValueError(f"{_name_of(edges, repeats[differs].min())} has two weights; {advice}")

    if weighted and options.parallel is None and same_way.any():
        # Two equal lines of a power grid look just like this.
        options.doubts.append(
            f"{_name_of(edges, repeats[same_way].min())} is listed twice, and counts once; "
            f"say what is meant with {options.either('parallel', 'add', 'once')}"
        )
    columns = (edges.sources, edges.targets, edges.weights, edges.directed)
    return graph.of_edges(Edges(edges.labels, *(np.delete(each, repeats) for each in columns)))


def _pair_numbers(edges: Edges) -> np.ndarray:
    """Return a number for each edge, which only its repeats share."""
    first = np.where(edges.directed, edges.sources, np.minimum(edges.sources, edges.targets))
    second = np.where(edges.directed, edges.targets, np.maximum(edges.sources, edges.targets))
    return 2 * (first.astype(np.int64) * len(edges.labels) + second) + edges.directed


def _name_of(edges: Edges, i: int) -> str:
    source = edges.labels[edges.sources[i]]
    target = edges.labels[edges.targets[i]]
    return f"the edge between {source!r:.40} and {target!r:.40}"
