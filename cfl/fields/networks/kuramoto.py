"""The Kuramoto model of Section 5: its field, its normalization and its equilibria."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ...numerics import checks
from ...numerics.checks import Array
from ...numerics.rounding import RoundingWarning
from ..cancellation import NOTICEABLE
from ..field import Field
from .graph import Graph
from .labels import composed, distinct_labels, positions_of
from .network import Network
from .readers import sources
from .readers.options import Options
from .wiring import Wiring


def kuramoto(
    omega: ArrayLike | Mapping,
    coupling: float,
    adjacency: object = None,
    *,
    lag: float = 0.0,
    normalize: str = "size",
    directed: bool | None = None,
    layout: str | None = None,
    weight: str | int | None = "weight",
    parallel: str | None = None,
    header: bool | None = None,
) -> Field:
    """Make the field of d coupled oscillators, θ_p' = ω_p + (K/d) Σ_q A_pq sin(θ_q − θ_p − lag).

    By default this is (5.1). The sum includes q = p when all-to-all, or when A has a diagonal.
    The cost of the field grows with the number of edges, and with d alone when all-to-all.

    A file is read for what it says for certain. Where it leaves a doubt, an error names the option
    that settles it, which is one of the last five. If one reading is the usual one, it is taken,
    and a warning names the option.

    Args:
        omega: the d natural frequencies. The keys of a mapping or a pandas Series are matched to
            the labels of the nodes, or to the row numbers of a plain matrix.
        coupling: the number K.
        adjacency: A_pq, the pull of q on p. It is a dense, sparse or labelled matrix; a networkx
            graph, where an edge u → v means that u pulls v; or the path of a file. The default is
            all-to-all. The manual lists the formats, and how the nodes are arranged.
        lag: the phase lag, in radians.
        normalize: what K is divided by: ``"size"``, which is d; ``"degree"``, the number of nodes
            that pull on p; or ``"none"``.
        directed: whether the edge ``u v`` of a file means only that u pulls v. By default it is
            as the file says, and undirected if the file does not say. A matrix, a networkx
            graph or a GraphML file stays as it is.
        layout: ``"edges"`` or ``"matrix"``, for a file that could be either.
        weight: the column or the attribute that contains the weights, or None to make them all 1.
            Columns without a header are numbered from 0.
        parallel: what becomes of edges between the same two nodes: ``"add"`` adds them up, and
            ``"once"`` counts equal ones once. By default an edge list counts them once, and a
            multigraph adds them.
        header: whether the first row of an edge list names its columns, if it could be an edge.

    Returns:
        The field, of dimension d. Its ``nodes`` are the labels of its variables, in turn.
        Printed, it shows the number of edges, and whether they are directed and weighted.

    Raises:
        ValueError: if ``adjacency`` does not fit ``omega``, or its file is damaged, too large or
            leaves a doubt.
        TypeError: if an argument contains something other than real numbers.

    Warns:
        UserWarning: if the file or the keys of ``omega`` were read in the usual way, but may mean
            something else.
        RoundingWarning: if the frequencies are too large to absorb the term q = p.

    Example:
        Three oscillators in a row. The last is a quarter turn ahead, and pulls the middle one on.

        >>> import numpy as np
        >>> import cfl
        >>> row = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
        >>> field = cfl.kuramoto([0.1, 0.0, -0.1], 3, row)
        >>> field([0, 0, np.pi / 2])
        array([ 0.1,  1. , -1.1])

        With labels, the frequencies may come in any sequence.

        >>> import networkx as nx
        >>> field = cfl.kuramoto({"west": 2, "east": 1}, 3, nx.Graph([("east", "west")]))
        >>> field.nodes, field.constant
        (['east', 'west'], array([1., 2.]))
    """
    if normalize not in ("size", "degree", "none"):
        raise ValueError(f"normalize must be 'size', 'degree' or 'none', not {normalize!r:.40}")
    keys = _keys_of(omega)
    frequencies = _frequencies(list(omega.values()) if isinstance(omega, Mapping) else omega)
    gain = _coupling(coupling)
    lag = checks.number("lag", lag)
    d = len(frequencies)
    options = Options(directed, layout, weight, parallel, header, size=d)

    # All-to-all, d is also every node's degree.
    if normalize == "size" or (normalize == "degree" and adjacency is None):
        gain /= d
    if adjacency is None:
        return _field(frequencies, 1.0, gain, None, lag, Wiring(keys))

    graph = sources.load(adjacency, options)
    for doubt in graph.doubts:
        warnings.warn(f"adjacency: {doubt}", stacklevel=2)
    labels = graph.labels
    if keys is not None:
        labels, positions = _match(keys, graph)
        frequencies = frequencies[positions]

    A = _compressed_rows(graph.matrix)
    degrees = np.diff(A.indptr)
    loops = A.diagonal()
    if loops.any():
        A = A - sparse.diags_array(loops, format="csr")
    wiring = Wiring(labels, A, loops[loops != 0])
    if normalize == "degree":
        shares = A.data / np.repeat(degrees, np.diff(A.indptr))
        A = sparse.csr_array((shares, A.indices, A.indptr), shape=A.shape)
        loops = loops / degrees.clip(min=1)
    return _field(frequencies, loops, gain, A, lag, wiring)


def _field(
    omega: Array,
    loops: Array | float,
    gain: float,
    A: sparse.csr_array | None,
    lag: float,
    wiring: Wiring,
) -> Field:
    """A node's pull on itself is the constant gain·A_pp·sin(−lag), so it joins the frequency."""
    own_pull = gain * np.sin(lag) * loops
    g = Network(omega - own_pull, gain, A, lag, wiring)
    lost = np.ptp(omega - g.constant - own_pull)
    if lost and lost > NOTICEABLE * (g.lipschitz + np.ptp(omega) + np.ptp(own_pull)):
        warnings.warn(
            f"adding each node's pull on itself rounds the differences of omega by {lost:.0e}, "
            "which no bound counts. Subtract a common frequency from omega",
            RoundingWarning,
            stacklevel=3,
        )
    return Field(g)


