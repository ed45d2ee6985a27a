"""All that a run assesses: opened first, so that bad input fails early, and then read."""

from dataclasses import dataclass

import pandas as pd

from cinderfall.runner.areas.zones import check_areas
from cinderfall.runner.context import Progress, Run
from cinderfall.runner.engine.executor import Executor
from cinderfall.runner.engine.stock import Stock
from cinderfall.runner.log import Log
from cinderfall.runner.reading.buildings import load_buildings, open_buildings
from cinderfall.runner.reading.facilities import Facilities, load_facilities, open_facilities
from cinderfall.scenario import Scenario
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.summary import Summary
from cinderfall_layers.vector.crs import SCALE_TOLERANCE
from cinderfall_layers.vector.source import VectorSource


@dataclass(frozen=True)
class Sources:
    buildings: VectorSource | None
    facilities: VectorSource | None


@dataclass(frozen=True)
class Exposure:
    """The buildings and the facilities, of which one may be absent, and the summary of reading them."""

    stock: Stock | None
    facilities: Facilities | None
    summary: Summary

    @property
    def frames(self) -> dict[str, pd.DataFrame]:
        held = {"buildings": self.stock, "facilities": self.facilities}
        return {layer: rows.frame for layer, rows in held.items() if rows}


def open_run(scenario: Scenario, executor: Executor, progress: Progress) -> tuple[Run, Sources]:
    """Open the inputs, which decide the run's coordinate systems."""
    sources = Sources(open_buildings(scenario), open_facilities(scenario))
    if (main := sources.buildings or sources.facilities) is None:
        raise InputError(Text("There is nothing to assess."), Text("Give --buildings or --facilities."))
    check_areas(scenario)
    ground_crs, scale_error = main.ground_crs()
    run = Run(scenario, main.crs, ground_crs, executor, progress, Log())
    if scale_error > SCALE_TOLERANCE and sources.buildings:
        run.log.warn(
            Text(
                "The area is so wide that distances at its edges are off by {scale_error:.2%}. Run it in parts.",
                scale_error=scale_error,
            )
        )
    return run, sources


def read_exposure(run: Run, sources: Sources) -> Exposure:
    stock, summary = load_buildings(run, sources.buildings) if sources.buildings else (None, Summary())
    return Exposure(stock, load_facilities(run, sources.facilities, stock), summary)
