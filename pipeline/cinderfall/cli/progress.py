"""Progress on a terminal, or as lines for a log."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich import progress as bars
from rich.console import Console

from cinderfall.runner.context import Progress
from cinderfall_layers.notes import Text


def _lines(lang: str) -> Progress:
    start = time.monotonic()
    stage_start = start

    def report(stage: Text, done: int, total: int) -> None:
        nonlocal stage_start
        now = time.monotonic()
        if done == 0:
            stage_start = now
        left = f", about {(now - stage_start) * (total - done) / done:.0f} s left" if 0 < done < total else ""
        print(f"[{now - start:7.1f} s] {stage.say(lang)}: {done}/{total}{left}", file=sys.stderr, flush=True)

    return report


@contextmanager
def progress_bar(lang: str, verbose: bool = False) -> Iterator[Progress]:
    """A bar for the current stage with its time left. Redirected output gets lines if ``verbose``, else nothing."""
    if verbose:
        yield _lines(lang)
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
            if done == 0:
                display.reset(task)
            display.update(task, description=stage.say(lang), completed=done, total=total)

        yield report
