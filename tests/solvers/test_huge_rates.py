"""Rates near the end of the floats are refused by name, and never end in an OverflowError."""

import pytest

import cfl

X0 = [0, 0.1, 0.2]
CALLS = {
    "reach": lambda field: cfl.reach(field, 0, 0.1, 1, of="cos(x1 + x2)"),
    "mean": lambda field: cfl.mean(field, X0, 1),
    "long_run": lambda field: cfl.long_run(field, noise=1),
    "solve": lambda field: cfl.solve(field, X0, 1, order=4),
    "integrate": lambda field: cfl.integrate(field, X0, 1),
    "reference": lambda field: cfl.reference(field, X0, 1),
    "error_bound": lambda field: cfl.error_bound(field, 4, 1),
    "order_for": lambda field: cfl.order_for(field, 0.01, 1e-3),
    "carleman": lambda field: cfl.carleman(field, 3),
    "carleman_fourier": lambda field: cfl.carleman_fourier(field, 3),
    "fourier": lambda field: cfl.fourier(field, 3),
}
FIELDS = {
    "rotation": lambda: cfl.kuramoto([1e308, 1.5e308, 1.7e308], 1),
    "coupling": lambda: cfl.kuramoto([1, 2, 3], 1e308),
    "forcing": lambda: cfl.Field.from_expression("sin(x1 - 1e308*t), 1, 1"),
    "wavenumber": lambda: cfl.Field.from_expression("1e200, 1, sin(1e108*x1)", frequencies=1e108),
}


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("kind", FIELDS)
def test_a_rate_whose_multiples_overflow(kind, call):
    field = FIELDS[kind]()
    with pytest.raises(ValueError, match=r"^field has a frequency or a rate above 1e\+300"):
        CALLS[call](field)


@pytest.mark.filterwarnings("ignore:overflow encountered")
def test_a_rate_whose_square_overflows_needs_too_many_steps():
    with pytest.raises(ValueError, match="^t = 1 needs .* steps"):
        cfl.integrate(cfl.kuramoto([1e160, -1e160], 1), [0, 0], 1)
