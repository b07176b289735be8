"""What the chapter your_system reports: the field as it was read, and which error is whose."""

import textwrap
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from cfl.fields.field import Field

_OF_STEPS = "error_carleman_fourier"  # the one result that restarted steps can give
RESTARTED = f"{_OF_STEPS} is that of restarted steps, not of one section"

_MOST_TERMS = 8  # that are written out in one equation
_RESIDUE = 1e-14  # of a wave's amplitude: what rounding leaves of the cosine in sin(x + pi)


class _Term(NamedTuple):
    """A coefficient, and the text of what it multiplies."""

    size: float
    factor: str


def has_restarted(results: Mapping[str, float | None] | None) -> bool:
    """Say from a run's results, if it has any, whether the chapter turned to ``cfl.integrate``.

    The chapter decides that, and without restarted steps it records one error under two names.
    The count of steps does not always tell, since one step of a higher order may be enough.
    """
    if not results or _OF_STEPS not in results:
        return False
    error = results[_OF_STEPS]
    section_error = results.get("one_section_error", error)  # runs of earlier releases lack it
    return section_error != error or (results.get("steps") or 1) > 1


def is_restarted(name: str, results: Mapping[str, float | None] | None) -> bool:
    """Say whether this one of a run's results is an error of restarted steps."""
    return name == _OF_STEPS and has_restarted(results)


def equations(field: Field) -> str:
    """Write a field's equations from its coefficients, with six digits, as plain text."""
    lines = []
    for p, name in enumerate(field.dynamics.layout.names):
        terms = _terms(field, p)
        largest = sorted(terms, key=lambda term: -abs(term.size))[:_MOST_TERMS]
        line = f"{name}' = {_sum(largest if len(terms) > _MOST_TERMS else terms)}"
        if len(terms) > _MOST_TERMS:
            line += f" + ... (the largest {_MOST_TERMS} of {len(terms)} terms)"
        lines.append(textwrap.fill(line, subsequent_indent="    ", break_long_words=False))
    return "\n".join(lines)


def _terms(field: Field, p: int) -> list[_Term]:
    """Return the terms of equation p, by Re(c exp(iθ)) = Re(c) cos θ − Im(c) sin θ."""
    g = field.dynamics
    names = [*g.layout.names, "t"]
    velocities = ["", *(names[q] for q in g.layout.velocities)]
    terms = [_Term(g.constant[p], "")] if abs(g.constant[p]) > g.origin.noise else []
    for row in abs(g.waves.vectors).sum(axis=1).argsort(kind="stable"):
        angle = _sum(map(_Term, g.waves.vectors[row], names))
        c = g.waves.amplitudes[row, p]
        waves = [(c.real, f"cos({angle})"), (-c.imag, f"sin({angle})")]
        for size, wave in [(c.real, "")] if angle == "0" else waves:
            if abs(size) > max(g.origin.noise, _RESIDUE * abs(c)):
                terms.append(_Term(size, _product(velocities[g.waves.factors[row]], wave)))
    return terms


def _sum(terms: Iterable[_Term]) -> str:
    """Write a sum, without the terms that are zero or the coefficients that are 1."""
    written = " + ".join(_product(f"{size:.6g}", factor) for size, factor in terms if size)
    padded = f" {written}"  # so that the first term follows a blank, as the others do
    without_ones = padded.replace(" 1*", " ").replace(" -1*", " -")
    with_minus_signs = without_ones.replace("+ -", "- ")
    return with_minus_signs.removeprefix(" ") or "0"


def _product(*factors: str) -> str:
    return "*".join(filter(None, factors))
