"""Which span of time the series tries next, and on how many Chebyshev nodes."""

import math

import numpy as np

from ..numerics.batches import MEMORY

_FEWEST_NODES = 8
MOST_NODES = 26
_MORE_NODES = 3  # added after a span has failed
_NODES_PER_RADIAN = 6  # for a first try
_SAFETY = 0.8  # on the length that the tail predicts for the next span
_SHORTEST_RETRY = 0.2  # as a share of the span that failed


class Pacing:
    """Remembers the nodes and the span that last sufficed.

    Args:
        size: the number of terms, of all the waves of one state.
        rate: how fast the fastest wave turns.
        end: the last time.
        allowed_tail: the largest tail with which a span is accepted.

    Attributes:
        node_count: for the next span.
    """

    def __init__(self, size: int, rate: float, end: float, allowed_tail: float) -> None:
        self._rate = rate
        self._end = end
        self._allowed_tail = allowed_tail
        # More nodes make longer spans, but a large system has no memory to spare for them.
        self._most_nodes = int(np.clip(MEMORY // size, _FEWEST_NODES, MOST_NODES))
        self.node_count = min(_FEWEST_NODES + int(_NODES_PER_RADIAN * rate * end), self._most_nodes)
        radians = self.node_count / 4 - 1  # that so many nodes are likely to resolve
        self._span_length = min(end, radians / rate) if rate else end

    def next_end(self, now: float) -> float:
        """The end of the next span, such that equal ones fill the time that is left."""
        left = self._end - now
        spans_left = math.ceil(left / self._span_length * (1 - 1e-9)) if left else 1
        return self._end if spans_left == 1 else now + left / spans_left

    def adapt(self, tail: float, length: float) -> None:
        """Choose the next nodes and span, after a span of this length had this tail."""
        room = self._allowed_tail / max(tail, 1e-4 * self._allowed_tail)
        factor = _SAFETY * room ** (1 / (self.node_count - 2))
        if tail <= self._allowed_tail:
            self._span_length = max(self._span_length, factor * length)
            # However small a fast wave is, the nodes must resolve it, or the tail would miss it.
            if self._span_length * self._rate > self.node_count:
                self._span_length = self.node_count / self._rate
        elif self.node_count < self._most_nodes:
            self.node_count = min(self.node_count + _MORE_NODES, self._most_nodes)
        else:
            self._span_length = max(factor, _SHORTEST_RETRY) * length
