"""Claims that a printed matrix or formula is right."""

from math import factorial

import numpy as np
from scipy import sparse

import cfl
from cfl.numerics.checks import Array

from ..page import printed
from ..page.compare import ROUNDING, Lift, pair
from ..page.text import err, num
from .verdicts import Finding, Setting

# The Fourier coefficients of a field with no symmetry that could hide a misplaced entry.
THREE_MODES = {0: 0.7, 1: 0.5 + 0.2j, -1: 0.5 - 0.2j, 2: -0.3j, -2: 0.3j, 3: 0.1, -3: 0.1}
_THREE_MODE_LIFT = "the package's lift of a field with modes up to 3"


def _difference(found: Array | sparse.csr_array, expected: Array) -> float:
    """Return the largest difference between the entries of two arrays."""
    return float(abs(found - expected).max())


def _agreement(
    *, place: str, claim: str, against: str, difference: float, shown: str = ""
) -> Finding:
    """Return the finding for a formula that is to agree with another up to rounding."""
    agrees = difference < ROUNDING
    return Finding(
        place=place,
        shown=shown,
        claim=claim,
        criterion=f"it agrees to 10⁻¹⁰ with {against}.",
        evidence=f"the largest difference is {err(difference)}.",
        holds=agrees,
    )


def matrix_A(setting: Setting) -> Finding:
    """Compare the classical lift with the printed matrix."""
    maclaurin = [
        sum((1j * n) ** m * g for n, g in THREE_MODES.items()).real / factorial(m)
        for m in range(setting.order + 1)
    ]
    model = cfl.carleman(cfl.Field.from_coefficients(THREE_MODES), setting.order)
    return _agreement(
        place="(2.2)",
        claim="The matrix **A** gives the derivatives of the powers of x.",
        against=_THREE_MODE_LIFT,
        difference=_difference(model.matrix, printed.classical(np.array(maclaurin), setting.order)),
    )


def matrix_H(setting: Setting) -> Finding:
    """Compare the conventional lift with the printed matrix."""
    model = cfl.fourier(cfl.Field.from_coefficients(THREE_MODES), setting.order)
    return _agreement(
        place="(3.2)",
        claim="The matrix **H** gives the derivatives of the waves.",
        against=_THREE_MODE_LIFT,
        difference=_difference(model.matrix, printed.conventional(THREE_MODES, setting.order)),
    )


def matrix_B(setting: Setting) -> Finding:
    """Compare the Carleman-Fourier lift with the printed matrix."""
    model = cfl.carleman_fourier(cfl.Field.from_coefficients(THREE_MODES), setting.order)
    return _agreement(
        place="(3.6)",
        shown="Figure 2B",
        claim="The matrix **B** is block upper triangular, and has the printed entries.",
        against=_THREE_MODE_LIFT,
        difference=_difference(model.matrix, printed.carleman_fourier(THREE_MODES, setting.order)),
    )


def _unbounded(lift: Lift, *, letter: str, place: str) -> Finding:
    """Return the finding for a matrix whose sections are to grow in norm without limit."""
    matrices = [lift(pair(1), order).matrix.toarray() for order in (5, 10, 20)]
    norms = np.array([np.linalg.norm(matrix, 2) for matrix in matrices])
    growth = norms[1:] / norms[:-1]
    return Finding(
        place=place,
        claim=f"The infinite matrix **{letter}** is unbounded: it can stretch a vector by any "
        "factor.",
        criterion="for 1 + sin 2x, doubling N multiplies the norm of the finite section by more "
        "than 1.5.",
        evidence=f"the norms are {', '.join(map(num, norms))} at N = 5, 10, 20.",
        holds=growth.min() > 1.5,
    )


def unbounded_A(setting: Setting) -> Finding:
    """Watch the norm of the classical matrix grow with the order."""
    return _unbounded(cfl.carleman, letter="A", place="§2")


def unbounded_H(setting: Setting) -> Finding:
    """Watch the norm of the conventional matrix grow with the order."""
    return _unbounded(cfl.fourier, letter="H", place="§3")


def unbounded_B(setting: Setting) -> Finding:
    """Watch the norm of the Carleman-Fourier matrix grow with the order."""
    return _unbounded(cfl.carleman_fourier, letter="B", place="§3")


def matrix_F(setting: Setting) -> Finding:
    """Compare the rows of **F** with the derivatives of their states, at one point."""
    tau = np.array([1, 2**0.5])
    field = cfl.Field.from_expression(["1 + sin(x2 - sqrt(2)*x1)", "cos(x1)"], frequencies=tau)
    model = cfl.carleman_fourier(field, 5)
    x = np.array([0.4, -1.1])
    lifted = model.lift(x)
    extended_speed = np.outer(np.concatenate([tau, -tau]), field(x)).ravel()
    chain_rule = 1j * (model.indices @ extended_speed) * lifted
    complete = model.indices.sum(axis=1) <= 3  # the field's modes raise the degree by at most 2
    return _agreement(
        place="(4.4)",
        claim="The matrix **F** lifts a quasi-periodic field of several variables.",
        against="the chain rule, for two variables and two frequencies",
        difference=_difference((model.matrix @ lifted)[complete], chain_rule[complete]),
    )


