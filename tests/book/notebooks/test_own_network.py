"""The reader's network, through the parameters of the networks chapter."""

import re
import shlex

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cfl
from cfl_book.page import catalog, inputs, parameters
from cfl_book.saved import inputs as saved_inputs


def read(path, **given):
    return inputs.network(parameters.resolve("networks", {"network": str(path), **given}))


@pytest.mark.parametrize(
    "text, advice, totals",
    [
        ("a,b,5\nb,a,6", ["-p directed yes", "-p parallel add"], [11, 22]),
        ("from,to,x in pu,r\n1,2,3,9", ['-p weight "x in pu"', "-p weight none"], [6, 2]),
        ("1 2 5 100\n2 3 6 101", ["-p weight 2", "-p weight none"], [22, 4]),
        ("pre,post\na,b\nb,c", ["-p header yes", "-p header no"], [4, 6]),
        ("1 2 1\n2 3 1\n3 1 2", ["-p reading edges", "-p reading matrix"], [8, 16]),
    ],
)
def test_a_question_names_parameters_that_answer_it(tmp_path, text, advice, totals):
    path = tmp_path / "network.txt"
    path.write_text(text)
    for setting, total in zip(advice, totals, strict=True):
        with pytest.raises(ValueError, match=re.escape(setting)):
            read(path)
        _, name, value = shlex.split(setting)
        assert read(path, **{name: value}).matrix.sum() == total


def test_the_report_lists_the_nodes_and_the_doubts(tmp_path):
    path = tmp_path / "network.txt"
    path.write_text("b,a,5\nb,a,5\na,c,1\nc,d,1")
    report = " ".join(read(path).report.split())
    assert report.startswith("Its nodes, in order: 'b', 'a', 'c', 'd' Note: the edge between")
    assert report.endswith("-p parallel add or -p parallel once.")


def test_reading_directed_is_short_for_the_parameter_directed(tmp_path):
    path = tmp_path / "network.txt"
    path.write_text("1 2\n2 3\n3 4")
    assert read(path, reading="directed").matrix.nnz == read(path, directed=True).matrix.nnz == 3
    assert saved_inputs.adjacency(str(path), "directed").nnz == 3
    with pytest.raises(ValueError, match="contradicts"):
        read(path, reading="directed", directed="no")


@pytest.mark.parametrize(
    "text, given, expected",
    [
        ("1 2 1\n2 3 1\n3 1 2", {"reading": "directed"}, [[0, 0, 2], [1, 0, 0], [0, 1, 0]]),
        ("1 2 1\n2 3 1\n3 1 2", {"reading": "matrix"}, [[0, 2, 1], [2, 0, 1], [3, 1, 0]]),
        ("a,b,5,7\nb,a,6,8", {"weight": "2", "parallel": "add"}, [[0, 11], [11, 0]]),
        ("u,v,x\na,b,5", {"weight": "none", "header": "yes"}, [[0, 1], [1, 0]]),
    ],
)
def test_the_page_shows_code_that_reads_the_file(run_cells, tmp_path, text, given, expected):
    path = tmp_path / "network.txt"
    path.write_text(text)
    quick = {"t_max": 0.1, "ensemble": 10, "order": 3}
    run = run_cells(catalog.paths()["networks"], network=str(path), **given, **quick)
    (shown,) = [shown for shown in run.shown if "cfl.kuramoto(" in shown]
    script = {"cfl": cfl, "np": np, "network": str(path)}
    exec(shown.split("```python")[1].removesuffix("```"), script)
    assert_allclose(script["adjacency"].toarray(), expected)
