"""The stage: each building's chance of burning in wind, after the earthquake or from given fires."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cinderfall.fire.simulation.estimate import Earthquake, Effort, Estimate, GivenFires, Trial, simulate
from cinderfall.fire.simulation.model import Wind
from cinderfall.runner.context import Run
from cinderfall.runner.fire.layout import Layout
from cinderfall.runner.layers import located, point_layer
from cinderfall.runner.simulation.layers import arrival_layer, crossings_of
from cinderfall.runner.simulation.setting import Climate, climate_of, coefficients_of, ground_of, reporter
from cinderfall.runner.unused import warn_unused
from cinderfall.scenario.simulation import Simulation
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.layer import Layer
from cinderfall_layers.output.summary import Distribution, SimulatedLoss, SimulationSummary

_CHARTED_MS = (0.0, 5.0, 10.0, 15.0)
_ROUGHLY = Effort(error=0.05, mapped=False)
_STRONGEST_FITTED_MS = 20.0
_LISTED = 10
_LARGE_ERROR = 0.05


@dataclass(frozen=True)
class Simulated:
    """New ``columns`` for the buildings, and the simulation's layers with its summary."""

    columns: pd.DataFrame
    summary: SimulationSummary
    layers: list[Layer]


def simulated_loss(run: Run, trial: Trial, found: Estimate, wind_ms: float) -> SimulatedLoss:
    contained = ~trial.ground.burnable & run.scenario.fire.compartments
    return {
        "wind_ms": wind_ms,
        "expected_burnt_buildings": found.p.sum(),
        "expected_lost_buildings": found.p[~contained].sum(),
        "expected_burnt_buildings_se": np.sqrt(found.total_variance[0]),
        "expected_burnt_m2": (found.p * trial.ground.loss_m2).sum(),
        "expected_burnt_m2_se": np.sqrt(found.total_variance[1]),
    }


def _sizes(chance: np.ndarray) -> Distribution:
    """``chance[k]`` is that of a fire of k buildings."""
    at_least = np.minimum(np.cumsum(chance[::-1])[::-1], 1)
    largest = np.flatnonzero(chance).max(initial=0)
    median, p90, p99 = (int(np.count_nonzero(at_least[1:] > share)) for share in (0.5, 0.1, 0.01))
    levels = np.unique(np.geomspace(1, largest, 30).round().astype(int)) if largest else np.array([], int)
    return {
        "mean": (chance * np.arange(len(chance))).sum(),
        "median": median,
        "p90": p90,
        "p99": p99,
        "exceedance": [{"at_least": level, "probability": at_least[level]} for level in levels],
    }


def _by_wind(run: Run, trial: Trial, climate: Climate, own: SimulatedLoss) -> list[SimulatedLoss]:
    """The loss at a few speeds from the main direction, with the run's own wind among them."""
    losses = [] if climate.station else [own]
    speeds = [speed for speed in _CHARTED_MS if not losses or abs(speed - own["wind_ms"]) > 1]
    runs, report = run.scenario.simulation.runs, reporter(run, Text("Simulating other wind speeds"))
    effort = Effort(runs) if runs and runs < 2000 else _ROUGHLY
    for done, speed in enumerate(speeds):
        found = simulate(trial, [(1.0, Wind(speed, climate.main.from_deg))], effort, run.scenario.seed)
        losses.append(simulated_loss(run, trial, found, speed))
        report((done + 1) / len(speeds))
    return sorted(losses, key=lambda loss: loss["wind_ms"])


