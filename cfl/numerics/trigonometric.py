"""Fast evaluation of trigonometric polynomials Σ c_n exp(i n·φ) at many points."""

import numpy as np

from .batches import LINE, aligned
from .checks import Array


def cis(angle: Array) -> Array:
    """exp(i·angle), several times faster than ``np.exp``."""
    result = np.empty(angle.shape, complex)
    result.real, result.imag = cos_sin(angle)
    return result


def cos_sin(angle: Array, multiple: int = 1) -> tuple[Array, Array]:
    """The cosine and the sine of multiple·angle.

    With T the tangent of half that, they are 2/(1 + T²) − 1 and 2T/(1 + T²). NumPy computes one
    tangent several times faster than a sine and a cosine.
    """
    sine = np.tan(0.5 * multiple * angle)
    cosine = 2 / (1 + sine * sine)
    sine *= cosine
    cosine -= 1
    return cosine, sine


class Polynomial:
    """Several trigonometric polynomials with the same modes.

    In one variable, the outputs of a lift have only the modes 1 + stride·k. They are then
    exp(iφ) times a :class:`_CircleSeries` in ψ = stride·φ, which is far cheaper to evaluate.

    Args:
        modes: (modes, variables).
        coefficients: (polynomials, modes).
    """

    def __init__(self, modes: Array, coefficients: Array) -> None:
        self._wave_vectors = modes.T.astype(float)
        self._coefficients = coefficients
        self._stride = 0
        self._series: _CircleSeries | None = None
        if modes.shape[1] == 1 and len(modes) > 1:
            offsets = modes[:, 0] - 1
            self._stride = int(np.gcd.reduce(offsets))
            powers = offsets // self._stride
            if abs(powers).max() <= 2 * len(modes):  # otherwise most of its terms would be zero
                self._series = _CircleSeries(powers, coefficients)

    def values(self, angles: Array, out: Array) -> None:
        """Write the values at φ, (batch, variables), to ``out``, (polynomials, batch)."""
        if self._series is None:
            np.matmul(self._coefficients, cis(angles @ self._wave_vectors).T, out=out)
            return

        cosine, sine = cos_sin(angles[:, 0])
        first_wave = np.empty(len(angles), complex)
        first_wave.real = cosine
        first_wave.imag = sine
        if self._stride == 2:  # the double angle spares a tangent
            cosine, sine = cosine * cosine - sine * sine, 2 * sine * cosine
        elif self._stride > 2:
            cosine, sine = cos_sin(angles[:, 0], self._stride)
        out.real, out.imag = self._series(cosine, sine)
        out *= first_wave

    def lead(self, angles: Array) -> Array:
        """How far the phase of each value is ahead of its own angle.

        The polynomials must come in groups, with one for each variable. The result has the shape
        (groups, variables, batch).
        """
        if self._series is None:
            values = self._coefficients @ cis(angles @ self._wave_vectors).T
            return np.angle(values.reshape(-1, *angles.T.shape) * cis(-angles.T))
        real, imaginary = self._series(*cos_sin(angles[:, 0], self._stride))
        return np.arctan2(imaginary, real)[:, None]


class _CircleSeries:
    """Sums Σ c_k exp(ikψ) in one variable, by one real matrix product.

    Each sum is written as A + B·sin ψ, where A and B are cosine series, by the identity

        sin kψ = 2 sin ψ · (cos (k−1)ψ + cos (k−3)ψ + …),   with a last term cos 0 halved.

    The table of the T_k = 2 cos kψ doubles its length at a time, by T_{m+j} = T_m T_j − T_{m−j}.
    """

    def __init__(self, powers: Array, coefficients: Array) -> None:
        self._top = top = int(abs(powers).max())
        dense = np.zeros((len(coefficients), 2 * top + 1), complex)
        dense[:, powers + top] = coefficients
        of_positive = dense[:, top:]
        of_negative = dense[:, top::-1]

        A = of_positive + of_negative
        A[:, 0] /= 2
        of_sines = 1j * (of_positive - of_negative)
        B = np.zeros_like(of_sines)
        for first in (1, 2):  # odd sines give even cosines, and even sines give odd ones
            from_the_top = of_sines[:, first::2][:, ::-1]
            B[:, first - 1 : -1 : 2] = 2 * np.cumsum(from_the_top, axis=1)[:, ::-1]
        B[:, 0] /= 2

        self._weights = np.concatenate([A.real, A.imag, B.real, B.imag]) / 2
        self._memory = np.empty(0)  # kept, since fresh memory would cost as much as the arithmetic

    def __call__(self, cosine: Array, sine: Array) -> Array:
        """The real and the imaginary parts, of shape (2, sums, batch), from cos ψ and sin ψ."""
        table = self._empty_table(len(cosine))
        table[0] = 2
        np.multiply(cosine, 2, out=table[1])
        m = 1  # the highest row that is known
        while m < self._top:
            count = min(m, self._top - m)
            new_rows = table[m + 1 : m + count + 1]
            np.multiply(table[1 : count + 1], table[m], out=new_rows)
            new_rows -= table[m - count : m][::-1]
            m += count

        A, B = (self._weights @ table).reshape(2, 2, len(self._weights) // 4, len(cosine))
        B *= sine
        B += A
        return B

    def _empty_table(self, batch: int) -> Array:
        """Room for the rows T_k. Each starts on a cache line, where vector loads are fastest."""
        rows = self._top + 1
        padded = batch + (-batch % LINE)
        if len(self._memory) < rows * padded:
            self._memory = aligned((rows * padded,), float, LINE * self._memory.itemsize)
        return self._memory[: rows * padded].reshape(rows, padded)[:, :batch]
