"""The series route for a Kuramoto network, at a cost that grows with its edges.

Damp the coupling by ε, so that x_p' = ω_p + ε·gain·Σ_q A_pq sin(x_q − x_p − lag), and expand

    x = X₀ + εX₁ + ε²X₂ + …        exp(ix) = U₀ + εU₁ + ε²U₂ + …

X₀ is free rotation. Call P = −gain·conj(A·exp(ix)) the *pull* of the neighbours. The sum of sines
is then Im(exp(i·lag)·exp(ix)·P), and comparing powers of ε gives, for j = 1, 2, …

    1. P_{j−1} = −gain·conj(A·U_{j−1})
    2. X_j' = Im(exp(i·lag)·Σ_m U_m·P_{j−1−m}),    for m from 0 to j − 1
    3. X_j is the integral of that over time
    4. U_j = Σ_m (i·m/j)·X_m·U_{j−m},    for m from 1 to j, which is (9b)

Only the first line visits the edges. The others treat each oscillator by itself.

The code is tuned at both ends. A small network is expanded thousands of times, so every view of
an array is made beforehand. A large one is worked through in *bands* of oscillators, which fit
the processor's cache. tests/fields/test_network_series.py has the same recurrence in plain form.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...numerics.batches import aligned, blocks
from ...numerics.checks import Array
from ...numerics.power_series import exponential_weights
from ...numerics.trigonometric import cis
from ..taylor_terms import Terms

_MOST_FOR_DENSE = 100  # up to this many oscillators, a dense product beats a sparse one's overhead
_BAND_VALUES = 2**13  # for each term, which keeps all the terms of a band in a cache of 1 or 2 MB
_ALIGNMENT = 128  # bytes: an oscillator's values at eight nodes then fill just two cache lines


class NetworkSeries:
    """Computes the terms X_j and U_j at the nodes of a span of time.

    Its arrays are filled anew for each span. A *point* is an initial state at a node.

    Args:
        adjacency: the matrix A without its diagonal, or None for all-to-all coupling.
        shape: the numbers of terms, oscillators, initial states and nodes.

    Attributes:
        U: the terms U₀, U₁, …, of shape (count, d, batch, nodes).
        X: the terms X₁, X₂, …, of shape (count − 1, d, batch, nodes).
        reversed_P: the terms …, P₁, P₀, of the same shape. In that sequence, line 2 of the
            recurrence multiplies two stacks entry by entry.
        scratch: room for ``count`` terms of one band.
        integral_of_imaginary: the matrix that takes complex values at the nodes, seen as pairs of
            floats, to the integral of their imaginary part, in the type of X.
        integral: a view of the entries of that matrix which are not always zero.
    """

    def __init__(
        self,
        omega: Array,
        gain: float,
        lag: float,
        adjacency: sparse.csr_array | None,
        shape: tuple[int, int, int, int],
    ) -> None:
        count, d, batch, nodes = shape
        self.omega = omega[:, None, None]
        self.bands = list(blocks(d, batch * nodes, _BAND_VALUES))

        # The last term of P is spent before the last term of U is written, so they share a place.
        stack = aligned((max(2 * count - 2, 1), d, batch, nodes), complex, _ALIGNMENT)
        self.U = stack[:count]
        self.reversed_P = stack[count - 1 :]

        # X is real. But NumPy multiplies two complex arrays faster than a mixed pair, so a small
        # network, which has the memory to spare, stores it as complex.
        self.X = np.empty((count - 1, d, batch, nodes), complex if len(self.bands) == 1 else float)
        floats_in_entry = 2 if len(self.bands) == 1 else 1

        self.scratch = np.empty((count, self.U[0, self.bands[0]].size), complex)
        self.integral_of_imaginary = np.zeros((2 * nodes, floats_in_entry * nodes))
        self.integral = self.integral_of_imaginary[1::2, ::floats_in_entry]

        weights = _band_weights(-gain, adjacency, self.bands, batch * nodes)
        self.passes = [
            _Pass(j, band, band_weights, lag, self)
            for j in range(1, count)
            for band, band_weights in zip(self.bands, weights, strict=True)
        ]

    def __call__(self, x0: Array, times: Array, initial: Array | None, integral: Array) -> Terms:
        self.integral[:] = integral
        for band in self.bands:
            self.U[0, band] = cis(x0.T[band, :, None] + self.omega[band] * times)
        for one_pass in self.passes:
            one_pass.compute(initial)
        return Terms(self.X.real, self.U)


class _Pass:
    """One pass through the four lines of the recurrence, for one j and one band."""

    def __init__(
        self, j: int, band: slice, weights: "_Weights", lag: float, series: NetworkSeries
    ) -> None:
        _, d, batch, nodes = series.U.shape
        self.j = j
        self.band = band

        # Stacks of j terms, each flattened over the band's oscillators and points.
        self.earlier_U = series.U[:j, band].reshape(j, -1)  # U₀ … U_{j−1}
        self.reversed_U = self.earlier_U[::-1]
        self.reversed_P = series.reversed_P[-j:, band].reshape(j, -1)  # P_{j−1} … P₀
        self.X_so_far = series.X[:j, band].reshape(j, -1)  # X₁ … X_j
        band_size = self.earlier_U.shape[1]
        self.products = series.scratch[:j, :band_size]

        # Line 1. The weights are real, so they act on real and imaginary parts as on any floats.
        self.weights = weights
        self.previous_U_floats = series.U[j - 1].reshape(d, -1).view(float)  # of every oscillator
        self.new_P = self.reversed_P[0]
        self.new_P_floats = self.new_P.view(float).reshape(-1, 2 * batch * nodes)

        # Line 2. A product with j equal factors adds up the stack and turns it, in one call.
        self.lag_factors = np.full(j, np.exp(1j * lag))
        self.rate = series.scratch[-1, :band_size]  # X_j' is its imaginary part

        # Line 3.
        self.rate_floats = self.rate.view(float).reshape(-1, 2 * nodes)
        self.integral_of_imaginary = series.integral_of_imaginary
        self.new_X = series.X[j - 1, band]
        self.new_X_floats = self.new_X.view(float).reshape(len(self.rate_floats), -1)

        # Line 4.
        self.exponential_weights = exponential_weights(j)
        self.new_U = series.U[j, band].reshape(-1)

    def compute(self, initial: Array | None) -> None:
        """Write P_{j−1}, X_j and U_j. The last argument of each call receives its result."""
        self.weights.dot(self.previous_U_floats, self.new_P_floats)
        np.conjugate(self.new_P, self.new_P)

        np.multiply(self.earlier_U, self.reversed_P, self.products)
        self.lag_factors.dot(self.products, self.rate)

        self.rate_floats.dot(self.integral_of_imaginary, self.new_X_floats)
        if initial is not None:
            self.new_X += initial[self.j - 1, self.band, :, None]

        np.multiply(self.X_so_far, self.reversed_U, self.products)
        self.exponential_weights.dot(self.products, self.new_U)


class _SparseWeights:
    """A band of rows of a sparse matrix.

    Its product first fetches the values at the far end of every edge, and only then adds them up.
    On a large network each fetch misses the cache, and in this way the misses overlap.
    """

    def __init__(self, rows: sparse.csr_array) -> None:
        self.neighbours = rows.indices
        edge_numbers = np.arange(rows.nnz, dtype=np.int32)
        self.sum_over_edges = sparse.csr_array(
            (rows.data, edge_numbers, rows.indptr), shape=(rows.shape[0], rows.nnz)
        )

    def dot(self, values: Array, out: Array) -> None:
        fetched = values.take(self.neighbours, axis=0, mode="clip")  # "clip" skips a bounds check
        out[:] = self.sum_over_edges @ fetched


@dataclass
class _AllToAllWeights:
    """A band of rows of the matrix that has one weight everywhere off its diagonal.

    Its product is the total over all oscillators, less each one's own value. The bands share that
    total, and the first band, which always comes first, computes it.
    """

    weight: float
    band: slice
    total: Array

    def dot(self, values: Array, out: Array) -> None:
        if self.band.start == 0:
            np.ones(len(values)).dot(values, out=self.total)  # faster than values.sum(axis=0)
        np.multiply(self.total - values[self.band], self.weight, out=out)


_Weights = Array | _SparseWeights | _AllToAllWeights  # each has dot(values, out)


def _band_weights(
    factor: float, adjacency: sparse.csr_array | None, bands: list[slice], points: int
) -> list[_Weights]:
    """For each band, its rows of factor·A in the form that multiplies fastest."""
    if adjacency is None:
        shared_total = np.empty(2 * points)  # real and imaginary parts
        return [_AllToAllWeights(factor, band, shared_total) for band in bands]
    if adjacency.shape[0] <= _MOST_FOR_DENSE:
        return [factor * adjacency[band].toarray() for band in bands]
    return [_SparseWeights(factor * adjacency[band]) for band in bands]
