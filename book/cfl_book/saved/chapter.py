"""The page of the notebooks of release 0.2.0."""

import base64

import IPython.display
import matplotlib.pyplot as plt

from ..page import text
from ..page.book_page import BookPage, Namespace
from . import plots


class Chapter(BookPage):
    """A page that draws its figures itself, and says in words which parameters it uses."""

    def open(self, namespace: Namespace) -> None:
        namespace.update(self.values)
        self.say_warnings()

    def figure(self, name: str, caption: str, plot: plots.Plot) -> None:
        """Show a figure with its caption and its numbers, which are what nbval compares."""
        png = plot.render("png")
        picture = {"image/png": base64.b64encode(png).decode(), "text/plain": plot.alt}
        notes = {"alt": plot.alt, "colour_scales": plot.colour_scales()}
        IPython.display.display(picture, raw=True, metadata={"image/png": notes})
        label = self.label(name)
        self.say(
            f"**{label}.** {caption}",
            f"<details><summary>Numbers from {label}</summary>",
            *plot.tables,
            "</details>",
        )
        if self.folder:
            plot.save(self.folder / "figures" / name, self.folder / "data" / name, png)

    def show(self, name: str, caption: str) -> None:
        """Draw the curves of pyplot's current figure again in the book's style, and show that."""
        drawn = plt.gcf()
        plt.close(drawn)
        panels = [plots.panel_of(ax) for ax in drawn.axes]
        self.figure(name, caption, plots.curves(*panels))

    def given(self, *names: str) -> None:
        """Say which values the code that follows is using."""
        shown = [f"`{name} = {self.as_typed(name)}`" for name in names if self.as_typed(name)]
        self.say(f"In this run {', '.join(shown)}.")

    def rerun(self, **_example: object) -> None:
        """Show the parameters, and the command that repeats this run."""
        rows = [
            (f"`{name} = {self.as_typed(name) or '(none)'}`", self.notebook.meanings[name])
            for name in self.values
        ]
        self.say(
            text.table(["parameter", "meaning"], rows),
            "This command reruns the chapter. Add `-p NAME VALUE` to change a parameter.",
            f"```text\n{self.command()}\n```",
        )
