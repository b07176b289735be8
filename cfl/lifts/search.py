"""Finding the states that a lift's outputs depend on, by following the moves outward.

There are two searches. In the Carleman-Fourier lift every move raises the degree, and one index
may recur at many degrees. In the conventional lift each wave is stored once, and moves can lead
back. Both recognize an index by its key, which is one integer: see :func:`multi_index.keys`.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..fields.moves import Moves
from ..numerics.batches import concatenated
from ..numerics.checks import Array
from ..numerics.multi_index import keys
from .entries import Entries, chain_rule, diagonal, free_rates


class GradedStates(NamedTuple):
    """The states of a reduced model, by degree, and the entries off its diagonal."""

    order: int
    degrees: Array
    indices: Array
    links: list[Entries]


class _Arrows(NamedTuple):
    """Entries whose columns are not yet numbered: each is known by the key of its target."""

    rows: Array
    moves: Array
    values: Array
    target_keys: Array


def find_graded_states(moves: Moves, order: int, room: float) -> GradedStates:
    """The states up to the degree ``order``, or up to the last degree for which there is room.

    The degrees are completed from the lowest up. The states of a degree are the distinct targets
    of all the arrows that arrive there, and they send their own arrows further on.
    """
    shift_keys = keys(moves.shifts)
    moves_by_jump = {
        jump: np.flatnonzero(moves.jumps == jump) for jump in sorted(set(moves.jumps.tolist()))
    }
    rates_by_jump = {jump: moves.rates[:, group] for jump, group in moves_by_jump.items()}

    degree = 1
    indices = newest = np.eye(len(moves.diagonal), dtype=np.int64)  # the outputs
    newest_keys = keys(newest)
    degrees = [np.full(len(newest), degree)]
    links = []
    arriving: dict[int, list[_Arrows]] = defaultdict(list)
    while True:
        first_row = len(indices) - len(newest)
        for jump, group in moves_by_jump.items():
            if degree + jump > order:
                break
            values = chain_rule(newest, rates_by_jump[jump])
            state, member = np.nonzero(values)
            move = group[member]
            target_keys = newest_keys[state] + shift_keys[move]
            arrows = _Arrows(first_row + state, move, values[state, member], target_keys)
            arriving[degree + jump].append(arrows)
        if not arriving:
            break

        degree = min(arriving)
        arrows = concatenated(arriving.pop(degree))
        newest_keys, target = np.unique(arrows.target_keys, return_inverse=True)
        if len(indices) + len(newest_keys) > room:
            order = degree - 1
            break
        way_in = np.empty(len(newest_keys), np.intp)  # any one arrow into each new state
        way_in[target] = np.arange(len(target))
        newest = indices[arrows.rows[way_in]] + moves.shifts[arrows.moves[way_in]]

        links.append(Entries(arrows.rows, len(indices) + target, arrows.values))
        indices = np.concatenate([indices, newest])
        degrees.append(np.full(len(newest), degree))
    return GradedStates(order, np.concatenate(degrees), indices, links)


def find_waves(
    moves: Moves, order: int, room: int, outputs: Array | None = None, divisors: Array | int = 1
) -> Array | None:
    """The waves with a norm up to ``order`` that the outputs lead to; None if there is no room.

    The outputs come first. By default they are the unit indices. In the norm, each entry of an
    index is divided by its entry of ``divisors``.
    """
    newest = np.eye(len(moves.diagonal), dtype=np.int64) if outputs is None else outputs
    found = [newest]
    known_keys = np.sort(keys(newest))
    while len(newest):
        wave, move = np.nonzero(chain_rule(newest, moves.rates))
        targets = newest[wave] + moves.shifts[move]
        targets = targets[(abs(targets) / divisors).sum(axis=1) <= order]
        target_keys, first = np.unique(keys(targets), return_index=True)
        is_new = _places(known_keys, target_keys) < 0

        newest = targets[first[is_new]]
        found.append(newest)
        known_keys = np.sort(np.concatenate([known_keys, target_keys[is_new]]), kind="stable")
        if len(known_keys) > room:
            return None
    return np.concatenate(found)


class Links(NamedTuple):
    """The chain rule on a set of waves, with a row for each.

    Attributes:
        inside: the entries that lead to waves of the set, with the diagonal first.
        cut: those that leave it. Their columns number the distinct waves that they lead to.
    """

    inside: Entries
    cut: Entries


def links_between(moves: Moves, waves: Array, damping: Array | float = 0.0) -> Links:
    """The conventional lift on these waves, less any damping, and the entries that leave them."""
    values = chain_rule(waves, moves.rates)
    rows, move = np.nonzero(values)
    values = values[rows, move]

    wave_keys = keys(waves)
    by_key = np.argsort(wave_keys)
    target_keys = wave_keys[rows] + keys(moves.shifts)[move]
    places = _places(wave_keys[by_key], target_keys)
    kept = places >= 0
    on_diagonal = diagonal(free_rates(waves, moves) - damping)
    off_diagonal = Entries(rows[kept], by_key[places[kept]], values[kept])

    _, lost_waves = np.unique(target_keys[~kept], return_inverse=True)
    cut = Entries(rows[~kept], lost_waves, values[~kept])
    return Links(concatenated([on_diagonal, off_diagonal]), cut)


def _places(sorted_keys: Array, wanted: Array) -> Array:
    """Where each wanted key stands among the sorted ones, or −1."""
    places = np.searchsorted(sorted_keys, wanted).clip(max=len(sorted_keys) - 1)
    return np.where(sorted_keys[places] == wanted, places, -1)
