"""Progress on a terminal, or as lines for a log."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich import progress as bars
from rich.console import Console

from cinderfall.cli.terminal import terminal
from cinderfall.runner.context import Progress
from cinderfall_layers.files.interrupts import stop_if_asked
from cinderfall_layers.language.text import Text, listed


def _lines() -> Progress:
    start = time.monotonic()
    stage_start = start

    def report(stage: Text, done: int, total: int) -> None:
        nonlocal stage_start
        stop_if_asked()
        now = time.monotonic()
        if done == 0:
            stage_start = now
        line = listed([stage, f"{done}/{total}"], ": ")
        if 0 < done < total:
            left = (now - stage_start) * (total - done) / done
            line = Text("{line}, about {left:.0f} s left", line=line, left=left)
        print(f"[{now - start:7.1f} s] {terminal.words(line)}", file=sys.stderr, flush=True)

    return report


@contextmanager
def progress_bar(verbose: bool = False) -> Iterator[Progress]:
    """A bar for the current stage with its time left. Redirected output gets lines if ``verbose``, else nothing."""
    if verbose:
        yield _lines()
        return
    console = Console(stderr=True)
    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeRemainingColumn(),
    )
    with bars.Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal, speed_estimate_period=600
    ) as display:
        task = display.add_task("", total=None)

        def report(stage: Text, done: int, total: int) -> None:
            stop_if_asked()
            if done == 0:
                display.reset(task)
            display.update(task, description=terminal.words(stage), completed=done, total=total)

        yield report
