"""Kernel processes: starting one apart from the user's settings, and stopping them all."""

import os
import signal
import socket
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from subprocess import Popen

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning import LocalProvisioner

from ..page import INPUT_VARIABLE, OUTPUT_VARIABLE

# The user's values of these would change what a notebook shows.
_USER_SETTINGS = ("MPLBACKEND", "PYTHONSTARTUP", "PYTHONWARNINGS")
# Besides IPYTHONDIR, IPython reads settings and start-up files from etc/ipython, under this
# environment and under the system's folders. No option turns that off.
_START_KERNEL = """
import runpy
from IPython.core import application
application.ENV_CONFIG_DIRS.clear()
application.SYSTEM_CONFIG_DIRS.clear()
runpy.run_module("ipykernel_launcher", run_name="__main__")
"""

_live_kernels: set[int] = set()  # their process ids
_stopping = threading.Event()  # set while a pool closes


def environment(folder: Path) -> dict[str, str]:
    """Return environment variables for a Python that works in this temporary folder.

    They are this process's own, less the user's settings for matplotlib and IPython.
    """
    (folder / "matplotlibrc").touch()  # matplotlib reads this one, and then no other
    # Small dense products are far slower with competing BLAS threads than with one.
    defaults = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    inherited = {name: value for name, value in os.environ.items() if name not in _USER_SETTINGS}
    forced = {"IPYTHONDIR": str(folder), "PYTHONUTF8": "1", "PYTHONIOENCODING": "utf-8"}
    return defaults | inherited | forced


class KernelProcess:
    """The process of one kernel, which papermill starts through ``manager_class``.

    Args:
        folder: The temporary folder in which it works, and finds its input files.
        output: The folder for the notebook's figures and data, or None to have none saved.
    """

    def __init__(self, folder: Path, output: Path | None) -> None:
        self._folder = folder
        self._log = folder / "kernel.log"
        self._variables = environment(folder) | {
            INPUT_VARIABLE: str(folder),
            OUTPUT_VARIABLE: str(output or ""),
        }
        self._process: Popen[bytes] | None = None

    def manager_class(self) -> type[AsyncKernelManager]:
        """Return a kernel manager that starts this kernel. papermill takes only a class."""
        folder = self._folder
        variables = self._variables
        log_path = self._log
        on_start = self._on_start

        class Manager(AsyncKernelManager):
            def __init__(self, **options: object) -> None:
                # With no folders to search, "python3" can only mean the Python that runs cfl.
                super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)
                if _takes_sockets(folder):  # kernels then cannot race for ports
                    self.transport = "ipc"
                    self.ip = str(folder / "kernel")

            def format_kernel_cmd(self, extra_arguments: list[str] | None = None) -> list[str]:
                command = super().format_kernel_cmd(extra_arguments)
                module = command.index("-m")
                command[module : module + 2] = ["-c", _START_KERNEL]
                return command

            async def start_kernel(self, **options: object) -> None:  # type: ignore[override]
                # What cells print goes into the notebook. The log has only the kernel's own words.
                with log_path.open("wb") as log:
                    options |= {"env": variables, "cwd": str(folder), "stderr": log}
                    await super().start_kernel(**options)
                assert isinstance(self.provisioner, LocalProvisioner) and self.provisioner.process
                on_start(self.provisioner.process)

        return Manager

    def _on_start(self, process: "Popen[bytes]") -> None:
        self._process = process
        _live_kernels.add(process.pid)
        if _stopping.is_set():  # the pool closed while this kernel was starting
            _stop_kernels()

    def forget(self) -> None:
        """Note that the kernel has ended, so that no later process with its id is stopped."""
        if self._process:
            _live_kernels.discard(self._process.pid)

    def exit_status(self) -> int | None:
        """Return the status with which the kernel ended, or None if it has not ended."""
        return self._process.poll() if self._process else None

    def last_log_line(self) -> str:
        """Return the last line that the kernel itself logged, which may be empty."""
        if not self._log.exists():
            return ""
        lines = self._log.read_text("utf-8", "replace").strip().splitlines()
        return lines[-1] if lines else ""


def _takes_sockets(folder: Path) -> bool:
    """Tell whether a folder can hold a Unix socket. Its path may be too long, or its disk unfit."""
    if os.name != "posix":
        return False
    try:
        with socket.socket(socket.AF_UNIX) as probe:
            probe.bind(str(folder / "socket-probe").encode())
    except (OSError, UnicodeError):
        return False
    return True


@contextmanager
def local_pool(jobs: int) -> Iterator[Executor]:
    """Lend threads that each wait on one kernel. Leaving early stops the kernels."""
    pool = ThreadPoolExecutor(jobs)
    try:
        yield pool
    finally:
        _stopping.set()
        pool.shutdown(wait=False, cancel_futures=True)  # start no more
        _stop_kernels()
        pool.shutdown()  # each thread now finds its kernel dead, and ends
        _stopping.clear()


def _stop_kernels() -> None:
    for pid in list(_live_kernels):  # a copy, as other threads change the set
        with suppress(OSError):
            os.kill(pid, signal.SIGTERM)
