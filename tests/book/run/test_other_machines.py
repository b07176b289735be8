"""The command under settings, encodings and folders that are not the authors'."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from cfl_book.page import catalog
from cfl_book.page.values import quoted
from cfl_book.run import kernel, processes
from cfl_book.run.disk import contents

HOSTILE = """text.usetex: True
font.family: No Such Font
axes.facecolor: black
savefig.bbox: tight
no.such.key: 1
"""


def program(*words, **variables):
    return subprocess.run(
        [sys.executable, "-m", *words],
        env=os.environ | variables,
        capture_output=True,
        encoding="cp1252",
        errors="replace",
    )


@pytest.fixture
def hostile(tmp_path):
    """A matplotlibrc that would break every figure, and a home in which nothing can be made."""
    (tmp_path / "settings").write_text(HOSTILE)
    (tmp_path / "startup.py").write_text("print('hello from the start-up file')")
    home = str(tmp_path / "settings" / "home")
    folders = ("HOME", "MPLCONFIGDIR", "XDG_CONFIG_HOME", "XDG_CACHE_HOME")
    return {"MATPLOTLIBRC": str(tmp_path / "settings")} | dict.fromkeys(folders, home)


def test_the_users_settings_change_no_file(command, hostile, tmp_path):
    line = "sweep errata --over order 4 -o"
    assert command(f"{line} plain").exit_code == 0
    more = {"MPLBACKEND": "tkagg", "PYTHONSTARTUP": str(tmp_path / "startup.py")}
    run = program("cfl", *line.split(), "hostile", **hostile, **more)
    assert run.returncode == 0, run.stderr
    plain, other = contents(Path("plain")), contents(Path("hostile"))
    assert {name for name in plain if plain[name] != other[name]} == set()
    assert any(name.endswith(".ipynb") for name in plain) and "summary.png" in plain


@pytest.mark.parametrize("folders", ["ENV_CONFIG_DIRS", "SYSTEM_CONFIG_DIRS"])
def test_ipython_settings_of_the_environment_are_shut_out(monkeypatch, tmp_path, folders):
    settings = tmp_path / "etc" / "ipython"
    (settings / "startup").mkdir(parents=True)
    (settings / "startup" / "greet.py").write_text("from_start_up = True")
    (settings / "ipython_config.py").write_text(
        "c.InteractiveShellApp.exec_lines = ['from_settings = True']"
    )
    # Python imports this first. It stands in for writing into the real environment's etc/ipython.
    (tmp_path / "sitecustomize.py").write_text(
        f"from IPython.core.application import {folders}\n{folders}.append({str(settings)!r})"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    cell = nbformat.v4.new_code_cell("print([name for name in dir() if name[:5] == 'from_'])")
    notebook = nbformat.read(catalog.paths()["errata"], 4)
    notebook.cells = [cell]
    run = kernel.execute("probe", nbformat.writes(notebook), values={}, input_files={})
    assert nbformat.reads(run.notebook, 4).cells[0].outputs[0].text == "[]\n"


def test_nbval_passes_under_the_users_settings(hostile):
    path = str(catalog.paths()["first_lift"])
    run = program("pytest", "-q", "--nbval", "--nbval-current-env", path, **hostile)
    assert run.returncode == 0, run.stdout


def test_logs_go_to_the_terminal_and_not_into_the_page(command, sources):
    sources("errata", "import logging\nfor _ in range(99): logging.warning('in ' + '/home/me')")
    assert command("run errata -o out").output.count("in /home/me") == 1
    assert b"in /home/me" not in b"".join(contents(Path("out")).values())


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_terminal_without_greek(encoding):
    run = program("cfl", "list", "kuramoto", PYTHONIOENCODING=encoding)
    assert run.returncode == 0 and "Takes a whole number" in run.stdout
    assert encoding == "ascii" or ("omega1" in run.stdout and "\\u" not in run.stdout)
    run = program("cfl", "run", "b_matrix", "-p", "block=4,2", "-o", "x", PYTHONIOENCODING="cp1252")
    assert run.returncode == 1 and "give k <= l" in run.stderr


def test_rerun_commands_suit_every_shell(command):
    assert command("run your_system -p field '0.5 - sin(x)^2' -p x0 'sqrt(2)' -o a").exit_code == 0
    page = Path("a/your_system.ipynb").read_text("utf-8").replace('\\"', '"')
    assert 'cfl run your_system -p field "0.5 - sin(x)**2" -p x0 "sqrt(2)" -o' in page
    assert [quoted(word) for word in ("", r"C:\my data\a.csv")] == ['""', r'"C:\my data\a.csv"']
    if os.name != "nt":
        for path in ("$(id).csv", 'a"b', r"\\server\a"):
            assert quoted(path) == shlex.quote(path)


@pytest.mark.parametrize("name", ["{a}{0}{", "я" * 40, "a b [c] $HOME %s '", "x" * 120])
def test_strange_temporary_folders(tmp_path, name):
    (folder := tmp_path / name).mkdir()
    run = program("cfl", "run", "errata", "-o", str(tmp_path / "out"), TMPDIR=str(folder))
    assert run.returncode == 0, run.stderr
    assert (tmp_path / "out" / "errata.html").exists() and not list(folder.iterdir())


def test_a_short_folder_in_wide_letters_takes_no_socket(tmp_path):
    (folder := tmp_path / ("я" * 55)).mkdir()
    assert not processes._takes_sockets(folder)


def test_a_kernel_that_cannot_start_says_why(command, monkeypatch, tmp_path):
    (tmp_path / "ipykernel_launcher.py").write_text("raise ImportError('DLL load failed')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    (line,) = command("run errata -o out").output.splitlines()
    assert "could not start its kernel: ImportError: DLL load failed" in line
    assert "memory" not in line


@pytest.mark.parametrize(
    "code, words", [("os._exit(3)", "exit status 3"), ("os.kill(os.getpid(), 9)", "lack of memory")]
)
def test_a_dead_kernel_is_one_line(command, sources, code, words):
    if "kill" in code and os.name == "nt":
        pytest.skip("Windows has no signals")
    sources("errata", f"import os; {code}")
    (line,) = command("run errata -o out").output.splitlines()
    assert "lost its kernel" in line and words in line


@pytest.mark.parametrize(
    "line, words",
    [
        ("build", "site is as it was"),
        ("run errata -o out", "folder is as it was"),
        ("sweep errata --over order 3 -o out", "same command resumes"),
    ],
)
def test_an_interruption_claims_only_what_is_true(command, monkeypatch, line, words):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(kernel, "execute", interrupt)
    result = command(line)
    assert result.exit_code == 130 and words in result.output
