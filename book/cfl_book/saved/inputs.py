"""What saved notebooks make of their parameters."""

from scipy import sparse

from cfl.fields.field import Field

from ..page.inputs import field_options as field_options
from ..page.inputs import network


def names(field: Field) -> list[str]:
    """Return the names of a field's variables."""
    return field.dynamics.layout.names


def has_velocities(field: Field) -> bool:
    """Say whether any variable of a field is a velocity, and not an angle."""
    return bool(field.dynamics.layout.velocities)


def is_the_papers(field: Field) -> bool:
    """Say whether the paper's theorems cover a field: it has no velocities and no forcing."""
    return not has_velocities(field) and not field.dynamics.layout.forcing_rates


def adjacency(path: str, reading: str) -> sparse.csr_array:
    """Read the reader's network, as the notebooks saved from release 0.2.0 do."""
    return network({"network": path, "reading": reading}).matrix