def _keys_of(omega: object) -> list[Hashable] | None:
    """The labels of a mapping or a pandas Series. The keys of a DataFrame name only its columns."""
    if hasattr(omega, "keys") and getattr(omega, "ndim", 1) == 1:
        return distinct_labels(list(omega.keys()))
    return None


def _match(keys: list[Hashable], graph: Graph) -> tuple[Sequence[Hashable] | None, Array]:
    """Return the labels of the nodes, and where each node's frequency is among omega's keys."""
    from_zero = range(len(keys))
    as_given = np.arange(len(keys))

    if graph.labels is None:
        if (positions := positions_of(from_zero, keys)) is not None:
            return None, positions
        numbers = [key for key in keys if isinstance(key, int)]
        if len(numbers) == len(keys) and numbers != sorted(numbers):
            warnings.warn(
                "omega's keys are numbers that do not ascend, and the matrix has no labels to "
                "match them to, so its rows take the frequencies as they come; to match them, "
                "number the keys from 0 or sort them, and otherwise give a list",
                stacklevel=3,
            )
        return keys, as_given  # the keys label the rows

    for known_as in (graph.labels, graph.ids):
        if known_as and (positions := positions_of(known_as, keys)) is not None:
            return graph.labels, positions
    if keys == list(from_zero):  # a Series without labels of its own
        return graph.labels, as_given
    known = set(map(composed, keys))
    missing = next(label for label in graph.labels if composed(label) not in known)
    raise ValueError(f"omega is labelled, but has no entry for the node {missing!r:.40}")


def _frequencies(omega: object) -> Array:
    """The natural frequencies, as a vector that the caller's array does not share."""
    values = checks.reals("omega", omega)
    if values.ndim == 2 and 1 in values.shape:  # MATLAB saves a vector as one row or column
        values = values.ravel()
    if values.ndim != 1 or not values.size:
        raise ValueError(f"omega must list one frequency per oscillator, not shape {values.shape}")
    return values.copy()


def _coupling(coupling: object) -> float:
    """The number K. A matrix in its place is a common slip, which gets an error of its own."""
    advice = "coupling must be one number; give a matrix as adjacency, with coupling=1"
    if sparse.issparse(coupling):
        raise ValueError(advice)
    array = checks.reals("coupling", coupling, booleans=True)
    if array.shape == (1, 1):  # MATLAB saves a number so
        return array.item()
    if array.ndim == 2:
        raise ValueError(advice)
    return checks.number("coupling", coupling)


def _compressed_rows(edges: sparse.coo_array) -> sparse.csr_array:
    """A copy without zeros. Its 32-bit indices save memory, and time in every product."""
    nonzero = edges.data != 0
    p = edges.row[nonzero].astype(np.int32, copy=False)
    q = edges.col[nonzero].astype(np.int32, copy=False)
    return sparse.csr_array((edges.data[nonzero], (p, q)), shape=edges.shape)


