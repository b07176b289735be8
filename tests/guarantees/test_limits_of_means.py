"""Long lists, high waves and empty quantities, and what warnings and refusals say."""

import tracemalloc

import numpy as np
import pytest
from examples import pair

import cfl
from cfl.guarantees import averages, certificate, long_run

make = cfl.Field.from_expression
JUNCTION = make("0.5 - sin(x)")


@pytest.mark.parametrize("of", ["0", "x - x", "0*cos(x)", ["0", "0"]])
def test_a_quantity_that_is_zero(of):
    for found in (
        cfl.mean(JUNCTION, 0, 1, of=of),
        cfl.mean(JUNCTION, 0, 1, of=of, noise=1, order=3),
        cfl.long_run(JUNCTION, of=of, noise=1),
    ):
        assert not found.value.any() and not found.bound.any()
    box = cfl.reach(JUNCTION, 0, 1, 1, of=of)
    assert abs(box.lower).max() < 1e-15 and abs(box.upper).max() < 1e-15


def test_ten_thousand_formulas_in_the_long_run():
    shifts = np.arange(10_000)
    found = cfl.long_run(JUNCTION, of=[f"cos(x + {shift})" for shift in shifts], noise=0.01)
    parts = cfl.long_run(JUNCTION, of=["cos(x)", "sin(x)"], noise=0.01)
    exact = parts.value @ [np.cos(shifts), -np.sin(shifts)]
    assert (abs(found.value - exact) <= found.bound).all() and found.bound.max() < 1e-8


def test_many_different_waves_are_solved_in_blocks(monkeypatch):
    of = [f"cos({n}*x)" for n in range(1, 151)]
    whole = cfl.long_run(JUNCTION, of=of, noise=0.1)
    monkeypatch.setattr(long_run, "MEMORY", 10_000)
    tracemalloc.start()
    in_blocks = cfl.long_run(JUNCTION, of=of, noise=0.1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (abs(in_blocks.value - whole.value) <= whole.bound).all() and peak < 4e6


def test_a_wave_above_the_highest_order_is_refused():
    for options in ({}, {"order": 5}):
        with pytest.raises(ValueError, match="1,000,000 orders of the lift; the limit is 2,000"):
            cfl.mean(JUNCTION, 0, 1, of="cos(1000000*x)", noise=1, **options)
    with pytest.raises(ValueError, match="1,000,000 orders of the lift; the limit is 20,000"):
        cfl.long_run(JUNCTION, of="cos(1000000*x)", noise=1)


def test_a_high_wave_is_cheap_in_a_field_of_such_waves():
    found = cfl.mean(
        make("1e-5*sin(100000*x)"), 1e-5, 1e-3, of=["cos(100000*x)", "cos(x)"], tol=0.1
    )
    angle = 2 * np.arctan(np.tan(0.5) * np.exp(1e-3))
    assert (abs(found.value - np.cos([angle, angle / 1e5])) <= found.bound + 1e-15).all()


@pytest.mark.parametrize(
    "field, options, advice",
    [
        (pair(3), {"t": 1e9}, "Use a shorter t$"),
        (pair(3), {"t": 1e9, "of": ["cos(x)"] * 20}, "Use a shorter t$"),
        (pair(3), {"t": 1e9, "order": 5}, "Use a shorter t or a lower order$"),
        (cfl.kuramoto([1e9, 1e9], 1), {}, "Use a shorter t, or .* waves that vary more slowly$"),
        (cfl.kuramoto(np.arange(40), 1), {"of": "x1"}, "Use fewer variables$"),
        (JUNCTION, {"of": ["x"] * 3000}, "Split of into parts$"),
    ],
)
def test_a_refusal_advises_what_can_help(field, options, advice):
    with pytest.raises(ValueError, match=advice):
        cfl.mean(field, np.zeros(field.dimension), **{"t": 1} | options)


def test_a_long_list_is_named_when_it_takes_the_work(monkeypatch):
    monkeypatch.setattr(certificate, "MAX_WORK", 100_000)
    cfl.mean(pair(3), 0, 5, of="cos(x)", order=31)
    with pytest.raises(ValueError, match="steps.* Split of into parts$"):
        cfl.mean(pair(3), 0, 5, of=["cos(x)"] * 50, order=31)
    with pytest.warns(cfl.LooseBoundWarning, match="or split of into parts$"):
        cfl.mean(pair(3), 0, 5, of=["cos(x)"] * 50)


def test_warnings_quote_the_worst_bound(monkeypatch):
    monkeypatch.setattr(averages, "_HIGHEST_ORDER", 10)
    with pytest.warns(cfl.LooseBoundWarning) as caught:
        found = cfl.mean(pair(), 1, [0.3, 1], of=["cos(x)", "1000*cos(x)"])
    assert f"only by {found.bound[1, 1]:.2g}, and is first too loose at t = 0.3" in str(caught[0])
    with pytest.warns(cfl.LooseBoundWarning, match="± 50"):
        cfl.long_run(make("0"), of=["cos(x)", "50*cos(x)"])
