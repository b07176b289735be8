"""Finding Chromium, for the PDF and for the browser tests.

As a program, this prints the browser's path or fails. That is how .ci/chromium asks.
"""

import os
import shutil
import sys
from pathlib import Path

VARIABLE = "CFL_CHROMIUM"
_USUAL_NAMES = ("chromium", "chromium-browser")  # the second on Ubuntu, Fedora and Alpine


def find() -> str:
    """Return the path of Chromium: the one in CFL_CHROMIUM, one on the path, or Playwright's own.

    The variable may hold a path, or the name of a program on the path.

    Raises:
        ValueError: If there is none, or if the variable names none. No other then takes its place.
    """
    if chosen := os.environ.get(VARIABLE):
        if program := shutil.which(os.path.expanduser(chosen)):
            return os.path.abspath(program)
        raise ValueError(
            f"{VARIABLE} is {chosen!r}, which is neither the path of a program nor the name of "
            "one on your path; correct it, or unset it"
        )
    for name in _USUAL_NAMES:
        if program := shutil.which(name):
            return os.path.abspath(program)
    if program := _playwrights_own():
        return program
    raise ValueError(
        f"no Chromium was found; name one in {VARIABLE}, or run 'playwright install chromium'"
    )


def _playwrights_own() -> str | None:
    """Return the path of the Chromium that Playwright has installed, if it has."""
    from playwright.sync_api import sync_playwright  # here, as it is an optional dependency

    with sync_playwright() as playwright:
        program = playwright.chromium.executable_path
    return program if Path(program).exists() else None


if __name__ == "__main__":
    try:
        print(find())
    except ValueError as error:
        sys.exit(str(error))
