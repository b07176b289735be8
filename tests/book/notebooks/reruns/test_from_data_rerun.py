"""Chapter 17 says whether the modes were found and which model wins, and fits as it claims to."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

FOUND = "**exactly the nine true terms**"
FAILED = "**The recovery has failed.**"
REMARKS = ("wide gap between them", "about a sixteenth", "several times below")


def test_the_default_run_gives_the_values_of_an_independent_prototype(rerun):
    run = rerun("from_data")
    assert FOUND in run.visible and not run.folded
    assert run.results["states"] == 162
    assert run.namespace["dense_models"]["reduced"].size == 2640
    assert run.results["error_carleman_fourier"] == pytest.approx(0.31, abs=0.01)
    assert run.results["error_conventional"] == pytest.approx(0.11, abs=0.01)
    # The prototype had wider differences, and did not tune EDMD.
    assert run.results["error_integrated"] < 0.0074
    assert run.results["error_edmd"] < 0.21


def test_with_too_few_trajectories_the_recovery_fails_and_edmd_wins(rerun):
    run = rerun("from_data", trajectories=5, noise_level=0.03, order=5)
    assert run.results["false_terms"] > 0
    assert FAILED in run.visible and FOUND not in run.visible
    assert "the worst error is smallest for EDMD" in run.visible
    assert "none of the four can be trusted" in run.visible
    for claim in REMARKS:
        assert claim in run.folded and claim not in run.visible


def test_a_high_threshold_loses_the_smallest_frequency(rerun):
    run = rerun("from_data", threshold=0.3, order=5)
    assert run.namespace["sparse"][1, 0] == 0
    assert (run.results["missed_terms"], run.results["false_terms"]) == (1, 0)
    assert "8 of the 9 true terms" in run.visible
    assert "More data make up for more noise" in run.folded


def test_without_a_threshold_nothing_is_saved(rerun):
    run = rerun("from_data", threshold=0)
    assert (run.results["false_terms"], run.results["states"]) == (66, 2640)
    assert "about a sixteenth" in run.folded


def test_a_bound_that_covers_the_total_error_is_no_promise(rerun):
    run = rerun("from_data", order=3)
    assert "happens to cover it" in run.visible
    assert "does not hold for the true system" not in run.visible


def least_squares(X, Y, penalty=0):
    """Solves the normal equations with 40 digits."""
    with mpmath.workdps(40):
        X, Y = mpmath.matrix(X.tolist()), mpmath.matrix(Y.tolist())
        solution = (X.H * X + penalty * mpmath.eye(X.cols)) ** -1 * (X.H * Y)
        return np.array(solution.tolist(), complex)


def test_rounding_spoils_neither_fit_with_the_least_data(rerun):
    cells = rerun("from_data", trajectories=5, noise_level=0, order=5).namespace
    Theta = cells["library"](cells["measured"][:, 2:-2].reshape(-1, 3))
    assert_allclose(cells["dense"].T, least_squares(Theta, cells["speeds"].reshape(-1, 3)), 0, 1e-8)

    w = cells["w"]
    X, Y = np.concatenate(w[:, :-25]), np.concatenate(w[:, 25:])
    assert_allclose(cells["edmd"](w, 25, 1e-8), least_squares(X, Y, 1e-8 * len(X)), 0, 1e-5)
