"""One point of a sweep, and how far its results can be trusted."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from .records import Results

POINTS = "points"  # the folder of a sweep that holds a run folder for each point


class Status(StrEnum):
    """The values of the status column in sweep.csv, from the most trusted to the least."""

    OK = "ok"
    OUTDATED = "outdated"  # computed by other code than the present
    EDITED = "edited"  # its results.json has been changed
    FAILED = "failed"


@dataclass
class Point:
    """One combination of parameters, and what is known of its run so far.

    Attributes:
        folder: Its run folder.
        parameters: The checked value of every parameter.
        results: Its headline numbers, or None while it has none.
        status: How far those can be trusted.
        note: Why they are outdated or edited, if they are.
        error: Why its run failed, if it did.
    """

    folder: Path
    parameters: dict[str, object]
    results: Results | None = None
    status: Status = Status.OK
    note: str = ""
    error: str = ""

    @property
    def is_doubtful(self) -> bool:
        """Whether its results are outdated or edited. They stay so if a rerun fails."""
        return bool(self.note)

    @property
    def relative_folder(self) -> str:
        """Its folder's path within the sweep, as it is written on every system."""
        return f"{POINTS}/{self.folder.name}"

    def result(self, name: str) -> float | None:
        """Return one headline number, or None if the point lacks it."""
        return self.results.get(name) if self.results else None
