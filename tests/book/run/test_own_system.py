"""The reader's own field and network, through the command."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from distributed import LocalCluster
from scipy import io, linalg

import cfl
from cfl_book.page import own_system, parameters
from cfl_book.run import options, summary
from cfl_book.run.point import Point


def table():
    with open("out/sweep.csv", newline="") as file:
        return list(csv.DictReader(file))


def test_every_component_and_a_real_system_are_saved(command):
    line = "run your_system -p field 'v, P - sin(θ)' -p variables θ,v -p constants P=1/4 -o out"
    run = command(line + " -p x0 2,1 -p t_max 10")
    assert run.exit_code == 0
    field = cfl.Field.from_expression("v, 0.25 - sin(x)", variables="x v")
    saved = np.load("out/data/trajectory.npz")
    found = [saved[f"{name}: Carleman-Fourier"][-1] for name in ("theta", "v")]
    assert found == pytest.approx(cfl.reference(field, [2, 1], 10).x, abs=1e-5)
    stored = json.loads(Path("out/results.json").read_text())
    assert stored["results"]["error_carleman_fourier"] < 1e-5 < 1 < stored["results"]["steps"]
    assert stored["parameters"]["constants"] == "P=1/4"

    # The restarted steps are labelled, and the lines that scripts read are left alone.
    *lines, _ = run.stdout.splitlines()
    assert [line.split(" = ")[0] for line in lines] == list(stored["results"])
    assert all(len(line.split()) == 3 for line in lines)
    assert own_system.RESTARTED in run.stderr

    # The error of one section is that of the matrix which was saved.
    lifted = io.loadmat("out/data/matrix_carleman_fourier.mat")
    lasts = stored["results"]["one_section_lasts"]
    at_that_time = lifted["C"] @ linalg.expm(lasts * lifted["A"].toarray()) @ lifted["s0"]
    cosine, sine, speed = at_that_time.ravel()
    gap = [cosine + 1j * sine, speed] - cfl.reference(field, [2, 1], lasts).z
    assert abs(gap).max() == pytest.approx(1e-6, rel=1e-4)
    errors = np.load("out/data/errors.npz")
    assert errors["one section"].max() == stored["results"]["one_section_error"] > 1
    assert errors["Carleman-Fourier"].max() < 1e-5

    real = io.loadmat("out/data/matrix_reduced.mat")
    outputs = real["C"] @ linalg.expm(0.2 * real["A"].toarray()) @ real["s0"]
    theta, v = cfl.reference(field, [2, 1], 0.2).x
    assert outputs.ravel() == pytest.approx([np.cos(theta), np.sin(theta), v], abs=1e-7)


def test_a_constant_is_swept(command):
    line = "sweep your_system -p field 'a - K*sin(x)' -p constants a=0.5,K=1 --over K 1,2 -o out"
    assert command(line).exit_code == 0
    assert [(row["K"], row["constants"]) for row in table()] == [
        ("1.0", "a=0.5, K=1"),
        ("2.0", "a=0.5, K=2"),
    ]
    assert float(table()[0]["T0"]) == pytest.approx(2 * float(table()[1]["T0"]))
    assert "2 of 2 points are already done" in command(line).output


def test_a_sweep_shows_where_one_section_breaks_down(command):
    line = "sweep your_system -p field '0.5 - K*sin(x)' -p constants K=1 -p t_max 1 -o out"
    run = command(line + " --over K 0.5,4 --jobs 1")
    assert f"At 1 of 2 points, {own_system.RESTARTED}." in run.stderr
    weak, strong = table()
    assert (weak["note"], strong["note"]) == ("", own_system.RESTARTED)
    assert strong["status"] == "ok"
    assert float(weak["one_section_error"]) < 0.1 < float(strong["one_section_error"])
    assert float(weak["one_section_lasts"]) > float(strong["one_section_lasts"])


def test_a_summary_does_not_join_restarted_steps_to_a_section():
    points = [
        Point(Path("a"), {"K": 1}, {"error_carleman_fourier": 1e-3, "steps": 1}),
        Point(Path("b"), {"K": 2}, {"error_carleman_fourier": 1e-12, "steps": 7}),
        Point(Path("failed"), {"K": 3}),
    ]
    errors, steps = summary._figure(points, ["K"], ["error_carleman_fourier", "steps"]).axes
    joined, hollow = errors.lines
    np.testing.assert_array_equal(joined.get_ydata(), [1e-3, np.nan, np.nan])
    np.testing.assert_array_equal(hollow.get_ydata(), [np.nan, 1e-12, np.nan])
    assert "hollow: restarted steps" in errors.get_title() and steps.get_title() == "steps"


@pytest.mark.parametrize(
    "others, expected",
    [
        ({"steps": 1, "one_section_error": 1e-9}, False),  # the same error under both names
        ({"steps": 1, "one_section_error": 0.2}, True),  # one step of a higher order
        ({"steps": 1, "one_section_error": None}, True),  # an overflow
        ({"steps": 5}, True),  # from an earlier release, as the next is
        ({}, False),
    ],
)
def test_which_runs_restarted(others, expected):
    assert own_system.has_restarted({"error_carleman_fourier": 1e-9} | others) == expected
    assert not own_system.has_restarted(others)  # another chapter


@pytest.mark.parametrize(
    "formulas, options",
    [
        ("sin(x + 1)^3 - 11*cos(x)", {}),
        ("sin(x + pi) + cos(sqrt(2)*x)", {"frequencies": [1, np.sqrt(2)]}),
        ("sin(x2 - x1)*cos(x2), 0", {}),
        ("v, 0.3 - 0.2*v - sin(a) + v*cos(a - 0.7*t)", {"variables": "a, v"}),
    ],
)
def test_the_equations_that_are_shown_are_the_field(formulas, options):
    field = cfl.Field.from_expression(formulas, **options)
    shown = own_system.equations(field).replace("\n    ", " ").replace("1.41421", "sqrt(2)")
    sides = [line.split("' = ")[1] for line in shown.splitlines()]
    again = cfl.Field.from_expression(sides, **options)
    x = np.random.default_rng(0).uniform(-3, 3, (9, field.dimension)).squeeze()
    assert again(x, t=0.4) == pytest.approx(field(x, t=0.4), abs=1e-5)


def test_a_long_equation_says_that_it_is_cut():
    shown = " ".join(own_system.equations(cfl.Field.from_expression("1/(2 - cos(x))")).split())
    assert shown.startswith("x' = 0.57735 + 0.309401*cos(x)") and "the largest 8 of" in shown


def test_constants_in_a_file_for_the_whole_book(command):
    Path("p").write_text("constants: {K: 2}")
    chosen = options.for_book(Path("p"))
    assert parameters.resolve("your_system", chosen["your_system"])["constants"] == "K=2"
    Path("p").write_text("constants: [1, 2]")
    assert not chosen["theorem"] and not options.for_book(Path("p"))["your_system"]


def test_a_network_travels_to_the_workers_and_a_change_is_noticed(
    command, tmp_path_factory, monkeypatch
):
    Path("my net.csv").write_text("von;nach\n1;2\n2;3\n3;4\n")
    line = "sweep networks -p network 'my net.csv' -p t_max 1 -p ensemble 9 --over order 3 -o out"
    here = Path.cwd()
    monkeypatch.chdir(tmp_path_factory.mktemp("workers"))
    with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        monkeypatch.chdir(here)
        assert command(f"{line} --scheduler {cluster.scheduler_address}").exit_code == 0
    (first,) = table()
    assert "Your network of 4 nodes" in Path("out", first["folder"], "networks.html").read_text(
        "utf-8"
    )
    assert "1 of 1 points are already done" in command(line).output

    Path("my net.csv").write_text("1;2\n2;3\n3;4\n4;5\n")
    assert "another version of its file" in command(line).output
    assert table()[0]["final_order_parameter"] != first["final_order_parameter"]
    assert Path("out", first["folder"], "results.json").exists()


@pytest.mark.parametrize(
    "line, cause",
    [
        ("networks -p network missing.csv", "No such file"),
        ("networks -p network square.txt", "-p reading edges or -p reading matrix"),
        ("networks -p network 'a`b'", "no ` or line break"),
        ("your_system -p constants K", "name=number"),
        ("your_system -p variables '<b>'", "not a name"),
        ("your_system -p field 'v, -sin(a)' -p variables a,v -p x0 0,900", "limit is 2,000"),
    ],
)
def test_refusals(command, line, cause):
    Path("square.txt").write_text("1 2 1\n2 3 1\n3 1 2")
    result = command(f"run {line} -o out")
    assert result.exit_code == 1 and cause in result.output and not Path("out").exists()
