"""The verdicts, and that they follow from the computations."""

import dataclasses

import pytest

import cfl
from cfl.lifts import carleman_fourier, classical, reduced
from cfl.solvers import one_section
from cfl_book import claims
from cfl_book.claims import formulas, observations, theorems
from cfl_book.claims.verdicts import CONTRADICTED, CORRECTED, REPRODUCED, SUPPORTED, Setting
from cfl_book.page import compare, printed


def places(verdict):
    return [finding.place for finding in claims.assess(10, 101) if finding.verdict == verdict]


def test_the_verdicts():
    assert places(CONTRADICTED) == ["Before (5.6)"]
    assert places(SUPPORTED) == []
    assert {"Remark 3.3", "§4", "Before Theorem 4.1", "(5.4)"} <= set(places(CORRECTED))
    assert {"Theorem 3.1", "Corollary 3.2", "Theorem 4.1", "(3.6)", "(6.4), (6.6)"} <= set(
        places(REPRODUCED)
    )


def test_a_conjecture_needs_both_its_test_and_a_proof():
    conjectures = [finding for finding in claims.assess(10, 101) if finding.conjecture]
    assert [finding.verdict for finding in conjectures] == [REPRODUCED, REPRODUCED]
    for finding in conjectures:
        assert dataclasses.replace(finding, proof="").verdict == SUPPORTED
        assert dataclasses.replace(finding, holds=False).verdict == CONTRADICTED


@pytest.mark.parametrize(
    "model, broken",
    [
        (carleman_fourier.CarlemanFourierModel, {"(3.6)", "(4.4)", "Figure 1, bottom"}),
        (reduced.ReducedModel, {"Theorem 3.1", "Corollary 3.2", "Remark 3.3"}),
        (classical.ClassicalModel, {"(2.2)", "(2.4)", "(5.4)", "After (5.5)"}),
    ],
)
def test_a_flipped_sign_changes_verdicts(monkeypatch, model, broken):
    build = model.build_matrix
    monkeypatch.setattr(one_section, "linear_route", lambda g, order, *_: reduced.reduce(g, order))
    monkeypatch.setattr(model, "build_matrix", lambda self: -build(self))
    assert broken <= set(places(CONTRADICTED))


def test_a_corrected_range_that_is_too_long_is_contradicted(monkeypatch):
    monkeypatch.setattr(cfl, "theorem_time", lambda *_, **__: 2.0)
    assert theorems.convergence_up_to_T1(Setting(10, 11)).verdict == CONTRADICTED


def test_a_bound_that_is_too_small_changes_its_verdict(monkeypatch):
    bound = cfl.theorem_bound
    monkeypatch.setattr(cfl, "theorem_bound", lambda *a, **k: bound(*a, **k) / 100)
    assert "Theorem 3.1" in places(CONTRADICTED)


def test_sparse_regression_is_judged_by_the_modes_that_it_finds(monkeypatch):
    finding = observations.sparse_regression(Setting(10, 11))
    assert finding.verdict == REPRODUCED
    assert finding.evidence == "it keeps 6 of the 6 true modes, and 0 false ones."
    monkeypatch.setattr(compare, "trio", lambda: cfl.kuramoto([0.7, -0.2, -0.5], 0.03))
    assert observations.sparse_regression(Setting(10, 11)).verdict == CONTRADICTED


def test_a_mended_paper_would_be_reproduced(monkeypatch):
    monkeypatch.setattr(printed, "T1", lambda D, r, d: cfl.theorem_time(D, r, dimension=d))
    assert "Before Theorem 4.1" in places(REPRODUCED)


@pytest.mark.parametrize("order, phases", [(1, 11), (2, 11), (5, 201), (20, 201), (30, 12)])
def test_no_verdict_hangs_on_the_parameters(order, phases):
    verdicts = [[f.verdict for f in claims.assess(*s)] for s in [(10, 201), (order, phases)]]
    assert verdicts[0] == verdicts[1]


@pytest.mark.parametrize("order, difference", [(1, 1), (2, 1), (30, 29)])
def test_the_fault_in_the_classical_matrix_is_found_at_every_order(order, difference):
    finding = formulas.kuramoto_A(Setting(order, 11))
    assert finding.verdict == CORRECTED
    assert f"the difference is {difference} as printed" in finding.evidence


def test_the_share_of_a_bound_is_not_lost_in_rounding():
    at_order_2 = theorems.remark_3_3(Setting(2, 11)).evidence
    assert "errors reach 0.1" in at_order_2
    assert theorems.remark_3_3(Setting(30, 11)).evidence == at_order_2
