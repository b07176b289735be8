"""A Kuramoto field stored as its graph. Its Fourier modes are listed only when a lift asks."""

from functools import cached_property

import numpy as np
from scipy import sparse

from ...numerics import checks
from ...numerics.checks import Array
from ...numerics.trigonometric import cis, cos_sin
from ..dynamics import Dynamics
from ..layout import Layout
from ..taylor_terms import Expand
from ..waves import WaveTable
from .network_series import NetworkSeries
from .wiring import Wiring

_MODE_NORM = 2  # of exp(i(θ_q − θ_p)), the only kind of mode here
_MOST_FOR_ALL_PAIRS = 100  # up to this many oscillators, it is cheap to visit every pair


class Network(Dynamics):
    """θ_p' = ω_p + gain·Σ_{q≠p} A_pq sin(θ_q − θ_p − lag).

    Attributes:
        gain: the coupling K, after any division by the number of oscillators.
        adjacency: A, with nothing on its diagonal. None stands for all-to-all coupling.
        lag: the phase lag.
        wiring: the graph as the user gave it, which is only shown.
    """

    def __init__(
        self,
        omega: Array,
        gain: float,
        adjacency: sparse.csr_array | None,
        lag: float,
        wiring: Wiring,
    ) -> None:
        super().__init__(omega, Layout(len(omega), np.ones(1)))
        self.gain = gain
        self.adjacency = adjacency
        self.lag = lag
        self.wiring = wiring

    def varying(self, x: Array) -> Array:
        """The coupling, by sin(θ_q − φ) = sin θ_q cos φ − cos θ_q sin φ with φ = θ_p + lag."""
        phases = x.T  # one oscillator in each row
        sine = np.sin(phases)
        cosine = np.cos(phases)
        neighbours_sine = self._sum_over_neighbours(sine)
        neighbours_cosine = self._sum_over_neighbours(cosine)
        if self.lag:
            sine = np.sin(phases + self.lag)
            cosine = np.cos(phases + self.lag)
        pull = cosine * neighbours_sine - sine * neighbours_cosine
        if self.adjacency is None:
            pull += np.sin(self.lag)  # takes out the term q = p, which is sin(−lag)
        return self.gain * pull.T

    def _sum_over_neighbours(self, values: Array) -> Array:
        """Σ_q A_pq v_q along the first axis. All-to-all, it is one total that includes q = p."""
        if self.adjacency is None:
            return values.sum(axis=0)
        return self.adjacency @ values

    def _matrix(self) -> sparse.csr_array:
        """A, written out even if it is all-to-all."""
        if self.adjacency is None:
            return sparse.csr_array(1 - np.eye(self.state_size))
        return self.adjacency

    def expansion(self, count: int, batch: int, nodes: int) -> Expand:
        shape = (count, self.state_size, batch, nodes)
        return NetworkSeries(self.constant, self.gain, self.lag, self.adjacency, shape)

    def log_norm(self, x: Array) -> Array:
        """The logarithmic norm (9c) at each state of a batch, or a bound if all pairs are too many.

        Row p of the Jacobian contains the slopes w_q = gain·A_pq·cos(θ_q − θ_p − lag), and −Σ w_q
        on its diagonal, so it gives Σ (|w_q| − w_q), in which only the negative slopes count.
        """
        if self.adjacency is None and self.state_size > _MOST_FOR_ALL_PAIRS:
            return self._log_norm_from_widest_gap(x)
        A = self._matrix()
        # One row for each edge: θ_q at its source, less θ_p at its target.
        gaps = x.T[A.indices] - np.repeat(x.T, np.diff(A.indptr), axis=0)
        gaps -= self.lag
        cosine, _ = cos_sin(gaps)
        slopes = np.multiply(self.gain * A.data[:, None], cosine, out=cosine)
        sum_by_row = sparse.csr_array(
            (np.ones(A.nnz), np.arange(A.nnz), A.indptr), shape=(self.state_size, A.nnz)
        )
        return (sum_by_row @ (abs(slopes) - slopes)).max(axis=0)

    def _log_norm_from_widest_gap(self, x: Array) -> Array:
        """A bound for all-to-all coupling: no slope is below that of the two farthest phases."""
        if self.gain <= 0:  # with repulsion, it is the closest phases that are worst
            return np.full(len(x), self.lipschitz)
        centre = np.angle(cis(x).sum(axis=1, keepdims=True))
        from_opposite_of_centre = (x - centre + np.pi) % (2 * np.pi)
        widest_gap = np.ptp(from_opposite_of_centre, axis=1) + abs(self.lag)
        least_cosine = np.cos(widest_gap.clip(max=np.pi))
        return self.lipschitz * np.maximum(-least_cosine, 0)

    @property
    def wave_count(self) -> int:
        return self.state_size

    @cached_property
    def mode_count(self) -> int:
        if not self.gain:
            return 0
        if self.adjacency is None:
            return self.state_size * (self.state_size - 1)
        return int(_linked_either_way(self.adjacency).nnz)

    @cached_property
    def table(self) -> WaveTable:
        """One mode exp(i(θ_q − θ_p)) for each linked pair (p, q). It drives both p and q."""
        d = self.state_size
        count = self.mode_count
        remedy = "Use cfl.solve or cfl.integrate, which work on the graph itself"
        checks.within_limit(
            "field's table of modes", count * d, "entries", checks.MAX_ENTRIES, remedy
        )
        modes = np.zeros((count, d), np.int64)
        coefficients = np.zeros((count, d), complex)
        if count:
            A = self._matrix()
            p, q = _linked_either_way(A).nonzero()
            row = np.arange(count)
            modes[row, q] = 1
            modes[row, p] = -1
            coefficients[row, p] = self.gain * A[p, q] * np.exp(-1j * self.lag) / 2j
            coefficients[row, q] = -self.gain * A[q, p] * np.exp(1j * self.lag) / 2j
        return WaveTable(modes, coefficients)

    @cached_property
    def _strongest_pull(self) -> float:
        """max_p |gain|·Σ_q |A_pq|, which bounds the coupling on any one oscillator."""
        if self.adjacency is None:
            return abs(self.gain) * (self.state_size - 1)
        return float(abs(self.gain) * abs(self.adjacency).sum(axis=1).max())

    @cached_property
    def mode_sums(self) -> dict[int, float]:
        if not self._strongest_pull:
            return {}
        return {_MODE_NORM: self._strongest_pull}

    @property
    def rotation_rate(self) -> float:
        if not self._strongest_pull:
            return 0.0
        return float(np.ptp(self.constant))

    @property
    def lipschitz(self) -> float:
        return _MODE_NORM * self._strongest_pull


def _linked_either_way(A: sparse.csr_array) -> sparse.csr_array:
    """A matrix that is True at (p, q) just when p pulls q or q pulls p."""
    pulls = A.astype(bool)
    return pulls + pulls.T
