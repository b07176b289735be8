"""Parameters as people type and save them. No kernel starts in these tests."""

import json
import math
from pathlib import Path

import pytest

from cfl_book.page import catalog, parameters
from cfl_book.page.values import Number, typed
from cfl_book.run import options, single


@pytest.fixture
def resolved(command, monkeypatch):
    def run(line):
        seen = []
        monkeypatch.setattr(single, "run", lambda _, values, *__: seen.append(values))
        result = command(f"run {line} -o out")
        assert result.exit_code == 0, result.output
        return seen[0]

    return run


def assert_refused(result, cause):
    assert result.exit_code != 0
    assert len(result.output.strip().splitlines()) == 1
    assert cause in result.output
    assert not Path("out").exists()


@pytest.mark.parametrize(
    "notebook, name, text, value",
    [
        ("theorem", "x0", "pi/4", math.pi / 4),
        ("theorem", "x0", "−π/4", -math.pi / 4),
        ("theorem", "x0", "-0.5", -0.5),
        ("theorem", "x0", "2^-3", 0.125),
        ("theorem", "x0", "1e−5", 1e-5),
        ("theorem", "x0", "2*1e-1", 0.2),
        ("theorem", "order", "10.0", 10),
        ("theorem", "order", "010", 10),
        ("theorem", "field", "−sin(x)^2", "-sin(x)**2"),
        ("kuramoto", "omegas", "[0, 1]", [0.0, 1.0]),
        ("kuramoto", "omegas", "(0, 1)", [0.0, 1.0]),
        ("kuramoto", "omegas", "-1,1/2", [-1.0, 0.5]),
        ("kuramoto", "omegas", "(1+1)/(2+2)", [0.5]),
        ("05_kuramoto", "omegas", "2", [2.0]),
        ("your_system", "x0", "[0.5]", 0.5),
        ("your_system", "field", '["sin(x2)", "1"]', ["sin(x2)", "1"]),
        ("your_system", "field", "sin(x2); cos(x1)", ["sin(x2)", "cos(x1)"]),
    ],
)
def test_typed_values(resolved, notebook, name, text, value):
    assert repr(resolved(f"{notebook} -p {name} '{text}'")[name]) == repr(value)


@pytest.mark.parametrize(
    "line",
    [
        "your_system -p order=4 -p x0=-1 -p constants=K=2",
        "-p order=4 your_system -p x0 -1 -p constants K=2",
        "your_system --parameter=order=4 -px0=-1 -p constants = K=2",
    ],
)
def test_names_and_values_joined_by_an_equals_sign(resolved, line):
    assert resolved(line).items() >= {"order": 4, "x0": -1, "constants": "K=2"}.items()


@pytest.mark.parametrize(
    "line, cause",
    [
        ("run kuramato", "did you mean 'kuramoto'"),
        ("run kuramoto -p ordre 3", "did you mean 'order'"),
        ("run kuramoto -p 'a=1;b' 3", "not an identifier"),
        ("run kuramoto -p t-max 3", "did you mean 't_max'"),
        ("run kuramoto -p order ten", "not a number"),
        ("run kuramoto -p order true", "not a number"),
        ("run kuramoto -p order 2.5", "fractional"),
        ("run kuramoto -p order 0", "from 1 to 60"),
        ("run kuramoto -p order 1e9", "from 1 to 60"),
        ("run kuramoto -p t_max nan", "outside the limits"),
        ("run kuramoto -p t_max 0,5", "ambiguous"),
        ("run kuramoto -p order 4,8", "use cfl sweep with --over"),
        ("run kuramoto -p order", "-p order lacks a value"),
        ("sweep kuramoto --over order", "--over order lacks a value"),
        ("sweep kuramoto --over order=4,0", "from 1 to 60"),
        ("run kuramoto -p omegas ''", "got 0 values"),
        ("run kuramoto -p omegas '0,5; 1,5'", "ambiguous"),
        ("run kuramoto -p omegas 0,,1", "not a number"),
        ("run kuramoto -p phases 2000 -p times 1000", "limit is 250,000"),
        ("run kuramoto -p omegas 50 -p t_max 5", "limit is 2,000"),
        ("sweep kuramoto --over order 3 --over order 4", "repeated"),
        ("run kuramoto -f missing.yaml", "does not exist"),
        ("run your_system -p x0 0,5", "ambiguous"),
        ("run your_system -p field '0,5*sin(x)'", "ambiguous"),
        ("run your_system -p field x", "not periodic"),
        ("run your_system -p field '<script>'", "not allowed"),
        ("run your_system -p field 'sin(x)`'", "not allowed"),
        ("run b_matrix -p block 4,2", "k ≤ l"),
        ("sweep kuramoto --over order 4,0", "from 1 to 60"),
        ("sweep kuramoto --over ordr 4", "did you mean 'order'"),
        ("sweep kuramoto --over order ''", "no values"),
        ("sweep kuramoto --over order 4 -p order 5", "repeated"),
        ("sweep kuramoto --over order 4 --jobs 0", "--jobs"),
        ("sweep kuramoto --over order 4 --jobs 2 --scheduler x", "not both"),
        (f"sweep kuramoto --over order {'1,' * 40}1 --over times {'5,' * 40}5", "limit is 1,000"),
    ],
)
def test_refusals(command, line, cause):
    assert_refused(command(line + " -o out"), cause)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize(
    "text",
    [
        "order: 010\r\nx0: 1e-5  # π\r\nconstants:\r\n  - −1\r\n",
        '{\r\n\t"order": 10.0, "x0": 1e-5, "constants": [-1]}',
        "theorem: {order: 10, x0: 1e-5, constants: -1}\norder: 3\nseed: 1",
    ],
)
def test_files(resolved, encoding, text):
    Path("p").write_bytes(text.encode(encoding))
    clean = resolved("theorem -p order 10 -p x0 0.00001 -p constants -1")
    assert resolved("theorem -f p") == clean
    assert resolved("theorem -f p -p order 4") == clean | {"order": 4}


