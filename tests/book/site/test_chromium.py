"""Finding Chromium. The programs here are stand-ins, and no browser starts."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from cfl_book.page import catalog
from cfl_book.site import chromium, pdf

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the stand-ins are shell scripts")


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Empties the path and Playwright's folder, and gives a way to put a program on the path."""
    folder = tmp_path / "my programs"
    folder.mkdir()
    for tool in ("bash", "dirname", "grep", "id", "cp"):  # for .ci/chromium
        (folder / tool).symlink_to(shutil.which(tool))
    monkeypatch.setenv("PATH", str(folder))
    monkeypatch.setenv("PLAYWRIGHT_BROWSERS_PATH", str(tmp_path / "none"))
    monkeypatch.delenv("CFL_CHROMIUM", raising=False)

    def put(name, script=""):
        path = folder / name
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)
        return str(path)

    return put


@pytest.fixture
def ci_script(tmp_path, install):
    """Runs a copy of .ci/chromium whose installers only put a stand-in on the path."""
    checkout = tmp_path / "checkout"
    (checkout / ".ci").mkdir(parents=True)
    (checkout / ".venv/bin").mkdir(parents=True)
    script = shutil.copy(catalog.ROOT / ".ci/chromium", checkout / ".ci")
    installer = install("apt-get", f'cp "$0" "{tmp_path}/my programs/chromium"')
    shutil.copy(installer, checkout / ".venv/bin/playwright")
    shutil.copy(install("python", f'exec "{sys.executable}" "$@"'), checkout / ".venv/bin")
    return lambda: subprocess.run([script], capture_output=True, text=True)


@pytest.mark.parametrize(
    "programs, variable, expected",
    [
        (["chromium-browser"], "", "chromium-browser"),
        (["chromium-browser", "chromium"], "", "chromium"),
        (["chromium"], "chromium", "chromium"),
        (["chromium", "other"], "other", "other"),
    ],
)
def test_the_pdf_and_the_ci_script_agree(
    install, ci_script, monkeypatch, programs, variable, expected
):
    paths = {name: install(name) for name in programs}
    monkeypatch.setenv("CFL_CHROMIUM", variable)
    assert pdf.find_browser() == paths[expected]
    assert ci_script().stdout.strip() == paths[expected]


def test_a_path_in_the_variable(install, tmp_path, monkeypatch):
    program = install("mine")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    for spelling in (program, "my programs/mine", "~/my programs/mine"):
        monkeypatch.setenv("CFL_CHROMIUM", spelling)
        assert chromium.find() == program


@pytest.mark.parametrize("wrong", ["chromum", "/no/such/chromium", "/"])
def test_a_wrong_variable_is_named(install, command, monkeypatch, wrong):
    install("chromium")
    monkeypatch.setenv("CFL_CHROMIUM", wrong)
    result = command("build --pdf")
    assert result.exit_code == 1 and f"CFL_CHROMIUM is '{wrong}'" in result.output
    assert not Path("_build").exists()


def test_the_ci_script_installs_only_what_would_help(ci_script, monkeypatch):
    monkeypatch.setenv("CFL_CHROMIUM", "chromum")
    refused = ci_script()
    assert refused.returncode == 1 and "CFL_CHROMIUM is 'chromum'" in refused.stderr

    monkeypatch.delenv("CFL_CHROMIUM")
    with pytest.raises(ValueError, match="no Chromium was found"):
        chromium.find()
    assert ci_script().stdout.strip() == shutil.which("chromium") == chromium.find()
