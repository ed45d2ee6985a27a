"""From what a measure saves each year to its present benefit, its ratio to the cost, and a ranked list."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from cinderfall.risk.worth import discount_factor
from cinderfall.runner.context import Run
from cinderfall.studies.annual.measures import Measure, Savings
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.summary import MeasuresSummary, MeasureTotals

SAVED = ("buildings_saved", "homes_saved", "lives_saved")


def appraised(run: Run, measure: Measure, per_year: Savings) -> pd.DataFrame:
    """The assets with their worth. Money is discounted; buildings, homes and lives are not."""
    settings, assets = run.scenario.measures, measure.assets.assign(measure=measure.name)
    assets["benefit"] = per_year.get("money", np.nan) * discount_factor(
        settings.discount_rate, settings.years
    )
    assets["benefit_cost_ratio"] = assets["benefit"] / assets["cost"]
    for column in SAVED:
        if (name := column.removesuffix("_saved")) in per_year or name == "buildings":
            assets[column] = per_year.get(name, np.nan) * settings.years
    run.log.assume(
        Text(
            "A measure lasts {years} years and needs no upkeep. Its benefit is the loss of buildings that it "
            "prevents, discounted at {rate:.1%} a year. Lives and homes are given beside the money, not within it.",
            years=settings.years,
            rate=settings.discount_rate,
        )
    )
    unpriced = "greenhouse" not in run.scenario.costs.per_facility
    if len(assets) and per_year and ("money" not in per_year or (measure.name == "greenhouse" and unpriced)):
        key = "costs.per_facility.greenhouse" if measure.name == "greenhouse" else "costs.building_per_m2"
        run.log.caveat(
            Text("A measure's benefit in money is unknown without the cost of what it saves."),
            Text("Set {key}.", key=key),
            1,
        )
    return assets


def _totals(assets: pd.DataFrame) -> MeasureTotals:
    """The ratio leaves out the cost of assets whose benefit is unknown."""

    def total(column: str) -> float:
        return assets[column].sum(min_count=min(len(assets), 1)) if column in assets else np.nan

    known, paying = assets["benefit"].notna(), assets[assets["benefit_cost_ratio"] >= 1]
    return {
        "n_assets": len(assets),
        "n_buildings": assets["n_buildings"].sum(),
        "n_unknown": int((~known).sum()),
        "cost": total("cost"),
        "benefit": total("benefit"),
        "benefit_cost_ratio": total("benefit") / assets["cost"][known].sum() if known.any() else np.nan,
        "best_ratio": assets["benefit_cost_ratio"].max(),
        "buildings_saved": total("buildings_saved"),
        "homes_saved": total("homes_saved"),
        "lives_saved": total("lives_saved"),
        "paying": {"n_assets": len(paying), "cost": paying["cost"].sum(), "benefit": paying["benefit"].sum()},
    }


def summarise_measures(run: Run, assets: Mapping[str, pd.DataFrame]) -> MeasuresSummary:
    settings = run.scenario.measures
    return {
        "currency": run.scenario.costs.currency,
        "years": settings.years,
        "discount_rate": settings.discount_rate,
        "totals": {name: _totals(frame) for name, frame in assets.items()},
    }


def ranked(assets: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Every measure's assets, the most benefit for the money first; where that is unknown, the most buildings."""
    rows = pd.concat(assets, ignore_index=True).astype({"measure": "category"})
    rows["per_cost"] = rows["buildings_saved"] / rows["cost"]
    rows = rows.sort_values(
        ["benefit_cost_ratio", "per_cost"], ascending=False, kind="stable", ignore_index=True
    )
    return rows.assign(
        priority=np.arange(len(rows), dtype=np.int32) + 1, cumulative_cost=rows["cost"].cumsum()
    )
