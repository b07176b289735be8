"""The stored notebooks, and the tools that readers run them with."""

import json
import os
import re
import shutil
import subprocess
import sys
from itertools import pairwise

import nbformat
import numpy as np
import papermill
import pytest

import cfl
from cfl_book.page import catalog, parameters, parameters_cell, text
from cfl_book.page.figures.description import UNREAD


def tags_of(cell):
    return cell.metadata.get("tags", [])


def is_visible(cell):
    return not {"hide-input", "remove-input", "remove-cell"}.intersection(tags_of(cell))


def code_cells(name):
    cells = nbformat.read(catalog.paths()[name], 4).cells
    return [cell for cell in cells if cell.cell_type == "code"]


@pytest.mark.parametrize("name", catalog.paths())
def test_stored_outputs_are_whole(name):
    path = catalog.paths()[name]
    cells = nbformat.read(path, 4).cells
    code = [cell for cell in cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert all(cell.outputs for cell in code if "remove-input" in tags_of(cell))
    outputs = [output for cell in code for output in cell.outputs]
    assert all(o.output_type == "display_data" or o.name == "stdout" for o in outputs)  # no stderr
    assert list(papermill.inspect_notebook(path)) == list(catalog.notebook(name).defaults)

    prose = " ".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert "<summary>Solution</summary>" in prose
    for image, after in zip(outputs, outputs[1:], strict=False):
        if "image/png" in image.get("data", ()):
            caption = after.data["text/markdown"]
            assert "<summary>Numbers from" in caption
            label = re.match(rf"\*\*(Figure {int(path.name[:2])}[A-Z])\.", caption)[1]
            assert label in prose


@pytest.mark.parametrize("name", catalog.paths())
def test_no_formula_contains_the_sign_of_a_quotation(name):
    """JupyterLab takes the formulas out of a cell before it reads the Markdown around them."""
    for cell in nbformat.read(catalog.paths()[name], 4).cells:
        formulas = cell.source.split("$$")[1::2] if cell.cell_type == "markdown" else []
        assert [formula for formula in formulas if "\n>" in formula] == []


@pytest.mark.parametrize("name", catalog.paths())
def test_hidden_code_is_folded_in_jupyterlab_too(name):
    cells = code_cells(name)
    for cell in cells:
        if not is_visible(cell) and "parameters" not in tags_of(cell):
            assert cell.metadata.jupyter.source_hidden
    assert cells[-1].source.startswith("page.rerun(")


@pytest.mark.parametrize("name", catalog.paths())
def test_visible_code_needs_only_what_is_public(name):
    visible = "\n".join(cell.source for cell in code_cells(name) if is_visible(cell))
    assert not re.search(r"\bassert |\bpage\.|\.dynamics\b|IPython", visible)
    assert set(re.findall(r"(?:from|import) (cfl[\w.]*)", visible)) <= {"cfl", "cfl.plotting"}


@pytest.mark.parametrize("name", catalog.paths())
def test_each_figure_is_shown_by_visible_code_and_then_captioned(name):
    cells = nbformat.read(catalog.paths()[name], 4).cells
    for cell, following in pairwise(cells):
        pictures = [out for out in cell.get("outputs", ()) if "image/png" in out.get("data", ())]
        if pictures:
            (picture,) = pictures
            assert is_visible(cell) and cell.source.endswith("\nplt.show()")
            assert tags_of(following) == ["remove-input"]
            assert len(picture.metadata["image/png"]["alt"]) >= 30
            assert UNREAD not in following.outputs[0].data["text/markdown"]


@pytest.mark.parametrize("name", catalog.paths())
def test_the_parameters_cell_shows_the_values_that_are_used(name):
    """So 1.0 may not be written as 1, which a label would show, nor a number as text."""
    imports, cell, set_up, *_ = code_cells(name)
    assert is_visible(imports) and tags_of(cell) == ["parameters"] and "set-up" in tags_of(set_up)
    shown = {"np": np}
    exec(cell.source, shown)
    defaults = catalog.notebook(name).defaults
    for key, value in parameters.resolve(name, {}).items():
        used = parameters_cell.as_python(value, defaults[key])
        assert json.dumps(shown[key]) == json.dumps(used)


@pytest.mark.parametrize("name", catalog.paths())
def test_the_code_in_the_solutions_runs(name, capsys):
    cells = nbformat.read(catalog.paths()[name], 4).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    programs = re.findall(r"```python\n(.*?)```", prose, re.DOTALL)
    assert "(pen)" in prose and len(programs) == prose.count("(computer)") > 0
    for program in programs:
        exec(program, {"np": np, "cfl": cfl})
        assert re.fullmatch(r"(?s)(?!.*(nan|False)).+", capsys.readouterr().out)


def test_nbval_notices_a_flipped_sign_in_B(tmp_path):
    shutil.copytree(catalog.ROOT / "cfl", tmp_path / "cfl")
    shutil.copytree(catalog.ROOT / "notebooks", tmp_path / "notebooks")
    # Without the asserts, only the comparison of outputs can notice.
    path = tmp_path / "notebooks" / "05_kuramoto.ipynb"
    notebook = nbformat.read(path, 4)
    for cell in notebook.cells:
        cell.source = cell.source.replace("assert ", "_ = ")
    nbformat.write(notebook, path)
    lift = tmp_path / "cfl" / "lifts" / "carleman_fourier.py"
    lift.write_text(
        lift.read_text("utf-8").replace("values = chain_rule", "values = -chain_rule"), "utf-8"
    )

    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "-x", path]
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert run.returncode == 1
    assert "Cell outputs differ" in run.stdout


