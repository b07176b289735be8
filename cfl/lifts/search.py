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


class Arrows(NamedTuple):
    """Entries whose columns are not yet numbered: each is known by the key of its target."""

    rows: Array
    moves: Array
    values: Array
    target_keys: Array

    @staticmethod
    def of(values: Array, indices: Array, shifts: Array) -> "Arrows":
        """The ``values`` that are not zero, of a row for each index and a column for each shift."""
        rows, moves = np.nonzero(values != 0)  # booleans are found faster than complex numbers
        return Arrows(rows, moves, values[rows, moves], keys(indices)[rows] + keys(shifts)[moves])

    def numbered(self) -> tuple[Entries, Array]:
        """The entries, with a column for each distinct target, and any one arrow into each.

        They come sorted by column, which spares a matrix the sorting of its rows.
        """
        by_key = np.argsort(self.target_keys)
        ascending = self.target_keys[by_key]
        is_first = np.ones(len(ascending), bool)
        is_first[1:] = ascending[1:] != ascending[:-1]
        entries = Entries(self.rows[by_key], is_first.cumsum() - 1, self.values[by_key])
        return entries, by_key[is_first]


def find_graded_states(moves: Moves, order: int, room: float) -> GradedStates:
    """The states up to the degree ``order``, or up to the last degree for which there is room.

    The degrees are completed from the lowest up. The states of a degree are the distinct targets
    of all the arrows that arrive there, and they send their own arrows further on.
    """
    moves_by_jump = {
        jump: np.flatnonzero(moves.jumps == jump) for jump in sorted(set(moves.jumps.tolist()))
    }

    degree = 1
    indices = newest = np.eye(len(moves.diagonal), dtype=np.int64)  # the outputs
    degrees = [np.full(len(newest), degree)]
    links = []
    arriving: dict[int, list[Arrows]] = defaultdict(list)
    while True:
        first_row = len(indices) - len(newest)
        for jump, group in moves_by_jump.items():
            if degree + jump > order:
                break
            sent = Arrows.of(chain_rule(newest, moves.rates[:, group]), newest, moves.shifts[group])
            arriving[degree + jump].append(
                sent._replace(rows=first_row + sent.rows, moves=group[sent.moves])
            )
        if not arriving:
            break

        degree = min(arriving)
        arrows = concatenated(arriving.pop(degree))
        entries, way_in = arrows.numbered()
        if len(indices) + len(way_in) > room:
            order = degree - 1
            break
        newest = indices[arrows.rows[way_in]] + moves.shifts[arrows.moves[way_in]]
        links.append(entries._replace(columns=len(indices) + entries.columns))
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
    known_keys = keys(newest)
    while len(newest) and len(known_keys) <= room:
        arrows = Arrows.of(chain_rule(newest, moves.rates), newest, moves.shifts)
        _, way_in = arrows.numbered()
        to_new = way_in[places_among(known_keys, arrows.target_keys[way_in]) < 0]
        targets = newest[arrows.rows[to_new]] + moves.shifts[arrows.moves[to_new]]

        newest = targets[(abs(targets) / divisors).sum(axis=1) <= order]
        found.append(newest)
        known_keys = np.sort(np.concatenate([known_keys, keys(newest)]), kind="stable")
    return np.concatenate(found) if len(known_keys) <= room else None


class Links(NamedTuple):
    """The chain rule on a set of waves, with a row for each.

    Attributes:
        inside: the entries that lead to waves of the set, with the diagonal first.
        dropped: those that leave it. Their columns number the distinct waves that they lead to.
    """

    inside: Entries
    dropped: Entries


def links_between(moves: Moves, waves: Array, damping: Array | float = 0.0) -> Links:
    """The conventional lift on these waves, less any damping, and the entries that leave them."""
    arrows = Arrows.of(chain_rule(waves, moves.rates), waves, moves.shifts)
    columns = places_among(keys(waves), arrows.target_keys)
    kept = columns >= 0
    on_diagonal = diagonal(free_rates(waves, moves) - damping)
    off_diagonal = Entries(arrows.rows[kept], columns[kept], arrows.values[kept])

    dropped, _ = Arrows(*(part[~kept] for part in arrows)).numbered()
    return Links(concatenated([on_diagonal, off_diagonal]), dropped)


def places_among(known_keys: Array, wanted: Array) -> Array:
    """Where each wanted key stands among the known ones, or −1. Sorted keys are fastest."""
    by_key = np.argsort(known_keys, kind="stable")
    places = by_key.take(np.searchsorted(known_keys[by_key], wanted), mode="clip")
    return np.where(known_keys[places] == wanted, places, -1)
