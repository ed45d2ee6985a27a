"""What every calibration starts from and returns."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from cinderfall.fire.calibration import Estimate
from cinderfall.runner.context import Progress, Run
from cinderfall.runner.engine.executor import Executor
from cinderfall.runner.engine.stock import Stock
from cinderfall.runner.reading.buildings import load_buildings
from cinderfall.runner.reading.exposure import open_run
from cinderfall.scenario import Scenario
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text


@dataclass(frozen=True)
class Calibration:
    """``estimates`` and ``choices`` are keyed by setting; ``evidence`` says what they rest on."""

    estimates: dict[str, Estimate]
    evidence: list[Text]
    warnings: list[Text] = field(default_factory=list)
    choices: dict[str, Any] = field(default_factory=dict)
    points: pd.DataFrame | None = None

    def settings(self) -> dict[str, Any]:
        return self.choices | {name: float(f"{found.value:.6g}") for name, found in self.estimates.items()}


def read_town(scenario: Scenario, progress: Progress) -> tuple[Run, Stock]:
    if scenario.buildings.source is None:
        raise InputError(
            Text("No buildings were given."), Text("Give --buildings, or a scenario that has them.")
        )
    run, sources = open_run(scenario, Executor(), progress)
    assert sources.buildings is not None
    return run, load_buildings(run, sources.buildings)[0]
