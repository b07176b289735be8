"""Many runs of one notebook, locally or on a Dask cluster, resumed where they stopped."""

import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import CancelledError, Executor, Future, as_completed
from functools import cached_property
from pathlib import Path

from tqdm import tqdm

from ..page import own_system, parameters
from ..page.catalog import Notebook
from . import cluster, disk, processes, records, resume, single, summary
from .folder import Folder
from .point import POINTS, Point, Status
from .single import RunFiles


class Sweep:
    """The runs of one notebook at many points, in one folder.

    Args:
        notebook: What to run.
        grid: The checked parameters of each point, by its folder's name.
        over: The names of the parameters that vary. The summary's plot has the first on its axis.
        root: The sweep's folder, which may hold some of the runs already.
    """

    def __init__(
        self,
        notebook: Notebook,
        grid: Mapping[str, dict[str, object]],
        over: Sequence[str],
        root: Path,
    ) -> None:
        self.points = [Point(root / POINTS / name, values) for name, values in grid.items()]
        self._notebook = notebook
        self._over = over
        self._root = root
        self._source = notebook.path.read_text("utf-8")
        self._code = records.code_versions(self._source)

    def run(self, jobs: int, scheduler: str | None, recompute: bool) -> None:
        """Run the points that have no results yet, and write the summary of all points.

        A point that fails gets an ``error``, and the others go on.

        Args:
            jobs: How many notebooks run at once on this machine.
            scheduler: The address of a Dask cluster to use instead, or None.
            recompute: Whether outdated and edited points are run again too.
        """
        folder = Folder(self._root, f"a sweep of {self._notebook.name}")
        with folder.claimed(summary.FILES):
            resume.fill(self._notebook, self._root, self.points, self._code)
            to_run = [
                point
                for point in self.points
                if point.results is None or (recompute and point.is_doubtful)
            ]
            total = len(self.points)
            _say(f"{total - len(to_run)} of {total} points are already done.")
            if to_run:
                pool = cluster.connect(scheduler) if scheduler else processes.local_pool(jobs)
                with pool as executor:
                    self._collect(self._submit(to_run, executor))
            self._report_doubts()
            self._report_restarts()
            folder.publish(summary.gather(self._notebook.name, self.points, self._over))

    def _submit(self, points: Sequence[Point], executor: Executor) -> dict[Future[RunFiles], Point]:
        """Start the points' runs, and return the point of each."""
        name = self._notebook.name
        # Points that name the same files share one copy of them in memory.
        files_by_paths: dict[str, dict[str, bytes]] = {}
        pending = {}
        for point in points:
            paths = repr(parameters.files(name, point.parameters))
            if paths not in files_by_paths:
                files_by_paths[paths] = records.input_files(name, point.parameters)
            future = executor.submit(
                single.produce,
                name,
                self._notebook.title,
                self._source,
                point.parameters,
                files_by_paths[paths],
            )
            pending[future] = point
        return pending

    def _collect(self, pending: dict[Future[RunFiles], Point]) -> None:
        """Store each run as it ends.

        Raises:
            CancelledError: If the cluster was lost, once the runs that did arrive are stored.
        """
        any_cancelled = False
        for future in tqdm(as_completed(pending), total=len(pending), unit="point", disable=None):
            point = pending.pop(future)  # which frees the run's files once they are stored
            try:
                self._store(point, future.result())
            except CancelledError:
                any_cancelled = True
                continue
            except Exception as error:  # whatever befalls one point, the others go on
                point.status = Status.FAILED
                point.error = disk.describe(error)
            _say(f"{point.folder.name}: {point.error or 'done'}")
        if any_cancelled:
            raise CancelledError

    def _store(self, point: Point, outcome: RunFiles) -> None:
        """Give a point its new results, and save its files."""
        if record := outcome.record:
            if point.is_doubtful:
                point.folder.rename(self._replaced_runs / point.folder.name)
                _say(f"{point.folder.name}: the earlier files are in {self._replaced_runs}")
            point.results = record.results
            # Even a new run is outdated if a worker with other code made it.
            point.status, point.note = resume.judge(record, self._code)
        single.store(single.folder_for(self._notebook, point.folder), outcome)

    @cached_property
    def _replaced_runs(self) -> Path:
        """The folder for the earlier files of recomputed points. It is made when first needed."""
        return disk.new_folder(self._root, "replaced")

    def _report_doubts(self) -> None:
        """Say how many points are outdated or edited, and why."""
        counts = Counter((point.status, point.note) for point in self.points if point.is_doubtful)
        for (status, note), count in counts.items():
            _say(f"{count} of {len(self.points)} points are marked as {status}: {note}.")
        if counts:
            _say("Their results are kept. Add --recompute to compute them again.")

    def _report_restarts(self) -> None:
        """Say at how many points the error is not that of one finite section."""
        if count := sum(own_system.has_restarted(point.results) for point in self.points):
            _say(f"At {count} of {len(self.points)} points, {own_system.RESTARTED}.")


def _say(line: str) -> None:
    """Print a line to the terminal without breaking the progress bar."""
    tqdm.write(line, file=sys.stderr)
