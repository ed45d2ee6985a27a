"""The method, from top to bottom: read, sample the hazards, lay the town out, assess, total and record.

Reading and laying out do not depend on the hazard, so a study does them once and calls ``assess`` as often as it likes.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from cinderfall.exposure.attributes import as_modelled, joined
from cinderfall.runner.areas.totals import total_by_area
from cinderfall.runner.context import Progress, Run, quietly
from cinderfall.runner.curve_use import summarise_curves
from cinderfall.runner.damage.basis import damage_basis
from cinderfall.runner.damage.roofs import roofs_under_ash
from cinderfall.runner.damage.shaking import is_shaken, shaking_at, shaking_damage
from cinderfall.runner.engine.distributed import open_executor
from cinderfall.runner.engine.executor import Executor
from cinderfall.runner.facilities.failures import by_own_curves, summarise_facilities
from cinderfall.runner.facilities.loads import ash_failure, snow_failure, wind_failure
from cinderfall.runner.facilities.tanks import tank_failure
from cinderfall.runner.fire.arrival import find_origin, follow_one_fire
from cinderfall.runner.fire.burn import burn_clusters, worst_clusters
from cinderfall.runner.fire.ignition import ignition_rates
from cinderfall.runner.fire.layout import Layout, lay_out
from cinderfall.runner.fire.link_layer import link_layer
from cinderfall.runner.fire.retrofit import retrofit_gains
from cinderfall.runner.fire.spread import spread_six_hours
from cinderfall.runner.fire.uncertainty import burn_uncertainty
from cinderfall.runner.hazards.sampling import Intensities, open_hazards, sample_hazards
from cinderfall.runner.layers import streamed_layer
from cinderfall.runner.outcome import CurveUse, Findings, Outcome
from cinderfall.runner.people.harm import harm_people
from cinderfall.runner.provenance import finish
from cinderfall.runner.reading.exposure import Exposure, open_run, read_exposure
from cinderfall.runner.reading.facilities import Facilities
from cinderfall.runner.reading.features import label_assumed
from cinderfall.runner.result import Result
from cinderfall.runner.scenario_file import load_scenario
from cinderfall.runner.simulation.origins import find_origins, has_given_fires
from cinderfall.runner.simulation.stage import simulate_fire
from cinderfall.scenario import Scenario
from cinderfall.shaking.intensity import Shaking
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.layer import Bundle
from cinderfall_layers.output.summary import DamageSummary, Summary


def compute(scenario: Scenario, executor: Executor, progress: Progress) -> Bundle[Summary]:
    run, sources = open_run(scenario, executor, progress)
    hazards = open_hazards(run, optional=sources.buildings is not None and has_given_fires(scenario))
    exposure = read_exposure(run, sources)
    intensities = sample_hazards(run, hazards, exposure.frames)
    layout = None
    if exposure.stock:
        class_range = scenario.fire.class_range and is_shaken(intensities.columns["buildings"])
        layout = lay_out(run, exposure.stock, class_range)
    return finish(run, assess(run, exposure, layout, intensities), intensities.hazards)


def assess(run: Run, exposure: Exposure, layout: Layout | None, intensities: Intensities) -> Findings:
    found = Findings.of(exposure.summary | intensities.summary)
    if layout:
        found |= assess_buildings(run, layout, intensities.columns["buildings"], exposure.summary)
    elif run.scenario.simulation.wanted:
        run.log.warn(Text("No fire was simulated, because there are no buildings. Add --buildings."))
    if exposure.facilities:
        found |= assess_facilities(run, exposure.facilities, intensities)
    found |= Findings.of(summarise_curves(run, found.curves))
    return found | total_by_area(run, found.frame("buildings"), found.frame("facilities"))


def ignite(
    run: Run, buildings: pd.DataFrame, motion: pd.DataFrame
) -> tuple[Outcome[DamageSummary], Shaking, np.ndarray]:
    """The damage that the motion does, the shaking with its chance of collapse, and the fires that it starts."""
    damage = shaking_damage(run, buildings, motion)
    shaking = shaking_at(joined(motion, damage.columns))
    return damage, shaking, ignition_rates(run, buildings, shaking)


def assess_buildings(run: Run, layout: Layout, hazard: pd.DataFrame, read: Summary) -> Findings:
    """The layers ``clusters``, ``arrival``, ``crossings`` and ``buildings``."""
    buildings, clusters = joined(layout.buildings, hazard), layout.clusters
    summary: Summary = {"fire": layout.summary()}
    origins = find_origins(run, layout.stock, is_shaken(hazard))
    origin = find_origin(run, layout.stock) if origins is None else None

    if is_shaken(hazard):
        damage, shaking, rate = ignite(run, layout.buildings, hazard)
        burn = burn_clusters(run, layout, rate)
        spread = spread_six_hours(run, layout, burn)
        uncertainty = burn_uncertainty(run, layout, shaking, burn)
        gains = retrofit_gains(run, layout, rate)

        buildings = joined(buildings, damage.columns, burn.columns, spread.columns, gains.columns)
        if "people" in read:
            harm = harm_people(run, layout.buildings, damage.columns, burn.columns, read["people"])
            buildings, summary["people"] = joined(buildings, harm.columns), harm.summary
        clusters = joined(clusters, burn.clusters, spread.clusters)
        summary["damage"] = damage_basis(run, layout.buildings, hazard, damage.summary)
        summary["fire"] |= burn.summary | spread.summary | uncertainty | gains.summary
        summary["fire"]["worst_clusters"] = worst_clusters(run, clusters)
    layers = [streamed_layer(run, "clusters", clusters, layout.shapes.batches, "Polygon")]
    if run.scenario.fire.links_layer:
        layers.append(link_layer(run, layout))

    if origin is not None:
        arrival, summary["fire"]["arrival"] = follow_one_fire(run, layout, origin)
        layers.append(arrival)

    if simulated := simulate_fire(run, layout, buildings.get("ignition_rate"), origins):
        buildings, summary["simulation"] = joined(buildings, simulated.columns), simulated.summary
        layers += simulated.layers

    curves: Sequence[CurveUse] = ()
    if "ash_kpa" in hazard:
        roofs = roofs_under_ash(run, layout.buildings, hazard["ash_kpa"].to_numpy())
        buildings, summary["roofs"], curves = joined(buildings, roofs.columns), roofs.summary, roofs.curves

    assumed = label_assumed(run, "buildings", buildings)
    summary["buildings"] = {**read["buildings"], "assumed": assumed.summary}
    buildings, stock = joined(buildings, assumed.columns, as_modelled(buildings)), layout.stock
    layers.append(streamed_layer(run, "buildings", buildings, stock.batches, stock.geometry_type))
    return Findings.of(summary, *layers, curves=curves)


def facility_failures(run: Run, frame: pd.DataFrame, intensities: Intensities) -> Outcome[Summary]:
    """The facilities' intensities, and the columns of every hazard's stage."""
    hazard, stages = intensities.columns["facilities"], []
    if "ash_kpa" in hazard:
        stages.append(
            ash_failure(run, frame, hazard["ash_kpa"].to_numpy(), "buildings" in intensities.columns)
        )
    if "snow_mm" in hazard:
        stages.append(snow_failure(run, frame, hazard["snow_mm"].to_numpy()))
    if "wind_ms" in hazard:
        wind, stations = intensities.hazards["wind"], intensities.summary.get("stations", {})
        stages.append(wind_failure(run, frame, hazard["wind_ms"].to_numpy(), wind, stations))
    if intensities.hazards.keys() & {"pga", "pgv"}:
        stages.append(tank_failure(run, frame, hazard.get("pga_g")))
    columns = joined(hazard, *(stage.columns for stage in stages))
    stages.append(own := by_own_curves(run, joined(frame, columns)))
    summary = Summary()
    for stage in stages:
        summary |= stage.summary
    return Outcome(
        joined(columns, own.columns), summary, curves=[use for stage in stages for use in stage.curves]
    )


def assess_facilities(run: Run, facilities: Facilities, intensities: Intensities) -> Findings:
    """The layer ``facilities``."""
    failed = facility_failures(run, facilities.frame, intensities)
    assumed = label_assumed(run, "facilities", frame := joined(facilities.frame, failed.columns))
    frame = joined(frame, assumed.columns)
    summary: Summary = {"facilities": summarise_facilities(run, facilities, frame, assumed.summary)}
    return Findings.of(summary | failed.summary, facilities.layer(run, frame), curves=failed.curves)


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
        return Result(compute(scenario, executor, quietly))
