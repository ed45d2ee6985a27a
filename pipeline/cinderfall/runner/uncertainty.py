"""How far the total burnt could be from its expectation: by chance, by ignition model and by assumed class."""

from typing import Any

import numpy as np
import pandas as pd

from cinderfall.fire.ignition import REGRESSIONS
from cinderfall.fire.uncertainty import Fuel, describe
from cinderfall.runner.context import Run
from cinderfall.runner.ignition import published_rates

_TOTALS = ("expected_burnt_buildings", "expected_burnt_m2")


def _across_models(run: Run, buildings: pd.DataFrame, fuel: Fuel) -> dict[str, Any]:
    """The run's own model as it was set, then the other published ones as printed."""
    fire, own = run.scenario.fire, run.summary["fire"]
    models = [
        {"model": fire.ignition_model, **{name: own[name] for name in ("expected_ignitions", *_TOTALS)}}
    ]
    for name, rate in published_rates(buildings):
        if name != fire.ignition_model:
            models.append({"model": name, "expected_ignitions": np.nansum(rate), **fuel.expected(rate)})
    for model in models:
        printed = REGRESSIONS.get(model["model"])
        model["chosen"] = model is models[0]
        model["comparable"] = model["chosen"] or not (
            printed and (printed.doubtful_unit or printed.timber_only)
        )

    def span(chosen: list[dict[str, Any]], prefix: str) -> dict[str, Any]:
        return {
            prefix + end: {name: pick(model[name] for model in chosen) for name in _TOTALS}
            for end, pick in (("low", min), ("high", max))
        }

    return {
        **span(models, ""),
        **span([m for m in models if m["comparable"]], "comparable_"),
        "models": models,
    }


def run_uncertainty(
    run: Run, buildings: pd.DataFrame, labels: np.ndarray, class_cases: dict[str, np.ndarray], n_assumed: int
) -> None:
    """``class_cases`` holds the cluster labels if every assumed class were best, and worst."""
    rate, floor_m2 = buildings["ignition_rate"].to_numpy(), buildings["floor_area_m2"].to_numpy()
    if np.isnan(rate).all():
        return
    fuel, samples = Fuel.from_labels(labels, floor_m2), run.scenario.fire.samples
    burnt_buildings, burnt_m2 = fuel.sample(rate, samples, run.scenario.seed)
    run.summary["fire"]["uncertainty"] = summary = {
        "n_samples": samples,
        "p_any_fire": -np.expm1(-np.nansum(rate)),
        "burnt_buildings": describe(burnt_buildings),
        "burnt_m2": describe(burnt_m2),
        "ignition_models": _across_models(run, buildings, fuel),
    }
    if class_cases:
        totals = {
            case: Fuel.from_labels(other, floor_m2).expected(rate) for case, other in class_cases.items()
        }
        summary["assumed_classes"] = {"n_assumed": n_assumed, **totals}