def _explain(run: Run, trial: Trial, climate: Climate) -> None:
    log, c = run.log, trial.coefficients
    log.assume(
        Text(
            "In the simulation, flames cross gaps and firebrands fly. Half of all fires stop spreading within "
            "{median:g} h, as if fought, and none spreads for more than {hours:g} h. The defaults were fitted to "
            "three fires in timber towns outside Korea; how much better other classes resist is assumed.",
            median=c.median_hours,
            hours=trial.hours,
        )
    )
    if climate.station is None:
        log.assume(
            Text(
                "The simulated wind is {wind_ms:g} m/s from {wind_from_deg:g}° (fire.wind_ms, fire.wind_from_deg).",
                wind_ms=climate.main.speed_ms,
                wind_from_deg=climate.main.from_deg,
            )
        )
        warn_unused(run, "simulation", ["wind_station"], Text("simulation.wind_file is not set"))
    if climate.station is None and climate.main.speed_ms > _STRONGEST_FITTED_MS:
        log.warn(
            Text(
                "The simulation was fitted to winds of up to {most:g} m/s, so its result for {wind_ms:g} m/s is a "
                "guess. fire.wind_ms is a mean speed, not a gust.",
                most=_STRONGEST_FITTED_MS,
                wind_ms=climate.main.speed_ms,
            )
        )


def _question(run: Run, trial: Trial, own: SimulatedLoss) -> None:
    if isinstance(trial.start, GivenFires) and (n := np.sum(~trial.ground.burnable[trial.start.origins])):
        run.log.warn(
            Text(
                "{n:count} of the given fires {n:starts|start} in a fire-resistive building, and cannot spread.",
                n=n,
            )
        )
    if (share := own["expected_burnt_buildings_se"] / (own["expected_burnt_buildings"] or 1)) > _LARGE_ERROR:
        run.log.warn(
            Text(
                "The simulated total has a sampling error of {share:share}. Raise simulation.runs, or remove it.",
                share=share,
            )
        )


def simulate_fire(
    run: Run, layout: Layout, rate: pd.Series | None, origins: np.ndarray | None
) -> Simulated | None:
    """From the ``origins`` if there are any, else from the earthquake's ``rate``. None if nothing is simulated."""
    settings = run.scenario.simulation
    if not settings.wanted:
        names = [name for name in Simulation.model_fields if name != "origins"]
        warn_unused(run, "simulation", names, Text("--simulate was not given"))
        return None
    if origins is not None:
        start: Earthquake | GivenFires = GivenFires(origins)
    elif rate is not None and rate.notna().any():
        start = Earthquake(rate.to_numpy())
    else:
        run.log.warn(
            Text("No fire was simulated, because none starts. Give shaking, or set simulation.origins.")
        )
        return None

    climate = climate_of(run)
    trial = Trial(ground_of(run, layout), start, settings.hours, coefficients_of(run.scenario))
    _explain(run, trial, climate)
    report = reporter(run, Text("Simulating fire in wind"))
    found = simulate(trial, climate.winds, Effort(settings.runs), run.scenario.seed, report, by_way=True)
    columns = pd.DataFrame({"p_burn_sim": found.p, "p_burn_sim_se": np.sqrt(found.variance)})
    if isinstance(start, Earthquake):  # off the shaking map and beyond every known fire, nothing is known
        columns[np.isnan(start.rate) & (found.p == 0)] = np.nan
    own = simulated_loss(run, trial, found, climate.main.speed_ms)
    _question(run, trial, own)

    crossings = crossings_of(layout, trial, found)
    layers = [point_layer(run, "crossings", crossings)] if len(crossings) else []
    summary: SimulationSummary = {
        **own,
        "wind_from_deg": climate.main.from_deg,
        "wind_station": climate.station,
        "hours": settings.hours,
        "n_runs": found.runs,
        "share_by_brands": found.by_brands / (found.spread.sum() or 1),
        "fire_size": _sizes(found.sizes),
        "by_wind": _by_wind(run, trial, climate, own),
        "worst_crossings": located(run, crossings[:_LISTED], crossings.columns.drop(["x", "y"])),
    }
    if isinstance(start, GivenFires):
        summary["origins"] = located(run, layout.buildings.take(start.origins), ("building_id", "address"))
        layers.append(arrival_layer(run, layout, start, found))
    return Simulated(columns, summary, layers)
