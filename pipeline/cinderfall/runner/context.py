"""What every stage of one run is given: the settings, the coordinate systems, the workers and the log."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from pyproj import CRS

from cinderfall.runner.engine.executor import Executor
from cinderfall.runner.log import Log
from cinderfall.scenario import Scenario
from cinderfall_layers.language.text import Text

T = TypeVar("T")
Progress = Callable[[Text, int, int], None]
"""Told a stage's name, and how many of how many steps of it are done."""


def quietly(stage: Text, done: int, total: int) -> None:
    """The ``Progress`` that shows nothing."""


@dataclass(frozen=True)
class Run:
    """``crs`` is that of the main input; ``x`` and ``y`` columns are in ``ground_crs``, in metres."""

    scenario: Scenario
    crs: CRS
    ground_crs: CRS
    executor: Executor
    progress: Progress
    log: Log
    reported: bool = True
    """False for work on the side, whose stages need not draw curves for the report."""
    memo: dict[Any, Any] = field(default_factory=dict)
    """Costly results that hold for every hazard, such as each tank's curves, for a study that repeats the stages."""

    def aside(self) -> "Run":
        """The same run with a log that nobody reads, for work whose results are not the user's own."""
        return replace(self, log=Log(), reported=False)

    def map(self, stage: Text, work: Callable[..., T], jobs: Sequence[tuple[Any, ...]]) -> list[T]:
        """``work(*job)`` for each job, here or on workers. ``work`` must be a module-level function."""
        self.progress(stage, 0, len(jobs))
        results = []
        for result in self.executor.map(work, jobs):
            results.append(result)
            self.progress(stage, len(results), len(jobs))
        return results
