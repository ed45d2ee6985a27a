"""Fire-resistance classes, and the links that they give as they are, at best and at worst."""

from pathlib import Path

import numpy as np
import pandas as pd

from cinderfall._errors import InputError
from cinderfall.fire.classes import FIRE_CLASSES, classify, default_table
from cinderfall.fire.clusters import label_clusters
from cinderfall.fire.distances import limit_distance_m
from cinderfall.fire.links import TOLERANCE_M, Links, TooManyPairsError
from cinderfall.runner.clustering import link_buildings
from cinderfall.runner.context import Run
from cinderfall.runner.spread import some_links
from cinderfall.runner.stock import Stock
from cinderfall_layers.notes import Finding, Problem, Text
from cinderfall_layers.tables import read_table

_TALL_FLOORS = 6
_TALL = Problem(
    Text("tall, yet not fire-resistive by the rules", "고층인데 규칙상 내화조가 아님"),
    Text("kept; check it, and give its class if known", "그대로 사용(확인 후 내화구조 유형 지정 권장)"),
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
        raise InputError("The table has no rules.", "Add rows below its header.", path)
    # A stray note would otherwise be a rule that fits every building.
    if (stray := table["rule"].isna() | table[conditions].isna().all(axis=1)).any():
        raise InputError(
            f"Line {stray.idxmax()} is not a rule: it needs a name and at least one other cell.",
            "Complete or remove that line.",
            path,
        )
    run.log.read(f"fire_{name}", [path])
    return table


def _question_tall_ones(run: Run, buildings: pd.DataFrame) -> None:
    """The law table has gaps, such as offices before 2005, and one tower can outweigh a whole district."""
    tall = (buildings["floors"] >= _TALL_FLOORS) & (buildings["limit_distance_m"] > 0)
    if len(rows := np.flatnonzero(tall & (buildings["fire_class_rule"] != "given"))):
        run.log.flag("buildings", buildings, "building_id", Finding(_TALL, rows))
        run.log.warn(
            f"Buildings of {_TALL_FLOORS} or more storeys that the rules class as able to burn: {len(rows):,}. They "
            "may well be fire-resistive, and can lead the worst clusters; see data_issues.",
            f"{_TALL_FLOORS}층 이상인데 규칙상 내화조가 아닌 건물이 {len(rows):,}동 있습니다. 실제로는 내화조일 수 "
            "있고 위험 클러스터 순위에 큰 영향을 줍니다. data_issues를 확인하십시오.",
        )


def classify_buildings(run: Run, buildings: pd.DataFrame) -> None:
    fire = run.scenario.fire
    law, structures = (
        _rule_table(run, "law", fire.law_table),
        _rule_table(run, "structures", fire.structure_table),
    )
    buildings[["fire_class", "fire_class_rule"]] = classify(buildings, fire.unknown_class, law, structures)
    buildings["limit_distance_m"] = _limits_m(run, buildings, buildings["fire_class"].array.codes)
    _question_tall_ones(run, buildings)
    if (buildings["fire_class_rule"] != "given").any() and fire.law_table is None:
        run.log.assume(
            "Fire-resistance classes are inferred from structure, use, size and approval date. The legal "
            "thresholds of 1992-2005 were not found, so those of 1962 stand until 2005.",
            "내화구조 유형은 구조, 용도, 규모, 사용승인일로 추정했습니다. 1992~2005년의 법정 기준은 "
            "확인하지 못해 2005년까지 1962년 기준을 적용했습니다.",
        )
    if count := class_is_assumed(buildings).sum():
        run.log.warn(
            f"{count:,} of {len(buildings):,} buildings have no known structure. They were classed "
            f"{fire.unknown_class}, or fire_resistive from four storeys or where the law required it.",
            f"건물 {len(buildings):,}동 중 {count:,}동은 구조를 알 수 없어 {fire.unknown_class}로 분류했습니다"
            "(4층 이상이거나 법정 내화 대상이면 내화조).",
        )


def _within(links: Links, limit_m: np.ndarray) -> Links:
    """Those of the links that remain under shorter limit distances."""
    near, far = limit_m[links.i], limit_m[links.j]
    return some_links(links, (near > 0) & (far > 0) & (links.gap_m <= (near + far) / 2 + TOLERANCE_M))


def link_class_cases(run: Run, stock: Stock) -> tuple[Links, dict[str, np.ndarray]]:
    """The links, and the cluster labels if every assumed class were fire-resistive, and if it were timber.

    Gaps are measured once, for the worst case; the other two keep some of its links.
    """
    buildings = stock.frame
    limit_m, assumed = buildings["limit_distance_m"].to_numpy(), class_is_assumed(buildings)
    classes = np.where(assumed, FIRE_CLASSES.index("timber"), buildings["fire_class"].array.codes)
    worst_m = np.maximum(_limits_m(run, buildings, classes), limit_m)
    try:
        widest = link_buildings(run, stock, worst_m)
    except TooManyPairsError:  # which need not be so for the classes as they are
        links = link_buildings(run, stock, limit_m)
        run.log.warn(
            "The range over assumed classes is left out: as timber, too many buildings would be linked.",
            "가정한 내화구조 유형에 따른 범위는 목조로 볼 때 연결이 너무 많아 계산하지 않았습니다.",
        )
        return links, {}
    links, best_m = _within(widest, limit_m), np.where(assumed, 0, limit_m)
    return links, {
        "best": label_clusters(_within(links, best_m), best_m > 0),
        "worst": label_clusters(widest, worst_m > 0),
    }
