"""Runs code as a reader would who pasted it into a script. As a script, this is that reader."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path


def figures_drawn_by(code):
    """Run code in a fresh interpreter and an empty folder, and describe each figure it shows."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "matplotlibrc").write_text("backend: agg")
        Path(folder, "pasted.py").write_text(code, "utf-8")
        command = [sys.executable, "-X", "utf8", __file__]
        run = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
        assert run.returncode == 0, run.stderr
        return json.loads(Path(folder, "figures.json").read_text())


def _run_pasted_script():
    import runpy

    import matplotlib.pyplot as plt

    from cfl_book.page.figures.description import describe

    sys.modules["IPython"] = None  # so that importing it fails
    descriptions = []

    def show():
        for number in plt.get_fignums():
            figure = plt.figure(number)
            figure.draw_without_rendering()
            descriptions.append(describe(figure))
        plt.close("all")

    plt.switch_backend("agg")
    plt.show = show
    runpy.run_path("pasted.py", run_name="__main__")
    Path("figures.json").write_text(json.dumps(descriptions))


if __name__ == "__main__":
    _run_pasted_script()
