"""The notebooks of every release are in readers' hands, and must go on giving their results.

Each release's folder has a released-results.json.
It holds what the notebooks recorded with their defaults, under that release's own code.
Never write it again with later code. List a result that had to change in CHANGED, with the reason.
"""

import dataclasses
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import cfl
from cfl_book.page import catalog, parameters
from cfl_book.page.values import Formula, Number, Several

DATA = Path(__file__).parents[2] / "data"
FIRST = DATA / "notebooks-0.1.0"
SECOND = DATA / "notebooks-0.2.0"
THIRD = DATA / "notebooks-0.3.0"
RELEASED = sorted(DATA.glob("notebooks-*/*.ipynb"))

# With another BLAS, most results move by less than 1e-14, or by that share of their size.
# The margin is for the order of sums, and for the steps that the reference solver chooses.
TOLERANCE = {"rel": 1e-10, "abs": 1e-12}
# The error of a long run gathers the rounding of hundreds of steps. It moved by up to 3e-12.
OF_A_LONG_RUN = {"abs": 1e-11}
# The ends of a box from cfl.reach moved by up to 2e-7 of their size, on other vector instructions.
OF_A_BOX = {"rel": 1e-5}
WIDER_TOLERANCES = {
    ("networks", "long_error"): OF_A_LONG_RUN,
    ("forcing", "shapiro_error"): OF_A_LONG_RUN,
    ("forcing", "pendulum_error"): OF_A_LONG_RUN,
    ("forcing", "machine_error"): OF_A_LONG_RUN,
    ("guarantees", "box_ratio"): OF_A_BOX,
    ("guarantees", "widest_gap"): OF_A_BOX,
    ("safety", "highest_angle"): OF_A_BOX,
    ("safety", "spare_energy"): OF_A_BOX,
    ("safety", "gyre_ratio"): OF_A_BOX,
    ("safety", "corner_share"): OF_A_BOX,
    ("control", "promised_miss"): OF_A_BOX,
}


def released_results(release, chapter):
    return json.loads((release / "released-results.json").read_text("utf-8"))[chapter]


@dataclasses.dataclass
class AsIn:
    """The check that a result is the one which a release gave."""

    release: Path

    def __call__(self, chapter, name, today):
        released = released_results(self.release, chapter)[name]
        tolerance = WIDER_TOLERANCES.get((chapter, name), TOLERANCE)
        return today == pytest.approx(released, **tolerance)


@dataclasses.dataclass
class TighterThanIn:
    """The check that an upper bound is below the released one, and not below the truth."""

    release: Path
    truth: float

    def __call__(self, chapter, name, today):
        released = released_results(self.release, chapter)[name]
        return self.truth <= today < released


@dataclasses.dataclass
class MoreThanIn:
    """The check that a count has grown by so much since a release."""

    release: Path
    by: int

    def __call__(self, chapter, name, today):
        return today == released_results(self.release, chapter)[name] + self.by


@dataclasses.dataclass
class AsTightAsIn:
    """The check that an upper bound is not below the truth, nor 0.02% above the released one."""

    release: Path
    truth: float

    def __call__(self, chapter, name, today):
        return self.truth <= today <= 1.0002 * released_results(self.release, chapter)[name]


# The results that were changed on purpose, each with the check that holds in its place.
CHANGED = {
    # 0.2.0 takes longer steps on wide fields: 358 on the karate club, in place of 531.
    (FIRST, "networks", "steps"): AsIn(SECOND),
    # 0.2.0 judges six more claims, and so counts six more as reproduced.
    (FIRST, "claims", "reproduced"): MoreThanIn(THIRD, by=1),
    # 0.3.0 proves the one conjecture that was only supported, which is now reproduced.
    (FIRST, "claims", "supported_but_unproven"): AsIn(THIRD),
    (SECOND, "claims", "supported_but_unproven"): AsIn(THIRD),
    (SECOND, "claims", "reproduced"): MoreThanIn(THIRD, by=1),
    # Since 0.3.0, the claim on sparse regression is judged too. It adds one to all three counts.
    (THIRD, "claims", "reproduced"): MoreThanIn(THIRD, by=1),
    # The sentence before Theorem 4.1 names no range of time. 0.3.0 tries the corrected one too.
    (SECOND, "claims", "contradicted"): AsIn(THIRD),
    (SECOND, "claims", "reproduced_with_a_correction"): AsIn(THIRD),
    # 0.3.0 plans its steps in natural units, and takes 1,552 in place of 1,664.
    # So the error has grown from 7e-11 to 1.5e-10, where each step is allowed 1e-4.
    (SECOND, "forcing", "shapiro_error"): AsIn(THIRD),
    # 0.3.0 proves a box by many short steps, which is tighter than by one lift.
    # A box is at least as wide as the true range, and one corner's gap reaches 0.592.
    (SECOND, "guarantees", "box_ratio"): TighterThanIn(SECOND, truth=1),
    (SECOND, "guarantees", "widest_gap"): TighterThanIn(SECOND, truth=0.592),
    # 0.4.0 moves the cells of a box in a turning frame, and plans their steps anew. That moves the
    # proved ends by up to 0.01%, where cfl.reach aims at 0.2% of the width.
    (THIRD, "guarantees", "widest_gap"): AsTightAsIn(THIRD, truth=0.592),
    (THIRD, "safety", "highest_angle"): AsTightAsIn(THIRD, truth=2.3060775),
    (THIRD, "safety", "gyre_ratio"): AsTightAsIn(THIRD, truth=1),
}