def kuramoto_constant(setting: Setting) -> Finding:
    """Compare the printed D for d oscillators with the least one that meets (4.3)."""
    sizes = np.arange(2, 6)
    ratios = np.empty(len(sizes))
    for i, d in enumerate(sizes.tolist()):
        least_D, r = cfl.decay(cfl.kuramoto(np.zeros(d), 1), 0.5)
        ratios[i] = least_D / printed.kuramoto_D(d, 1, r)
    return Finding(
        place="§4",
        shown="[the table in Chapter 7](07_errata.ipynb#the-constant-d-of-the-kuramoto-model)",
        claim="The Kuramoto model meets (4.3) with the printed D.",
        criterion="that D is large enough for d = 2, 3, 4, 5. Corrected: multiply it by "
        "2(d − 1)/d.",
        evidence=f"the least valid D is {', '.join(num(ratio, 3) for ratio in ratios)} times as "
        "large.",
        holds=bool(ratios.max() <= 1 + ROUNDING),
        amended=np.allclose(ratios, 2 * (sizes - 1) / sizes),
    )


def normalization(setting: Setting) -> Finding:
    """Solve three oscillators as they are given, and by way of their normal form."""
    omega = [0.9, -0.4, 2.0]
    coupling = -1.5
    x0 = [0.3, 1.0, -2.0]
    t = np.linspace(0, 2, 5)
    direct = cfl.reference(cfl.kuramoto(omega, coupling), x0, t)

    normal = cfl.normalize_kuramoto(omega, coupling, x0)
    normal_field = cfl.kuramoto(normal.omega, normal.coupling)
    normalized = cfl.reference(normal_field, normal.x0, normal.time_scale * t)
    return _agreement(
        place="(5.2)",
        claim="Every Kuramoto model can be brought into this normal form.",
        against="the original model, for three oscillators, once the change is undone",
        difference=_difference(normal.restore(normalized.x, t), direct.x),
    )


def equilibria(setting: Setting) -> Finding:
    """Follow two oscillators that lock, and two that drift."""
    stable, _unstable = cfl.kuramoto_equilibria(0.5)
    locked = cfl.reference(pair(0.5), [-1.0, 0.0, 1.0], 15).x
    distance = abs(np.sin(locked - stable)).max()  # the sine ignores whole multiples of π
    drifted = float(cfl.reference(pair(1.5), 0.0, 15).x)
    return Finding(
        place="(5.3)",
        shown="[the table in Chapter 5](05_kuramoto.ipynb#two-oscillators-are-one-equation)",
        claim="The phase locks at the listed equilibria, unless ω₁ exceeds 1 in size.",
        criterion="at t = 15 the phase is within 10⁻⁶ of the stable equilibrium for ω₁ = 0.5, "
        "and has passed 2π for ω₁ = 1.5.",
        evidence=f"the distance is {err(distance)}, and the drifting phase is at "
        f"{num(drifted, 3)}.",
        holds=distance < 1e-6 and drifted > 2 * np.pi,
    )


def kuramoto_A(setting: Setting) -> Finding:
    """Compare the classical lift of two oscillators with (5.4), as printed and corrected."""
    order = max(setting.order, 2)  # a matrix of order 1 has no entry left of its diagonal
    built = cfl.carleman(pair(1), order).matrix
    as_printed = _difference(built, printed.kuramoto_A(1, 1, order))
    corrected = _difference(built, printed.kuramoto_A(1, 1, order, corrected=True))
    return Finding(
        place="(5.4)",
        shown="Figure 7A",
        claim="The printed matrix is the classical lift of two oscillators.",
        criterion=f"it agrees to 10⁻¹⁰ with (2.2), for ω₁ = 1 and N = {order}. Corrected: n·ω₁ in "
        "row n, left of the diagonal.",
        evidence=f"the difference is {err(as_printed)} as printed, and {err(corrected)} corrected.",
        holds=as_printed < ROUNDING,
        amended=corrected < ROUNDING,
    )


def kuramoto_B(setting: Setting) -> Finding:
    """Compare the Carleman-Fourier lift of two oscillators with the printed entries."""
    model = cfl.carleman_fourier(pair(1), setting.order)
    return _agreement(
        place="§5",
        shown="(5a)",
        claim="For two oscillators, **B** has only the three printed kinds of entry.",
        against="(3.6)",
        difference=_difference(model.matrix, printed.kuramoto_B(1, 1, setting.order)),
    )


def kuramoto_H(setting: Setting) -> Finding:
    """Compare the conventional lift of two oscillators with the printed part of it."""
    model = cfl.fourier(pair(1), 3)
    shown = printed.kuramoto_H(1, 1)
    in_matrix = _difference(model.matrix, shown.matrix)
    in_offset = _difference(model.offset, shown.offset)
    return _agreement(
        place="(5.7)",
        claim="The printed **H** and **h** are the conventional lift of two oscillators.",
        against="(3.2)",
        difference=max(in_matrix, in_offset),
    )


def toeplitz(setting: Setting) -> Finding:
    """Compare the odd waves of that lift with the printed product."""
    model = cfl.fourier(pair(1), setting.order)
    odd = model.indices[:, 0] % 2 == 1
    odd_part = model.matrix[odd][:, odd]
    return _agreement(
        place="After (5.7)",
        shown="[Chapter 5](05_kuramoto.ipynb#the-three-matrices)",
        claim="For the odd waves, **H** is a diagonal matrix times a Toeplitz matrix.",
        against="(3.2)",
        difference=_difference(odd_part, printed.kuramoto_toeplitz(1, 1, setting.order)),
    )