# Slips in the visible code of Chapter 0, and the figure that each spoils.
SLIPS = {
    "negated_curve": ("ax.plot(t, y[:, 0],", "ax.plot(t, -y[:, 0],", "polynomial"),
    "swapped_labels": (
        'xlabel="time t", ylabel="state x"',
        'ylabel="time t", xlabel="state x"',
        "polynomial",
    ),
    "moved_mark": ("axvline(x0,", "axvline(x0 / 2,", "three_lifts"),
    "linear_axis": (".semilogy(", ".plot(", "three_lifts"),
}


@pytest.mark.parametrize("slip", SLIPS)
def test_nbval_notices_a_slip_in_a_figure(tmp_path, slip):
    right, wrong, figure = SLIPS[slip]
    notebook = nbformat.read(catalog.paths()["first_lift"], 4)
    (drawing,) = [cell for cell in notebook.cells if right in cell.source]
    drawing.source = drawing.source.replace(right, wrong)
    nbformat.write(notebook, tmp_path / "slip.ipynb")

    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "-x", "slip.ipynb"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 1
    assert (
        "Cell outputs differ" in run.stdout and f'"{figure}",' in run.stdout
    )  # its caption's cell


def plain_papermill(tmp_path, *options, name="errata"):
    command = [sys.executable, "-m", "papermill", catalog.paths()[name], "out.ipynb", *options]
    environment = os.environ | {"PATH": os.path.dirname(sys.executable) + os.pathsep + os.defpath}
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    return run, nbformat.read(tmp_path / "out.ipynb", 4)


def test_plain_papermill(tmp_path):
    run, notebook = plain_papermill(tmp_path, "-p", "x0", "pi/8", "-p", "order", "6.0")
    assert run.returncode == 0, run.stderr
    assert "θ₀ = 0.393" in str(notebook) and "-p x0 pi/8 -o" in str(notebook)
    assert os.listdir(tmp_path) == ["out.ipynb"]


def test_plain_papermill_shows_what_became_of_text(tmp_path):
    run, notebook = plain_papermill(tmp_path, "-p", "x0", "pi/8", name="first_lift")
    assert run.returncode == 0, run.stderr
    (set_up,) = [cell for cell in notebook.cells if "set-up" in tags_of(cell)]
    assert f"```python\nx0 = {np.pi / 8}\n```" in set_up.outputs[-1].data["text/markdown"]


@pytest.mark.parametrize("name, value", [("order", "nan"), ("ordre", "3"), ("x0", "0,5")])
def test_plain_papermill_fails_early_with_the_same_message(tmp_path, command, name, value):
    run, notebook = plain_papermill(tmp_path, "-p", name, value)
    message = command(f"run errata -p {name} {value} -o out").output.removeprefix("Error: ").strip()
    assert run.returncode != 0
    (failed,) = [
        cell for cell in notebook.cells if cell.metadata.get("papermill", {}).get("exception")
    ]
    assert "set-up" in tags_of(failed) and message in run.stderr


def test_printed_numbers_hide_rounding():
    assert text.err(3e-16) == text.err(4e-13) == "below 10⁻¹⁰"
    assert text.num(0.125 - 1e-15) == text.num(0.125 + 1e-15)
    assert text.fixed(-1e-17) == text.fixed(1e-17) == "0.000"
    assert [text.num(x) for x in (9.6e-7, -0.0283, 8007, 492.8)] == [
        "9.6×10⁻⁷",
        "−0.028",
        "8,007",
        "490",
    ]
