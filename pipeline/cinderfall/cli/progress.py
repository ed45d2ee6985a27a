"""Progress on a terminal."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich import progress as bars
from rich.console import Console

from cinderfall.runner.context import Progress
from cinderfall_layers.notes import Text


@contextmanager
def progress_bar(lang: str) -> Iterator[Progress]:
    """One line for the current stage, with the time left. Nothing is printed when output is redirected."""
    console = Console(stderr=True)
    columns = (bars.TextColumn("{task.description}"), bars.BarColumn(), bars.TimeRemainingColumn())
    with bars.Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as display:
        task = display.add_task("", total=None)

        def report(stage: Text, done: int, total: int) -> None:
            if done == 0:
                display.reset(task)
            display.update(task, description=stage.say(lang), completed=done, total=total)

        yield report
