"""Running one solver process, and stopping it with all that it started."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from cinderfall_layers.language.text import Text

LOG_NAME = "solver.log"
_POLL_S = 0.1


def _end(process: subprocess.Popen[bytes]) -> None:
    """Solvers are often started by a script, so the whole tree must go."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/T", "/F", "/PID", str(process.pid)], capture_output=True, check=False)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()


def execute(command: Sequence[str], folder: Path, timeout_s: float, stop: threading.Event) -> str | None:
    """Run ``command`` in ``folder``, with no shell. Returns what went wrong, or None."""
    environment = {"OMP_NUM_THREADS": "1", **os.environ}  # solves run side by side
    with (folder / LOG_NAME).open("wb") as log:
        try:
            process = subprocess.Popen(
                command,
                cwd=folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
        except OSError as error:
            return Text("it could not be started ({error})", error=error)
    deadline = time.monotonic() + timeout_s
    while not stop.is_set() and (left := deadline - time.monotonic()) > 0:
        with suppress(subprocess.TimeoutExpired):
            code = process.wait(min(left, _POLL_S))
            return Text("it ended with exit code {code}", code=code) if code else None
    _end(process)
    return (
        Text("it was stopped")
        if stop.is_set()
        else Text("it took more than {timeout_s:g} s", timeout_s=timeout_s)
    )
