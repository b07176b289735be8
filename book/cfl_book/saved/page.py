"""The page of the notebooks of release 0.1.0."""

from ..page.book_page import Namespace
from .chapter import Chapter


class Page(Chapter):
    """A page that opens with its parameters, and names its figures by a letter alone."""

    def open(self, namespace: Namespace) -> None:
        namespace.update(self.values)
        self.rerun()

    def label(self, figure_name: str) -> str:
        return f"Figure {self.letter(figure_name)}"
