"""``cinderfall annual``: read and lay the town out once, assess it at many return periods, and integrate."""

from pathlib import Path

from cinderfall.runner.areas.totals import total_by_area
from cinderfall.runner.context import Progress, quietly
from cinderfall.runner.curve_use import summarise_curves
from cinderfall.runner.engine.distributed import open_executor
from cinderfall.runner.engine.executor import Executor
from cinderfall.runner.fire.layout import lay_out
from cinderfall.runner.outcome import Findings
from cinderfall.runner.provenance import finish
from cinderfall.runner.reading.exposure import open_run, read_exposure
from cinderfall.runner.result import Result
from cinderfall.runner.scenario_file import load_scenario
from cinderfall.runner.unused import warn_unused
from cinderfall.scenario import Scenario
from cinderfall.studies.annual.choices import measure_layers, priced_measures
from cinderfall.studies.annual.layers import building_layers, facility_layer
from cinderfall.studies.annual.measures import greenhouse_standard
from cinderfall.studies.annual.outcomes import Town
from cinderfall.studies.annual.sources import hazard_levels
from cinderfall.studies.annual.survey import open_events, survey
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.layer import Bundle
from cinderfall_layers.output.summary import Summary

_OF_ONE_FIRE = {"fire": ("ignition_building", "ignition_point", "links_layer"), "simulation": ["enabled"]}


def compute_annual(scenario: Scenario, executor: Executor, progress: Progress) -> Bundle[Summary]:
    run, sources = open_run(scenario, executor, progress)
    levels = hazard_levels(run)
    greenhouse_standard(scenario)
    for section, names in _OF_ONE_FIRE.items():
        warn_unused(run, section, names, Text("this is a study of risk per year"))
    exposure = read_exposure(run, sources)
    events = open_events(run, levels, exposure.frames)
    town = Town(run, lay_out(run, exposure.stock) if exposure.stock else None, exposure.facilities)
    measures, rank = priced_measures(town, events)
    risk = survey(town, events, measures)

    found = Findings.of(exposure.summary | {"annual": risk.summary(run)} | summarise_curves(run, risk.curves))
    if "people" in exposure.summary:
        found |= Findings.of({"people": risk.people(exposure.summary["people"])})
    if town.layout:
        found |= building_layers(
            run, town.layout, risk.buildings, risk.per_year, exposure.summary["buildings"]
        )
    if town.facilities:
        found |= facility_layer(run, town.facilities, risk.facilities, risk.per_year)
    found |= total_by_area(run, found.frame("buildings"), found.frame("facilities"))
    return finish(run, found | measure_layers(town, measures, risk, rank), {})


def annual(
    scenario: Scenario | str | Path,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    scratch: str | Path | None = None,
) -> Result:
    """The risk per year, from the hazards under ``annual`` or else from Korea's design earthquakes.

    The layers have columns such as ``burn_per_year``, and ``summary["annual"]`` has the totals and the loss at each
    return period. Measures that have a unit cost are ranked in the layer ``measures``. The other arguments are
    those of ``run``.

    Raises ``InputError`` for anything that the user can mend.
    """
    if not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario)
    with open_executor(workers, scheduler, scratch, scenario.out) as executor:
        return Result(compute_annual(scenario, executor, quietly))
