"""The limit on work. It is counted in evaluations of one lifted state, which take about 5 ns."""

import sys

STEP_WORK = 60_000  # the NumPy calls of a step, however few the cells are
_MAX_WORK = 1e9  # about ten seconds
_FREE_ROUNDS = 4  # whose fixed cost is allowed on top of that, so that a long run can finish
_LONG = 3e8  # after this much, a terminal shows the progress


class Budget:
    """The work of one call, in which each round takes about that many ``steps``.

    Attributes:
        used: the share of the limit that has been spent.
    """

    def __init__(self, effort: float, steps: float) -> None:
        self._limit = effort * (_MAX_WORK + _FREE_ROUNDS * STEP_WORK * float(steps))
        self._shown = ""
        self.used = 0.0

    def spend(self, work: float) -> None:
        self.used += work / self._limit
        if self.used * self._limit > _LONG:
            self.show(f"cfl.reach has used {min(self.used, 1):.0%} of its limit on work")

    def show(self, line: str) -> None:
        """Replace the line of progress on a terminal. An empty one clears it."""
        if line != self._shown and sys.stderr and sys.stderr.isatty():
            print(line.ljust(len(self._shown)), end="\r", file=sys.stderr, flush=True)
        self._shown = line
