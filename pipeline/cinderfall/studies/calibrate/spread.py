"""Scoring the simulation of fire in wind on real fires, and refitting it to them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from cinderfall.fire.simulation.estimate import Effort, GivenFires, Trial, simulate
from cinderfall.fire.simulation.hindcast import FITTED, MOST_STEPS, Score, refit
from cinderfall.fire.simulation.model import Coefficients
from cinderfall.runner.layers import streamed_layer
from cinderfall.runner.outcome import Findings
from cinderfall.runner.provenance import finish
from cinderfall.runner.simulation.setting import coefficients_of, reporter
from cinderfall.scenario import Scenario
from cinderfall.studies.calibrate.observed import ObservedFire
from cinderfall_layers.files.atomic import staged
from cinderfall_layers.language.text import Text, verbatim
from cinderfall_layers.output.geopackage import write_layers, write_styles
from cinderfall_layers.output.layer import Bundle
from cinderfall_layers.output.qgis.styles import stored_styles
from cinderfall_layers.output.report.drawing.maps import Atlas
from cinderfall_layers.output.report.study import Study
from cinderfall_layers.output.summary import Summary

_OUTCOMES = ("spared", "missed", "false_alarm", "hit")
_CONSTANT, _CLUSTERS = Text("The same chance for all"), Text("Cluster method")
AS_SET, REFITTED = Text("Simulation as set"), Text("Simulation refitted")
LEFT_OUT = Text("Refitted without this fire")


@dataclass(frozen=True)
class Scored:
    fire: Text
    method: Text
    score: Score


@dataclass(frozen=True)
class SpreadCalibration:
    """``maps`` has each fire's buildings with the outcome of the simulation as it is set, by the fire's name."""

    scores: list[Scored]
    maps: dict[str, Bundle[Summary]]
    settings: dict[str, float]
    evidence: list[Text]


def _predict(fire: ObservedFire, c: Coefficients) -> np.ndarray:
    """What ``cinderfall run`` gives for this fire."""
    past, scenario = fire.hindcast, fire.run.scenario
    trial = Trial(past.ground, GivenFires(past.origins), past.hours, c)
    report = reporter(fire.run, Text("Simulating fire in wind"))
    return simulate(trial, [(1.0, past.wind)], Effort(scenario.simulation.runs), scenario.seed, report).p


def _map(fire: ObservedFire, p: np.ndarray) -> Bundle[Summary]:
    past, stock = fire.hindcast, fire.layout.stock
    codes = np.where(np.isnan(past.burnt), -1, 2 * (p >= 0.5) + (past.burnt == 1))
    codes[past.origins] = len(_OUTCOMES)
    outcome = pd.Categorical.from_codes(codes, [*_OUTCOMES, "origin"])
    values = fire.layout.buildings.assign(p_burn_sim=p, fire_outcome=outcome)
    layer = streamed_layer(fire.run, "buildings", values, stock.batches, stock.geometry_type)
    return finish(fire.run, Findings.of({}, layer), {})


def _yardsticks(fire: ObservedFire) -> Iterator[tuple[Text, np.ndarray]]:
    past, labels = fire.hindcast, fire.layout.labels
    yield _CONSTANT, np.full(len(labels), past.burnt[past.scored].mean())
    yield _CLUSTERS, (np.isin(labels, labels[past.origins]) & (labels >= 0)).astype(float)


def _refit(fires: Sequence[ObservedFire], start: Coefficients, seed: int) -> Coefficients:
    report, trials = reporter(fires[0].run, Text("Fitting the simulation")), iter(range(1, 10**6))
    most = MOST_STEPS * (2 * len(FITTED) + 1)
    fitted = refit(
        [fire.hindcast for fire in fires], start, seed, lambda: report(min(next(trials) / most, 1))
    )
    report(1)
    return fitted


def _means(scores: Sequence[Scored]) -> Iterator[Scored]:
    for method in dict.fromkeys(row.method for row in scores):
        own = [row.score for row in scores if row.method == method]
        mean = (float(np.mean([getattr(score, name) for score in own])) for name in vars(own[0]))
        yield Scored(Text("Mean"), method, Score(*mean))


def calibrate_spread(scenario: Scenario, fires: Sequence[ObservedFire], fit: bool) -> SpreadCalibration:
    """With several fires, each is also scored by a fit to the others: the only score that is a test."""
    start, scores, maps = coefficients_of(scenario), [], {}
    fitted = _refit(fires, start, scenario.seed) if fit else None
    for fire in fires:
        predictions = dict(_yardsticks(fire)) | {AS_SET: _predict(fire, start)}
        if fitted:
            predictions[REFITTED] = _predict(fire, fitted)
        if fitted and (others := [other for other in fires if other is not fire]):
            predictions[LEFT_OUT] = _predict(fire, _refit(others, start, scenario.seed))
        scores += [Scored(verbatim(fire.name), how, fire.hindcast.score(p)) for how, p in predictions.items()]
        maps[fire.name] = _map(fire, predictions[AS_SET])
    settings = {f"simulation.{name}": getattr(fitted, name) for name in FITTED} if fitted else {}
    if len(fires) == 1:
        note = Text(
            "The refit has seen this fire, so its score is no test, and one fire is weak evidence. Give several with "
            "--fires."
        )
        return SpreadCalibration(scores, maps, settings, [note])
    note = Text(
        "The refit has seen these {n:count} fires, so only the scores without each fire are a test. Every fit starts "
        "from the coefficients that are set, and stays near them where the fires say little.",
        n=len(fires),
    )
    return SpreadCalibration([*scores, *_means(scores)], maps, settings, [note])


def write_maps(found: SpreadCalibration, folder: Path, lang: str) -> list[Path]:
    """A picture for each fire, whose paths are returned, and a GeoPackage of the same name for QGIS."""
    with staged(folder) as stage:
        for name, whole in found.maps.items():
            bundle, path = replace(whole, lang=lang), stage / f"spread-{name}.gpkg"
            write_layers(path, bundle.layers.values())
            write_styles(path, stored_styles(bundle))
            Atlas(Study(bundle)).draw("buildings", "fire_outcome").save(stage / f"spread-{name}.svg")
    return [folder / f"spread-{name}.svg" for name in found.maps]
