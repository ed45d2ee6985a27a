"""Fire-resistance classes, and the links that they give as they are, at best and at worst."""

from pathlib import Path

import numpy as np
import pandas as pd

from cinderfall.exposure.attributes import joined
from cinderfall.fire.classes import FIRE_CLASSES, classify, default_table
from cinderfall.fire.clusters import label_clusters
from cinderfall.fire.distances import limit_distance_m
from cinderfall.fire.links import TOLERANCE_M, Links, TooManyPairsError
from cinderfall.runner.context import Run
from cinderfall.runner.engine.stock import Stock
from cinderfall.runner.fire.clustering import link_buildings
from cinderfall.runner.fire.districts import required_by_district
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import Finding, Problem
from cinderfall_layers.tables.table import read_table

_LOW_FLOORS, _TALL_FLOORS = 4, 6
_TALL = Problem(
    Text("tall, yet not fire-resistive by the rules"), Text("kept; check it, and give its class if known")
)


def class_is_assumed(buildings: pd.DataFrame) -> np.ndarray:
    """Where the input gives neither a class nor a structure."""
    return ((buildings["fire_class_rule"] != "given") & (buildings["structure"] == "unknown")).to_numpy()


def _limits_m(run: Run, buildings: pd.DataFrame, classes: np.ndarray) -> np.ndarray:
    fire = run.scenario.fire
    return limit_distance_m(
        classes, buildings["footprint_m2"].to_numpy(), fire.tilt_deg, fire.distance_factor
    )


def _rule_table(run: Run, name: str, path: Path | None) -> pd.DataFrame:
    table = default_table(name)
    if path is None:
        return table
    conditions = table.columns.drop("rule")
    table = read_table(path, required=list(table), numbered=True)
    if table.empty:
        raise InputError(Text("The table has no rules."), Text("Add rows below its header."), path)
    # A stray note would otherwise be a rule that fits every building.
    if (stray := table["rule"].isna() | table[conditions].isna().all(axis=1)).any():
        raise InputError(
            Text(
                "Line {line} is not a rule: it needs a name and at least one other cell.", line=stray.idxmax()
            ),
            Text("Complete or remove that line."),
            path,
        )
    run.log.read(f"fire_{name}", [path])
    return table


def _question_tall_ones(run: Run, buildings: pd.DataFrame) -> None:
    """The law table has gaps, such as offices before 1992, and one tower can outweigh a whole district."""
    tall = (buildings["floors"] >= _TALL_FLOORS) & (buildings["limit_distance_m"] > 0)
    if len(rows := np.flatnonzero(tall & (buildings["fire_class_rule"] != "given"))):
        run.log.flag("buildings", buildings, "building_id", Finding(_TALL, rows))
        run.log.warn(
            Text(
                "Buildings of {tall_floors} or more storeys that the rules class as able to burn: {n_rows:,}. "
                "They may well be fire-resistive, and can lead the worst clusters; see data_issues.",
                tall_floors=_TALL_FLOORS,
                n_rows=len(rows),
            )
        )


def classify_buildings(run: Run, buildings: pd.DataFrame) -> pd.DataFrame:
    """The buildings with their ``fire_class``, ``fire_class_rule`` and ``limit_distance_m``."""
    fire = run.scenario.fire
    law = _rule_table(run, "law", fire.law_table)
    structures = _rule_table(run, "structures", fire.structure_table)
    in_district = required_by_district(run, buildings)
    buildings = joined(buildings, classify(buildings, fire.unknown_class, law, structures, in_district))
    buildings["limit_distance_m"] = _limits_m(run, buildings, buildings["fire_class"].array.codes)
    _question_tall_ones(run, buildings)
    if (buildings["fire_class_rule"] != "given").any() and fire.law_table is None:
        run.log.assume(
            Text(
                "Fire-resistance classes are inferred from structure, use, size and approval date. For buildings "
                "approved from 1992 to 2005, the legal thresholds of 2005 are assumed."
            )
        )
    if count := class_is_assumed(buildings).sum():
        run.log.warn(
            Text(
                "{count:,} of {n_buildings:,} buildings have no known structure. They were classed "
                "{unknown_class:term}, or fire-resistive if they have four storeys or 1,000 m², or if the "
                "law required it.",
                count=count,
                n_buildings=len(buildings),
                unknown_class=fire.unknown_class,
            )
        )
    return buildings


def _within(links: Links, limit_m: np.ndarray) -> Links:
    """Those of the links that remain under shorter limit distances."""
    near, far = limit_m[links.i], limit_m[links.j]
    return links.some((near > 0) & (far > 0) & (links.gap_m <= (near + far) / 2 + TOLERANCE_M))


def link_class_cases(run: Run, stock: Stock, buildings: pd.DataFrame) -> tuple[Links, dict[str, np.ndarray]]:
    """The links, and the cluster labels if every assumed class were fire-resistive, and if it were timber.

    Gaps are measured once, for the worst case; the other two keep some of its links.
    """
    limit_m, assumed = buildings["limit_distance_m"].to_numpy(), class_is_assumed(buildings)
    # A tower cannot be timber, and as one that burns whole it would make the total.
    low = (buildings["floors"].to_numpy() < _LOW_FLOORS) | (not run.scenario.fire.compartments)
    classes = np.where(assumed & low, FIRE_CLASSES.index("timber"), buildings["fire_class"].array.codes)
    worst_m = np.maximum(_limits_m(run, buildings, classes), limit_m)
    try:
        widest = link_buildings(run, stock, worst_m)
    except TooManyPairsError:  # which need not be so for the classes as they are
        links = link_buildings(run, stock, limit_m)
        run.log.warn(
            Text("The range over assumed classes is left out: as timber, too many buildings would be linked.")
        )
        return links, {}
    links, best_m = _within(widest, limit_m), np.where(assumed, 0, limit_m)
    return links, {
        "best": label_clusters(_within(links, best_m), best_m > 0),
        "worst": label_clusters(widest, worst_m > 0),
    }
