"""How far the total burnt could be from its expectation: by chance, by ignition model and by assumed class."""

from collections.abc import Callable, Iterable, Sequence
from typing import cast

import numpy as np
import pandas as pd

from cinderfall.fire.ignition import REGRESSIONS
from cinderfall.fire.uncertainty import Fuel, describe
from cinderfall.runner.context import Run
from cinderfall.runner.fire.classes import class_is_assumed
from cinderfall.runner.fire.ignition import published_rates
from cinderfall.runner.fire.layout import Layout
from cinderfall.runner.outcome import Outcome
from cinderfall.shaking.intensity import Shaking
from cinderfall_layers.output.summary import (
    Burnt,
    Distribution,
    FireSummary,
    IgnitionModelRange,
    IgnitionModelTotals,
    Uncertainty,
)


def _fuel(layout: Layout, labels: np.ndarray) -> Fuel:
    """Buildings outside every cluster are the fire-resistive ones."""
    return Fuel.from_labels(
        labels, np.where(labels < 0, layout.buildings["fireproofed_m2"], layout.buildings["floor_area_m2"])
    )


def _expected(fuel: Fuel, rate: np.ndarray) -> Burnt:
    return cast(Burnt, fuel.expected(rate))


def _extreme(pick: Callable[[Iterable[float]], float], models: Sequence[Burnt]) -> Burnt:
    return {
        "expected_burnt_buildings": pick(model["expected_burnt_buildings"] for model in models),
        "expected_burnt_m2": pick(model["expected_burnt_m2"] for model in models),
    }


def _across_models(
    buildings: pd.DataFrame, shaking: Shaking, fuel: Fuel, own: FireSummary, damage_model: str
) -> IgnitionModelRange:
    """The run's own model as it was set, then the other published ones as printed."""
    models: list[IgnitionModelTotals] = [
        {
            "model": own["ignition_model"],
            "expected_ignitions": own["expected_ignitions"] or 0.0,
            "expected_burnt_buildings": own["expected_burnt_buildings"] or 0.0,
            "expected_burnt_m2": own["expected_burnt_m2"] or 0.0,
            "chosen": True,
            "comparable": True,
        }
    ]
    for name, rate in published_rates(buildings, shaking):
        if name != own["ignition_model"]:
            regression = REGRESSIONS[name]
            too_few = regression.measure == "p_collapse" and damage_model == "macroseismic"
            comparable = not (regression.doubtful_unit or regression.timber_only or too_few)
            models.append(
                {
                    "model": name,
                    "expected_ignitions": np.nansum(rate),
                    **_expected(fuel, rate),
                    "chosen": False,
                    "comparable": comparable,
                }
            )
    alike = [model for model in models if model["comparable"]]
    return {
        "low": _extreme(min, models),
        "high": _extreme(max, models),
        "comparable_low": _extreme(min, alike),
        "comparable_high": _extreme(max, alike),
        "models": models,
    }


def burn_uncertainty(run: Run, layout: Layout, shaking: Shaking, burn: Outcome[FireSummary]) -> FireSummary:
    """Nothing, where no building has a shaking value."""
    rate = burn.columns["ignition_rate"].to_numpy()
    if np.isnan(rate).all():
        return {}
    fuel, samples = _fuel(layout, layout.labels), run.scenario.fire.samples
    burnt_buildings, burnt_m2 = fuel.sample(rate, samples, run.scenario.seed)
    summary: Uncertainty = {
        "n_samples": samples,
        "p_any_fire": -np.expm1(-np.nansum(rate)),
        "burnt_buildings": cast(Distribution, describe(burnt_buildings)),
        "burnt_m2": cast(Distribution, describe(burnt_m2)),
        "ignition_models": _across_models(
            layout.buildings, shaking, fuel, burn.summary, run.scenario.damage.model
        ),
    }
    if cases := layout.class_cases:
        best, worst = (_expected(_fuel(layout, cases[case]), rate) for case in ("best", "worst"))
        n_assumed = int(class_is_assumed(layout.buildings).sum())
        summary["assumed_classes"] = {"n_assumed": n_assumed, "best": best, "worst": worst}
    return {"uncertainty": summary}
