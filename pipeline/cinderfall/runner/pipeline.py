"""The stages of a run, in order: read, sample hazards, models, record."""

from pathlib import Path

from cinderfall._errors import InputError
from cinderfall.runner.areas import check_areas, run_areas
from cinderfall.runner.buildings import load_buildings, open_buildings
from cinderfall.runner.context import Progress, Run
from cinderfall.runner.curves import apply_curves, warn_if_none_used
from cinderfall.runner.distributed import open_executor
from cinderfall.runner.errors import as_input_errors
from cinderfall.runner.executor import Executor
from cinderfall.runner.facilities import Facilities, load_facilities, open_facilities
from cinderfall.runner.facility_risk import run_loads, summarise_facilities
from cinderfall.runner.features import record_assumed
from cinderfall.runner.fire import run_fire
from cinderfall.runner.hazards import open_hazards, sample_hazards
from cinderfall.runner.log import Log
from cinderfall.runner.provenance import record_provenance
from cinderfall.runner.result import Result
from cinderfall.runner.retrofit import run_retrofit
from cinderfall.runner.roofs import run_roofs
from cinderfall.runner.scenario_file import load_scenario
from cinderfall.runner.stock import Stock
from cinderfall.runner.tanks import run_tanks
from cinderfall.runner.what_if import apply_what_if
from cinderfall.scenario import Scenario
from cinderfall_layers.crs import SCALE_TOLERANCE
from cinderfall_layers.output.layer import Bundle


def prepare(
    scenario: Scenario, executor: Executor, progress: Progress
) -> tuple[Run, Stock | None, Facilities | None]:
    """Read the inputs and sample the hazards. Everything is opened first, so that bad input fails early."""
    buildings, sites = open_buildings(scenario), open_facilities(scenario)
    if (main := buildings or sites) is None:
        raise InputError("There is nothing to assess.", "Give --buildings or --facilities.")
    check_areas(scenario)
    ground_crs, scale_error = main.ground_crs()
    current = Run(scenario, main.crs, ground_crs, executor, progress, Log())
    if scale_error > SCALE_TOLERANCE and buildings:
        current.log.warn(
            f"The area is so wide that distances at its edges are off by {scale_error:.2%}. Run it in parts.",
            f"대상 지역이 넓어 가장자리의 거리 오차가 {scale_error:.2%}입니다. 나누어 실행하십시오.",
        )
    open_hazards(current)
    stock = load_buildings(current, buildings) if buildings else None
    if stock:
        apply_what_if(current, stock)
    facilities = load_facilities(current, sites, stock)
    exposure = {"buildings": stock, "facilities": facilities}
    sample_hazards(current, {layer: held.frame for layer, held in exposure.items() if held})
    return current, stock, facilities


def assess(current: Run, stock: Stock | None, facilities: Facilities | None) -> None:
    """Run the models and make their layers."""
    if stock:
        links = run_fire(current, stock)
        run_retrofit(current, stock.frame, links)
        run_roofs(current, stock.frame)
        record_assumed(current, "buildings", stock.frame)
        current.add_layer("buildings", stock.frame, stock.batches, stock.geometry_type)
    if facilities:
        run_loads(current, facilities.frame)
        run_tanks(current, facilities.frame)
        apply_curves(current, facilities.frame)
        record_assumed(current, "facilities", facilities.frame)
        summarise_facilities(current, facilities.frame)
        facilities.add_layer(current)
    warn_if_none_used(current)
    run_areas(current, stock.frame if stock else None, facilities.frame if facilities else None)


def finish(current: Run) -> Bundle:
    """Add the data issues and the provenance."""
    log = current.log
    current.add_points("data_issues", log.issues())
    record_provenance(current)
    return Bundle(
        current.layers,
        current.summary,
        current.ground_crs,
        current.scenario.lang,
        current.hazards,
        log.assumptions,
        log.warnings,
        log.problems,
        [file for _, file in log.inputs],
    )


def compute(scenario: Scenario, executor: Executor, progress: Progress) -> Bundle:
    with as_input_errors():
        current, stock, facilities = prepare(scenario, executor, progress)
        assess(current, stock, facilities)
        return finish(current)


def run(
    scenario: Scenario | str | Path,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    scratch: str | Path | None = None,
) -> Result:
    """Assess a ``Scenario``, or the scenario file at this path. Nothing is written until ``Result.write``.

    ``workers`` starts a local Dask cluster (in a script, call this under ``if __name__ == "__main__"``);
    ``scheduler`` is the address of an existing one. Both keep geometry in a folder under ``scratch``
    for as long as the result lives. The values are the same either way.

    Raises ``InputError`` for anything that the user can mend.
    """
    if not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario)
    with open_executor(workers, scheduler, scratch, scenario.out) as executor:
        return Result(compute(scenario, executor, lambda stage, done, total: None))
