"""Chapters under values that reverse their outcome: the answer turns, and the remarks fold."""

from dataclasses import dataclass

import pytest


@dataclass
class Case:
    chapter: str
    values: dict
    says: list[str]  # the answer for these values
    folds: list[str]  # what is true only of the default run


CASES = [
    Case(
        "first_lift",
        {"x0": 0.1, "t_max": 0.3},
        says=["the classical lift wins"],
        folds=["Our first initial state was a lucky one"],
    ),
    Case(
        "classical",
        {"field": "cos(x)", "x0": 1, "x0_far": 0.1, "offset": 0},
        says=["| near the origin | 1.000 | no |", "| far from it | 0.100 | yes |"],
        folds=["every second dot is missing", "shoots out of the panel", "makes things *worse*"],
    ),
    Case(
        "b_matrix",
        {"field": "sin(x)", "order": 1},
        says=["the 2 eigenvalues of **B**"],
        folds=["this field has an offset", "its error is small from every initial state"],
    ),
    Case(
        "theorem",
        {"field": "1/(2 - cos(x))", "analytic_field": "sin(x)", "order": 3, "t_max": 3},
        says=["that estimate is useless"],
        folds=["the whole panel lies within the range", "The stairs on the left"],
    ),
    Case(
        "multifrequency",
        {"field": "3 + sin(x)", "t_max": 3},
        says=["No hollow was found", "the lift **misses**"],
        folds=["is short too", "the eye cannot tell"],
    ),
    Case(
        "kuramoto",
        {"order": 20, "omegas": "0,0.5,2", "trio_coupling": -3, "phases": 21, "times": 11},
        says=["20, 230 and 40 unknowns", "given phases, Carleman-Fourier is the more accurate"],
        folds=["20 unknowns against 65", r"for $\omega_1 = 1$", "which caused the warning"],
    ),
    Case(
        "errata",
        {"omega": 0},
        says=["the curves coincide"],
        folds=["it stays at 0.008"],
    ),
    Case(
        "horizon",
        {"t_max": 0.6, "map_order": 12},
        says=["so the sections converge"],
        folds=["we are past the horizon"],
    ),
    Case(
        "networks",
        {"coupling": -10, "ensemble": 1},
        says=["are not synchronized", "the third obstacle remains"],
        folds=["the club synchronizing", "pulled each other roughly into line"],
    ),
    Case(
        "forcing",
        {"drive": 0, "rate": 3, "push": 5, "clearing": 2, "tol": 1e-4},
        says=["| 2 | slips |", "the bound does not fall with the order"],
        folds=["Shapiro steps at the heights", "a machine that recovers"],
    ),
    Case(
        "safety",
        {"fault_time": 3},
        says=["Up to t = 15, the angle never passes", "**not safe**"],
        folds=["Only friction saves it", "The first swing comes closest"],
    ),
    Case(
        "safety",
        {"fault_time": 2.2},
        says=["the energy alone proves"],
        folds=["enough energy to reach the unstable angle"],
    ),
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.chapter)
def test_the_answer_turns_and_false_remarks_fold(rerun, case):
    run = rerun(case.chapter, **case.values)
    for answer in case.says:
        assert answer in run.visible
    for remark in case.folds:
        assert remark in run.folded
        assert remark not in run.visible


def test_a_remark_stays_where_its_check_still_holds(rerun):
    run = rerun("classical", offset=0.5)
    assert "every second dot is missing" in run.visible
