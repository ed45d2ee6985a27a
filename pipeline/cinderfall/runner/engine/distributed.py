"""Running the heavy stages on Dask workers.

Workers put geometry in Arrow files in a scratch folder that all of them, and the client, can reach.
Only numbers travel through Dask. A job's files get fresh names and are referred to only once the job
has returned, so Dask can simply run it again when its worker is lost.
"""

import logging
import os
import signal
import sqlite3
import tempfile
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from multiprocessing import resource_tracker
from pathlib import Path
from typing import Any, TypeVar

import pyarrow as pa

from cinderfall import __version__
from cinderfall.runner.engine.executor import Executor
from cinderfall_layers.errors import InputError
from cinderfall_layers.files.interrupts import uninterrupted
from cinderfall_layers.files.scratch import Scratch
from cinderfall_layers.language.text import Text

T = TypeVar("T")
PATIENCE_S = 60.0
"""How long to wait when the cluster has no worker."""
_QUIET = {
    "distributed.admin.large-graph-warning-threshold": "1GB",
    "distributed.worker.profile.enabled": False,
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "logging.distributed": "critical",
}


@dataclass(frozen=True)
class OnDisk:
    path: str

    def table(self) -> pa.Table:
        with pa.memory_map(self.path) as file:
            return pa.ipc.open_file(file).read_all()


def _no_scratch(folder: object, error: Exception) -> InputError:
    return InputError(
        Text("The scratch folder cannot be written ({error}).", error=error),
        Text("Name a folder with free space, which every worker can reach, with --scratch."),
        folder,
    )


def _keep_in(folder: str, table: pa.Table) -> OnDisk:
    path = os.path.join(folder, f"{uuid.uuid4().hex}.arrow")
    try:
        with pa.ipc.new_file(path, table.schema) as file:
            file.write_table(table)
    except OSError as error:
        raise _no_scratch(folder, error) from error
    return OnDisk(path)


def _run_job(version: str, folder: str, work: Callable[..., T], job: tuple[Any, ...]) -> T:
    if version != __version__:
        raise InputError(
            Text(
                "A worker has Cinderfall {theirs}, and this machine {ours}.", theirs=__version__, ours=version
            ),
            Text("Install the same on both."),
        )
    if not os.path.isdir(folder):
        raise _no_scratch(folder, FileNotFoundError(Text("a worker cannot see it")))
    try:
        return work(*job)
    finally:
        pa.default_memory_pool().release_unused()


class DaskExecutor(Executor):
    def __init__(self, client: Any, scratch: Scratch) -> None:
        self.client = client
        self.scratch = scratch
        self.keep = partial(_keep_in, str(scratch.path))

    def map(self, work: Callable[..., T], jobs: Sequence[tuple[Any, ...]]) -> Iterator[T]:
        """Only a few jobs are ahead at any time, so that their arguments do not pile up in the scheduler."""
        ahead: deque[Any] = deque()
        room = 2 * max(sum(self.client.nthreads().values()), 2)
        for job in jobs:
            call = partial(_run_job, __version__, str(self.scratch.path), work, job)
            ahead.append(self.client.submit(call, key=f"{work.__name__.strip('_')}-{uuid.uuid4().hex}"))
            if len(ahead) > room:
                yield self._result(ahead.popleft())
        while ahead:
            yield self._result(ahead.popleft())

    def _result(self, future: Any) -> Any:
        from distributed import KilledWorker
        from distributed.client import FutureCancelledError

        last_seen = time.monotonic()
        try:
            while not future.done():
                time.sleep(0.02)
                if time.monotonic() - last_seen > PATIENCE_S:
                    if not self.client.nthreads():
                        raise InputError(
                            Text("The Dask cluster has no worker."),
                            Text("Start one with 'dask worker ADDRESS'."),
                        )
                    last_seen = time.monotonic()
            return future.result()
        except KilledWorker as error:
            raise InputError(
                Text("One job ended every worker that tried it, most likely for want of memory."),
                Text("Use fewer workers, or give each more memory."),
            ) from error
        except (FutureCancelledError, ConnectionError) as error:
            raise InputError(
                Text("The Dask scheduler was lost."), Text("Start it again, and repeat the run.")
            ) from error


def _ignore_ctrl_c() -> None:
    with suppress(ValueError):  # not the worker's main thread
        signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def _deaf_children() -> Iterator[None]:
    """A terminal sends Ctrl-C to the workers too, and each would print a traceback. The run stops them itself.

    Threads that start within the block, and the processes that they start, never receive it.
    """
    if not hasattr(signal, "pthread_sigmask"):  # Windows
        yield
        return
    resource_tracker.ensure_running()  # starting it would lift the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _connect(stack: ExitStack, workers: int | None, scheduler: str | None, scratch: Path) -> Any:
    try:
        import dask
        import distributed
    except ImportError as error:
        raise InputError(
            Text("--workers and --scheduler need Dask."),
            Text('Install it with: pip install "dask[distributed]".'),
        ) from error
    stack.enter_context(dask.config.set(_QUIET))
    if scheduler:
        try:
            return stack.enter_context(distributed.Client(scheduler, timeout=10, set_as_default=False))
        except (OSError, ValueError) as error:
            raise InputError(
                Text("No Dask scheduler answers at {scheduler}.", scheduler=scheduler),
                Text("Start one with 'dask scheduler' and give the address that it prints."),
            ) from error
    with uninterrupted(), _deaf_children():
        cluster = distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            memory_limit=0,  # workers hold no data that Dask could spill
            local_directory=str(scratch),
            silence_logs=logging.CRITICAL,
            env={"NUMBA_NUM_THREADS": str(max((os.cpu_count() or 1) // (workers or 1), 1))},
        )
        client = stack.enter_context(distributed.Client(stack.enter_context(cluster), set_as_default=False))
        client.run(_ignore_ctrl_c)
    return client


@contextmanager
def open_executor(
    workers: int | None, scheduler: str | None, scratch: str | Path | None, out: Path
) -> Iterator[Executor]:
    """This process, a local Dask cluster, or an existing one.

    The cluster is let go when the block ends. The scratch folder lasts as long as the executor,
    which the result's layers hold on to, since they are written from it.
    """
    if workers is not None and scheduler:
        raise InputError(Text("--workers and --scheduler were both given."), Text("Give one of them."))
    if workers is not None and workers < 1:
        raise InputError(
            Text("There cannot be {workers} workers.", workers=workers),
            Text("Give 1 or more, or leave --workers out."),
        )
    if workers is None and not scheduler:
        yield Executor()
        return
    parent = Path(scratch or (out if scheduler else tempfile.gettempdir()))
    try:
        folder = Scratch(parent)
    except (OSError, sqlite3.Error) as error:
        raise _no_scratch(parent, error) from error
    stack = ExitStack()
    try:
        try:
            yield DaskExecutor(_connect(stack, workers, scheduler, folder.path), folder)
        finally:
            with uninterrupted():
                stack.close()
    except BaseException:
        folder.close()
        raise
