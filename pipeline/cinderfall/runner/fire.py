"""The fire stages: classes, clusters, ignition and burn."""

from pathlib import Path

import numpy as np
import pandas as pd

from cinderfall.fire import burn
from cinderfall.fire.classes import classify, default_table
from cinderfall.fire.clusters import cluster_sums, label_clusters
from cinderfall.fire.distances import limit_distance_m
from cinderfall.fire.ignition import hazus_ignition_rate
from cinderfall.fire.links import Links
from cinderfall.runner.clustering import link_buildings, outline_clusters
from cinderfall.runner.context import Run
from cinderfall.runner.stock import Stock
from cinderfall_layers.tables import read_table

_WORST = 10


def _rule_table(run: Run, name: str, path: Path | None) -> pd.DataFrame:
    table = default_table(name)
    if path is None:
        return table
    table = read_table(path, required=list(table))
    run.log.read(f"fire_{name}", [path])
    return table


def _classify(run: Run, buildings: pd.DataFrame) -> None:
    fire = run.scenario.fire
    law, structures = (
        _rule_table(run, "law", fire.law_table),
        _rule_table(run, "structures", fire.structure_table),
    )
    buildings[["fire_class", "fire_class_rule"]] = classify(buildings, fire.unknown_class, law, structures)
    buildings["limit_distance_m"] = limit_distance_m(
        buildings["fire_class"].array.codes,
        buildings["footprint_m2"].to_numpy(),
        fire.tilt_deg,
        fire.distance_factor,
    )
    derived = buildings["fire_class_rule"] != "given"
    if derived.any() and fire.law_table is None:
        run.log.assume(
            "Fire-resistance classes are inferred from structure, use, size and approval date. The legal "
            "thresholds of 1992-2005 were not found, so those of 1962 stand until 2005.",
            "내화구조 유형은 구조, 용도, 규모, 사용승인일로 추정했습니다. 1992~2005년의 법정 기준은 "
            "확인하지 못해 2005년까지 1962년 기준을 적용했습니다.",
        )
    if count := (derived & (buildings["structure"] == "unknown")).sum():
        run.log.warn(
            f"{count:,} of {len(buildings):,} buildings have no known structure. They were classed "
            f"{fire.unknown_class}, or fire_resistive from four storeys or where the law required it.",
            f"건물 {len(buildings):,}동 중 {count:,}동은 구조를 알 수 없어 {fire.unknown_class}로 분류했습니다"
            "(4층 이상이거나 법정 내화 대상이면 내화조).",
        )


def _form_clusters(run: Run, stock: Stock, labels: np.ndarray) -> pd.DataFrame:
    buildings = stock.frame
    buildings["cluster_id"] = pd.arrays.IntegerArray(labels + 1, labels < 0)
    size = np.bincount(labels + 1, minlength=1)[1:]
    clusters = pd.DataFrame({"cluster_id": np.arange(len(size), dtype=np.int32) + 1, "n_buildings": size})
    for name in ("footprint_m2", "floor_area_m2", "x", "y", "limit_distance_m"):
        clusters[name] = cluster_sums(labels, buildings[name].to_numpy())
    for mean in ("x", "y", "limit_distance_m"):
        clusters[mean] /= size

    shapes = outline_clusters(run, stock, labels)
    site_m2 = burn.cluster_site_m2(shapes.hull_area_m2, shapes.hull_perimeter_m, clusters["limit_distance_m"])
    covered = burn.covered_m2(buildings["fire_class"].array.codes, buildings["footprint_m2"].to_numpy())
    clusters["cvf"] = burn.combustion_resistance(cluster_sums(labels, covered), site_m2)
    clusters["burn_ratio"] = burn.burn_ratio(clusters["cvf"].to_numpy())
    if "pga_g" in buildings:
        _burn(run, buildings, clusters, labels)
    run.add_layer("clusters", clusters, shapes.batches, "Polygon")
    return clusters


def _burn(run: Run, buildings: pd.DataFrame, clusters: pd.DataFrame, labels: np.ndarray) -> None:
    rate = hazus_ignition_rate(buildings["pga_g"].to_numpy(), buildings["floor_area_m2"].to_numpy())
    clusters["n_no_hazard"] = cluster_sums(labels, np.isnan(rate)).astype(np.int64)
    clusters["ignition_rate"] = cluster_rate = cluster_sums(labels, rate)
    clusters["p_burn"] = burn.burn_probability(cluster_rate)
    clusters["expected_burnt_buildings"] = clusters["p_burn"] * clusters["n_buildings"]
    clusters["expected_burnt_m2"] = clusters["p_burn"] * clusters["floor_area_m2"]
    buildings["ignition_rate"] = rate
    buildings["p_burn"] = burn.burn_probability(
        np.where(labels < 0, rate, np.append(cluster_rate, 0)[labels])
    )
    run.log.assume(
        "A fire burns its whole cluster: there is no firefighting. Ignitions follow the Hazus regression on "
        "United States earthquakes.",
        "불이 나면 소방 활동 없이 클러스터 전체가 탄다고 보았습니다. 출화율은 미국 지진 자료에 근거한 Hazus 회귀식입니다.",
    )


def run_fire(run: Run, stock: Stock) -> Links:
    buildings = stock.frame
    _classify(run, buildings)
    limit_m = buildings["limit_distance_m"].to_numpy()
    links = link_buildings(run, stock, limit_m)
    labels = label_clusters(links, limit_m > 0)
    clusters = _form_clusters(run, stock, labels)

    run.summary["fire"] = summary = {
        "classes": buildings["fire_class"].value_counts(sort=False).to_dict(),
        "n_links": len(links),
        "n_clusters": len(clusters),
        "largest_cluster": int(clusters["n_buildings"].to_numpy().max(initial=0)),
    }
    if "p_burn" in buildings:
        burnt_m2 = buildings["p_burn"] * buildings["floor_area_m2"]
        shown = (
            "cluster_id",
            "n_buildings",
            "p_burn",
            "burn_ratio",
            "expected_burnt_buildings",
            "expected_burnt_m2",
        )
        summary |= {
            "expected_ignitions": buildings["ignition_rate"].sum(min_count=1),
            "expected_burnt_buildings": buildings["p_burn"].sum(min_count=1),
            "expected_burnt_m2": burnt_m2.sum(min_count=1),
            "outside_clusters": {
                "expected_burnt_buildings": buildings["p_burn"][labels < 0].sum(),
                "expected_burnt_m2": burnt_m2[labels < 0].sum(),
            },
            "n_no_hazard": buildings["ignition_rate"].isna().sum(),
            "worst_clusters": run.located(clusters.nlargest(_WORST, "expected_burnt_m2"), shown),
        }
    return links
