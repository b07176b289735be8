"""A Dask cluster as an executor, with its failures put into words."""

import importlib
import logging
import pkgutil
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from typing import TYPE_CHECKING

from cfl import __version__

if TYPE_CHECKING:  # Dask is optional
    from distributed import Client

_CONNECT_SECONDS = 10
# These print tracebacks when a connection is lost.
_LOGGERS = ("distributed", "distributed.client", "tornado", "tornado.application", "asyncio")


@contextmanager
def connect(address: str) -> Iterator[Executor]:
    """Lend an executor that runs its tasks on the Dask cluster at this address.

    Raises:
        ValueError: If the cluster cannot be reached, lacks this version of cfl, or goes away. A
            ``CancelledError`` from the ``with`` block counts as the last of these.
    """
    _import_dask()  # first, because that sets the levels of its loggers
    with _silenced_logs(), _open_client(address) as client:
        try:
            _require_cfl(client.run_on_scheduler, "the scheduler")
            _require_cfl(client.run, "a worker")
            if not client.nthreads():
                print("The cluster has no workers yet; waiting for one.", file=sys.stderr)
            yield client.get_executor(pure=False)
        except Exception as error:
            is_lost = client.status != "running" or isinstance(error, CancelledError)
            if not is_lost:
                raise
            raise ValueError(
                f"the connection to the scheduler {address} was lost. Finished points are "
                "kept, and the same command resumes"
            ) from None


def _import_dask() -> None:
    try:
        importlib.import_module("distributed")
    except ImportError:
        raise ValueError("--scheduler needs Dask; install this package's 'dask' extra") from None


def _open_client(address: str) -> "Client":
    from distributed import Client

    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"--scheduler {address!r} cannot be reached: {error}") from None


def _require_cfl(run_there: Callable[..., object], who: str) -> None:
    """Refuse unless the machines that ``run_there`` reaches all have this version of cfl."""
    remedy = f"install cfl {__version__} on the scheduler and on every worker"
    try:
        # The function comes from the standard library, since they may be unable to load ours.
        answer = run_there(pkgutil.resolve_name, "cfl:__version__")
    except ImportError as error:
        raise ValueError(f"{who} cannot import cfl ({error}); {remedy}") from None
    # The workers answer with a version for each address, and the scheduler with just one.
    versions = list(answer.values()) if isinstance(answer, dict) else [answer]
    for version in versions:
        if version != __version__:
            raise ValueError(f"{who} has cfl {version}; {remedy}")


@contextmanager
def _silenced_logs() -> Iterator[None]:
    loggers = [logging.getLogger(name) for name in _LOGGERS]
    levels = {logger: logger.level for logger in loggers}
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)