@pytest.mark.parametrize(
    "data, cause",
    [
        (b"", "empty"),
        (b"# nothing\n", "empty"),
        (b"order: 3\norder: 4", "repeated"),
        (b'{"order": 3, "order": 4}', "repeated"),
        (b"- 3", "must map names"),
        (b"order: [3", "at line 1"),
        (b"order: [3]", "expected a whole number"),
        (b'{"order": true}', "expected a whole number"),
        (b'{\n  // the order: high\n  "order": 3\n}', "line 2 has a comment with //"),
        (b'{"order": 3 /* high */}', "line 1 has a comment with /*"),
        (b'// mine\n{"order": 3}', "line 1 has a comment"),
        (b'{"x0": NaN}', "outside the limits"),
        (b"x0: 0,5", "ambiguous"),
        (b"x0: 1 # \xe9", "UTF-8"),
        (b"order: &a [*a]", "nested"),
        (b"kuramoto: {order: 3}", "not for theorem"),
        (b'{"format_version": 2}', "upgrade cfl"),
    ],
)
def test_bad_files(command, data, cause):
    Path("p").write_bytes(data)
    assert_refused(command("run theorem -f p -o out"), cause)


def test_a_file_for_the_whole_book(command):
    Path("p").write_text("order: 8\nkuramoto: {order: 9}")
    chosen = options.for_book(Path("p"))
    assert (chosen["theorem"], chosen["kuramoto"]) == ({"order": "8"}, {"order": "9"})
    Path("p").write_text("order: 25\ntol: 0.01")  # past the limits of a later chapter
    chosen = options.for_book(Path("p"))
    assert (chosen["forcing"], chosen["guarantees"]) == ({}, {"order": "25"})
    Path("p").write_text("noise: -1")
    assert_refused(command("build -f p -o out"), "guarantees: parameter noise")
    Path("p").write_text("order: 50")
    assert_refused(command("build -f p -o out"), "multifrequency: parameter order")
    Path("p").write_text("omegaz: 1")
    assert_refused(command("build -f p -o out"), "did you mean")


@pytest.mark.parametrize("end", ["low", "high"])
@pytest.mark.parametrize("released", ["theorem", "forcing", "guarantees"])
def test_a_released_chapters_limits_stop_no_later_chapter(command, released, end):
    kinds = parameters.KINDS[released]
    values = {name: getattr(kind, end) for name, kind in kinds.items() if isinstance(kind, Number)}
    Path("p").write_text(json.dumps(values))
    chosen = options.for_book(Path("p"))
    assert list(chosen[released]) == list(values)
    for later in ("safety", "noise", "control", "past_horizon", "from_data"):
        parameters.resolve(later, chosen[later])  # it raises for a value outside the limits


def test_a_new_chapter_passes_over_a_value_for_a_released_one(command, monkeypatch):
    paths = catalog.paths() | {"new": Path("99_new.ipynb")}
    monkeypatch.setattr(catalog, "paths", lambda: paths)
    kinds = dict.fromkeys(["order", "noise", "drive", "its_own"], Number(1, 2))
    monkeypatch.setitem(parameters.KINDS, "new", kinds)
    Path("p").write_text("order: 8\nnoise: 0\ndrive: 2\nits_own: 3")
    chosen = options.for_book(Path("p"))
    assert chosen["guarantees"] == {"noise": "0"}
    assert chosen["new"] == {"drive": "2", "its_own": "3"}  # it will refuse the last itself


@pytest.mark.parametrize("name", catalog.paths())
def test_listed_defaults_can_be_typed_back(command, name):
    notebook, listing = catalog.notebook(name), command(f"list {name}").output
    assert list(notebook.defaults) == list(parameters.KINDS[name])
    assert all(meaning and meaning in listing for meaning in notebook.meanings.values())
    clean = parameters.resolve(name, {})
    assert parameters.resolve(name, {key: typed(value) for key, value in clean.items()}) == clean