@dataclass(frozen=True, eq=False)
class Normalization:
    """An all-to-all Kuramoto model in the form (5.2), and the way back to the original.

    Attributes:
        omega: the normalized natural frequencies, which sum to zero.
        coupling: the normalized coupling, ±d.
        x0: the normalized initial phases, which sum to zero.
        time_scale: ``abs(K)/d``. The original time t is the normalized time ``time_scale * t``.
    """

    omega: Array
    coupling: float
    x0: Array
    time_scale: float
    _mean_frequency: float
    _mean_phase: Array

    def restore(self, x: ArrayLike, t: ArrayLike) -> Array:
        """Turn phases of the normalized model into those of the original one.

        Args:
            x: the normalized phases at the times ``time_scale * t``. They have the shape of a
                solution, which is shape(x0) + shape(t).
            t: the original times.

        Returns:
            The original phases at the times t, in the shape of x.

        Raises:
            ValueError: if x has another shape, or a time is negative.

        Example:
            >>> import cfl
            >>> normal = cfl.normalize_kuramoto([3, 1], 4, [1, 0])
            >>> field = cfl.kuramoto(normal.omega, normal.coupling)
            >>> x = cfl.reference(field, normal.x0, normal.time_scale * 0.5).x
            >>> normal.restore(x, 0.5).round(4)
            array([1.8103, 1.1897])
        """
        phases = checks.reals("x", x)
        times = checks.times(t)
        shape = self.x0.shape + times.shape
        if phases.shape != shape:
            raise ValueError(f"x must have shape {shape}, not {phases.shape}")
        initial_mean = self._mean_phase.reshape(self._mean_phase.shape + (1,) * times.ndim)
        return phases + initial_mean + self._mean_frequency * times


def normalize_kuramoto(omega: ArrayLike, coupling: float, x0: ArrayLike) -> Normalization:
    """Bring the all-to-all model (5.1) to the form (5.2).

    The new frame turns with the mean phase, and the new unit of time makes the coupling ±d.

    Args:
        omega: the d natural frequencies.
        coupling: the number K.
        x0: the initial phases, of shape (..., d).

    Returns:
        The normalized frequencies, coupling and phases. Its ``restore`` leads back.

    Raises:
        ValueError: if there is only one oscillator, K is zero, or x0 does not fit omega.

    Example:
        >>> import cfl
        >>> normal = cfl.normalize_kuramoto([3, 1], 4, [1, 0])
        >>> normal.omega, normal.coupling, normal.x0, normal.time_scale
        (array([ 0.5, -0.5]), 2.0, array([ 0.5, -0.5]), 2.0)
    """
    frequencies = _frequencies(omega)
    coupling = _coupling(coupling)
    d = len(frequencies)
    if d < 2 or coupling == 0:
        raise ValueError("normalizing needs two or more entries in omega and a nonzero coupling")
    phases = checks.states(x0, d)

    time_scale = abs(coupling) / d
    mean_frequency = float(frequencies.mean())
    mean_phase = phases.mean(axis=-1, keepdims=True)
    omega = frequencies - mean_frequency
    x0 = phases - mean_phase
    # A large mean is rounded, and leaves a small one behind.
    return Normalization(
        omega=(omega - omega.mean()) / time_scale,
        coupling=float(np.sign(coupling) * d),
        x0=x0 - x0.mean(axis=-1, keepdims=True),
        time_scale=time_scale,
        _mean_frequency=mean_frequency,
        _mean_phase=mean_phase,
    )


def kuramoto_equilibria(omega: float, gain: float = 1.0) -> Array:
    """Find the equilibria of θ' = ω + K̃ sin 2θ, which is (5.3), the model of two oscillators.

    Args:
        omega: the normalized frequency ω.
        gain: the factor K̃.

    Returns:
        The equilibria in [−π/2, π/2), which repeat with period π. There are two, the stable one
        first; or one, where they merge at ``abs(omega) == abs(gain)``; or none.

    Raises:
        ValueError: if ``gain`` is zero.

    Example:
        >>> import numpy as np
        >>> import cfl
        >>> np.degrees(cfl.kuramoto_equilibria(0.5)).round()
        array([-75., -15.])
    """
    omega = checks.number("omega", omega)
    gain = checks.number("gain", gain)
    if gain == 0:
        raise ValueError("gain must not be zero; without it every phase drifts at the rate omega")
    if abs(omega) > abs(gain):
        return np.empty(0)

    # sin 2θ = −ω/K̃ has one root where the sine rises, within π/4 of 0, and one where it falls.
    rising = -np.arcsin(omega / gain) / 2
    falling = -np.pi / 2 - rising if rising <= 0 else np.pi / 2 - rising
    if abs(omega) == abs(gain):
        equilibria = [rising]
    elif gain > 0:
        equilibria = [falling, rising]
    else:
        equilibria = [rising, falling]
    return np.array(equilibria) + 0.0  # which turns −0.0 into 0.0
