"""The interface through which lifts, bounds and solvers compute with a field.

A new kind of field supplies its constant term, its :class:`Layout` and its ``table`` of modes.
Every other member is derived from those, for angles and for velocities alike. A kind overrides a
member only to be faster, as a network does. What does not exist for a field with velocities, such
as a Lipschitz constant, refuses.

States have ``state_size`` entries along their last axis. Nothing is checked here.
"""

import ast
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..numerics.checks import Array
from ..numerics.trigonometric import cis, cos_sin
from .layout import Layout
from .moves import Moves, moves_of_angles, moves_with_velocities
from .taylor_terms import AngleSeries, Expand, VelocitySeries
from .velocities import VelocityTerms
from .waves import Waves, WaveTable, real_waves


class Origin(NamedTuple):
    """What is known of a field beyond the Fourier coefficients that are stored."""

    formula: ast.expr | None = None  # of a scalar field, up to its constant term
    noise: float = 0.0  # the size below which sampled coefficients were dropped
    least_rate: float = 0.0  # the least r in (1.3) for those, or 0 if there seem to be none
    constants: Mapping[str, float] = {}  # the numbers that its formulas call by name
    scale: float = 1.0  # after a change of units, the field is formula(scale·x)/scale


class Dynamics(ABC):
    """x' = g₀ + Σ g_α exp(i (τ₁α₁ + … + τ_L α_L)·x), however it is stored.

    Attributes:
        constant: g₀, of shape (state_size,). For a forced field it ends with the speed of t.
    """

    def __init__(self, constant: Array, layout: Layout, origin: Origin | None = None) -> None:
        self.constant = constant
        self.layout = layout
        self.origin = origin or Origin()
        # Shorthands for the parts of the layout that are used most.
        self.state_size = layout.state_size
        self.extended_size = layout.extended_size
        self.frequencies = layout.frequencies
        self.extend = layout.extend

    @property
    @abstractmethod
    def table(self) -> WaveTable:
        """The modes α ≠ 0 and their coefficients. It may refuse if they are too many."""

    # The terms of the field.

    @property
    def mode_count(self) -> int:
        """The number of modes in the table."""
        return len(self.table.modes)

    @property
    def wave_count(self) -> int:
        """The number of waves that one evaluation computes, as a measure of its cost."""
        return self.mode_count // 2 + self.extended_size

    @cached_property
    def waves(self) -> Waves:
        """The modes as real waves."""
        return real_waves(self.table, self.layout)

    @cached_property
    def velocity_terms(self) -> VelocityTerms:
        """The damping of the velocities, and the sizes of all the other terms."""
        return VelocityTerms(self.constant, self.waves, self.layout)

    def varying(self, x: Array) -> Array:
        """g(x) − g₀, for states of shape (batch, state_size)."""
        waves = self.waves
        if self.layout.velocities:
            factors = np.column_stack([np.ones(len(x)), x[:, self.layout.velocities]])
            values = np.exp(1j * x @ waves.vectors.T) * factors[:, waves.factors]
            return (values @ waves.amplitudes).real
        angles = x @ waves.vectors.T
        return np.cos(angles) @ waves.amplitudes.real - np.sin(angles) @ waves.amplitudes.imag

    def jacobian(self, x: Array) -> Array:
        """The matrices ∂g_p/∂x_q without t, of shape (batch, d, d)."""
        waves = self.waves
        d = self.layout.dimension
        factors = np.column_stack([np.ones(len(x)), x[:, self.layout.velocities]])
        turns = cis(x @ waves.vectors.T)
        in_angles = (1j * turns * factors[:, waves.factors])[..., None] * waves.vectors[:, :d]
        in_velocities = turns[..., None] * (waves.modes * self.layout.is_velocity)[:, :d]
        return (waves.amplitudes[:, :d].T @ (in_angles + in_velocities)).real

    # How the field is lifted.

    @cached_property
    def moves(self) -> Moves:
        """The chain rule for the lifted states."""
        if self.layout.velocities:
            return moves_with_velocities(self.constant, self.table, self.layout)
        return moves_of_angles(self.constant, self.table, self.layout)

    @cached_property
    def mode_sums(self) -> dict[int, float]:
        """The left side of (4.3), a_m = max_p Σ_{|α|=m} |g_{p;α}|, for each norm m that occurs.

        With velocities every term counts as the norm 1, and is sized for speeds up to 1.
        """
        if self.layout.velocities:
            return {1: float(self.velocity_terms.sizes.at(1).max())}
        norms = abs(self.table.modes).sum(axis=1)
        moduli = abs(self.table.coefficients)
        return {m: moduli[norms == m].sum(axis=0).max() for m in set(norms.tolist())}

    @cached_property
    def stride(self) -> int:
        """Degrees move in multiples of this, so only every such order is a new section."""
        return int(np.gcd.reduce(list(self.mode_sums) or [1]))

    def expansion(self, count: int, batch: int, nodes: int) -> Expand:
        """The kernel of the series route, for that many terms, initial states and nodes."""
        if self.layout.velocities:
            return VelocitySeries(
                self.constant, self.waves, self.velocity_terms, self.layout, count, batch, nodes
            )
        return AngleSeries(self.constant, self.waves, self.layout, self.stride, count, batch, nodes)

    # How fast its solutions change. The first two only plan work. The others are bounds.

    @property
    def rotation_rate(self) -> float:
        """How fast free rotation, x₀ + g₀t, turns the fastest mode."""
        return float(abs(self.waves.vectors @ self.constant).max(initial=0))

    def turning_rate(self, states: Array) -> float:
        """About how fast the field's waves turn, on the trajectories from these states.

        With velocities, the field must be in its natural units, where their size is about 1.
        """
        if not self.layout.velocities:
            return self.lipschitz + self.rotation_rate
        terms = self.velocity_terms
        at_rest = (terms.slopes.at(1) + terms.sizes.per_speed + abs(terms.damping)).max()
        speed = abs(states[:, self.layout.velocities]).max(initial=0)
        angular_speed = terms.sizes.per_speed[self.layout.angles].max(initial=0) * speed
        wavenumber = abs(self.waves.vectors).sum(axis=1).max(initial=0)
        return float(at_rest) + self.rotation_rate + angular_speed * wavenumber

    @cached_property
    def lipschitz(self) -> float:
        """A Lipschitz constant of g in the maximum norm."""
        self._require_angles("Lipschitz constant")
        wavenumbers = abs(self.waves.vectors[:, : self.layout.dimension]).sum(axis=1)
        return float((wavenumbers @ abs(self.waves.amplitudes)).max())

    def log_norm(self, x: Array) -> Array:
        """At least the logarithmic norm (9c) of the Jacobian, at each state of a batch."""
        self._require_angles("useful logarithmic norm")
        k = self.waves.vectors
        c = self.waves.amplitudes
        if self.state_size == 1:
            return _scalar_slope(k, c, x)

        d = self.layout.dimension  # t has no error, so it takes no part
        cosine, sine = cos_sin(k @ x.T)
        slopes = (c[:, :d, None] * k[:, None, :d]).reshape(len(k), d * d).T
        jacobian = (-slopes.real).dot(sine) - slopes.imag.dot(cosine)  # one entry in each row
        row_sums = abs(jacobian).reshape(d, d, -1).sum(axis=1)
        negative_diagonal = jacobian[:: d + 1].clip(max=0)
        return (row_sums + 2 * negative_diagonal).max(axis=0)

    def _require_angles(self, what: str) -> None:
        if self.layout.velocities:
            raise ValueError(f"field has velocities, which can be of any size, so it has no {what}")


def _scalar_slope(k: Array, c: Array, x: Array) -> Array:
    """g'(x) = Σ |ck| cos(kx + shift), by cos = 2/(1 + tan²) − 1, since tan is the fastest."""
    slopes = 1j * c * k
    tangents = np.tan(0.5 * k * x.T + 0.5 * np.angle(slopes))
    return (2 * abs(slopes) / (1 + tangents * tangents)).sum(axis=0) - abs(slopes).sum()
