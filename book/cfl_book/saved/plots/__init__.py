"""The figures of saved notebooks, each with its data, a table of its numbers and a description."""

from .base import COLORMAP, STYLES, Plot
from .diagrams import escape, lattices, network, phase_line
from .lines import Panel, curves, panel_of
from .maps import convergence_map, error_maps
from .matrices import block_matrix, patterns, spectra

__all__ = [
    "COLORMAP",
    "STYLES",
    "Panel",
    "Plot",
    "block_matrix",
    "convergence_map",
    "curves",
    "error_maps",
    "escape",
    "lattices",
    "network",
    "panel_of",
    "patterns",
    "phase_line",
    "spectra",
]
