"""From waves to a table: each wave's mode in the layout of a field, and its coefficients."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from ...numerics import checks
from ..layout import Layout
from ..waves import WaveTable
from .algebra import Wave
from .frequencies import Frequencies, MissingWavenumber
from .wavenumbers import Wavenumber

# The entries of a mode that are not zero, as pairs (position, value) in ascending order. A mode of
# a large system has few, so the full rows are written only once, at the end.
SparseMode = tuple[tuple[int, int], ...]


def limit_table(argument: str, wave_count: int, width: int) -> None:
    """Refuse formulas whose table would be too large. It has a full row for every mode."""
    if wave_count * width > checks.MAX_ENTRIES:
        raise ValueError(
            f"{argument} needs a table of at least {wave_count:,} modes × {width:,} entries; the "
            f"limit is {checks.MAX_ENTRIES:,} in all. Use fewer formulas, waves or frequencies"
        )


class Modes:
    """Finds the modes of waves in a layout, whose time is the variable after the last."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.frequencies = Frequencies(layout.frequencies)
        self.rates = Frequencies(np.array(layout.forcing_rates, float))
        # The entries of the extended state, sorted by their variable, and where each variable's
        # begin. Those of one variable follow the frequencies, or the clocks.
        self._entries = np.argsort(layout.variable_of, kind="stable")
        self._offsets = np.append(0, np.cumsum(np.bincount(layout.variable_of)))

    def table(self, columns: Sequence[Mapping[Wave, complex]]) -> WaveTable:
        """List real sums of waves side by side. The first row is the constant mode.

        Raises:
            MissingWavenumber: if a wave has no mode in the layout.
        """
        rows: dict[SparseMode, dict[int, complex]] = {(): defaultdict(complex)}
        for column, waves in enumerate(columns):
            for wave, amplitude in waves.items():
                rows.setdefault(self._mode(wave), defaultdict(complex))[column] += amplitude
        real_rows = self._made_real(rows)

        modes = np.zeros((len(real_rows), self.layout.extended_size), np.int64)
        coefficients = np.zeros((len(real_rows), len(columns)), complex)
        for row, (mode, amplitudes) in enumerate(real_rows.items()):
            for position, value in mode:
                modes[row, position] = value
            for column, amplitude in amplitudes.items():
                coefficients[row, column] = amplitude
        return WaveTable(modes, coefficients)

    def _mode(self, wave: Wave) -> SparseMode:
        entries: dict[int, int] = defaultdict(int)
        for variable, wavenumber in wave.vector:
            for index, multiple in self._combination(variable, wavenumber):
                entries[int(self._entries[self._offsets[variable] + index])] += multiple
        if wave.factor is not None:
            entries[wave.factor] = 1
        return tuple(sorted((position, value) for position, value in entries.items() if value))

    def _combination(self, variable: int, wavenumber: Wavenumber) -> list[tuple[int, int]]:
        """Pairs (index of a frequency or a rate, its multiple) that add up to the wavenumber."""
        try:
            if variable < self.layout.dimension:
                return list(self.frequencies.combination(wavenumber).items())
            parts = wavenumber.parts()
            return [pair for part in parts for pair in self.rates.combination(part).items()]
        except MissingWavenumber as missing:
            missing.variable = variable
            raise

    def _made_real(
        self, rows: Mapping[SparseMode, Mapping[int, complex]]
    ) -> dict[SparseMode, dict[int, complex]]:
        """Make opposite modes exactly conjugate, which rounding may have spoilt, and drop zeros."""
        is_velocity = self.layout.is_velocity
        result = {}
        for mode, amplitudes in rows.items():
            opposite = rows.get(tuple((p, n if is_velocity[p] else -n) for p, n in mode), {})
            averages = {
                column: amplitude / 2 + opposite[column].conjugate() / 2
                for column, amplitude in amplitudes.items()
                if column in opposite
            }
            if any(averages.values()) or not mode:
                result[mode] = averages
        return result