pytestmark = pytest.mark.filterwarnings("ignore:the field's Fourier coefficients fall only")


@pytest.mark.parametrize("release", [FIRST, SECOND, THIRD], ids=lambda path: path.name)
def test_under_papermill(tmp_path, release):
    command = [sys.executable, "-m", "papermill", release / "10_your_system.ipynb", "out.ipynb"]
    environment = os.environ | {"PATH": os.path.dirname(sys.executable) + os.pathsep + os.defpath}
    options = ["-p", "field", "sin(2*x)", "-p", "t_max", "0.5"]
    run = subprocess.run(command + options, cwd=tmp_path, env=environment, capture_output=True)
    assert run.returncode == 0, run.stderr
    assert "is 0.032." in (tmp_path / "out.ipynb").read_text("utf-8")  # the entrywise bound


# Each new field suits the defaults beside it, and not the values in a saved notebook.
NEW_FIELDS = {
    "multifrequency": {
        "frequencies": [1, "sqrt(2)", "sqrt(3)"],
        "new_field": "sin(sqrt(3)*x)",
    },
    "your_system": {
        "field": "v, -K*sin(a)",
        "variables": "a, v",
        "constants": {"K": 1},
        "new_field": "v, K*cos(a)",
    },
}


def rewrite_chapter(name, monkeypatch):
    """Gives today's chapter other defaults, and new parameters that no saved notebook has.

    The new defaults are valid together, as some notebooks of 0.3.0 look them up.
    """
    now = catalog.notebook(name)
    kinds = dict(parameters.KINDS[name])
    defaults = dict(now.defaults)
    for key, kind in kinds.items():
        if isinstance(kind, Number):
            defaults[key] = kind.high if defaults[key] == kind.low else kind.low
    kinds["new_field"] = Several(Formula(), 1, 2, bare=True)
    defaults |= NEW_FIELDS.get(name, {"new_field": "sin(3*x)"})
    kinds["plots"] = Number(0, 1)  # saved notebooks import a `plots`
    defaults["plots"] = 1
    monkeypatch.setattr(catalog, "notebook", lambda _: dataclasses.replace(now, defaults=defaults))
    monkeypatch.setitem(parameters.KINDS, name, kinds)
    parameters.resolve(name, {})  # refuses defaults that are not valid


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_each_gives_its_released_results_after_its_chapter_is_rewritten(
    path, run_cells, monkeypatch
):
    release = path.parent
    chapter = path.stem[3:]
    rewrite_chapter(chapter, monkeypatch)
    results = run_cells(path).results

    released = released_results(release, chapter)
    assert list(results) == list(released)
    for name, today in results.items():
        check = CHANGED.get((release, chapter, name), AsIn(release))
        assert check(chapter, name, today), f"{name} is {today}, and was {released[name]}"


def test_a_network_from_a_file(run_cells):
    changes = {"network": str(DATA / "edges-or-matrix.txt"), "reading": "matrix", "ensemble": 10}
    run = run_cells(SECOND / "09_networks.ipynb", **changes)
    assert any("Your network of 3 nodes" in shown for shown in run.shown)


def test_named_variables_and_constants(run_cells):
    changes = {"field": "v, P - sin(a)", "variables": "a,v", "constants": "P=pi/8"}
    run = run_cells(SECOND / "10_your_system.ipynb", **changes)
    assert "-p constants P=pi/8 " in run.shown[-1]
    assert run.results["error_carleman_fourier"] < 1e-4


def test_the_horizon_chapter_is_not_misled_by_rounding(run_cells):
    run = run_cells(FIRST / "08_horizon.ipynb", x0=0.001, t_max=3, map_order=60)
    assert run.results["final_error"] == pytest.approx(0.0015, rel=0.05)


def test_an_r_that_has_no_D_stops_no_notebook(run_cells):
    changes = {"field": "1/(1.1-cos(x))", "x0": 0.5, "t_max": 0.001}
    assert run_cells(FIRST / "01_classical.ipynb", **changes).results


def test_the_constructor_of_a_field():
    g = cfl.Field.from_expression("sin(x)")
    assert cfl.Field(g.constant + 1, g.modes, g.coefficients, g.frequencies)(0) == 1
