"""The fire stages in order: classes, ignition, clusters, burn, spread and uncertainty."""

import numpy as np
import pandas as pd

from cinderfall.attributes import was_assumed
from cinderfall.fire import burn
from cinderfall.fire.clusters import cluster_sums, label_clusters
from cinderfall.fire.links import Links
from cinderfall.runner.arrival import find_origin, run_arrival
from cinderfall.runner.clustering import ClusterShapes, link_buildings, outline_clusters
from cinderfall.runner.context import Run
from cinderfall.runner.fire_classes import class_is_assumed, classify_buildings, link_class_cases
from cinderfall.runner.ignition import ignition_rate
from cinderfall.runner.shaking import run_damage
from cinderfall.runner.spread import run_spread
from cinderfall.runner.stock import Stock
from cinderfall.runner.uncertainty import run_uncertainty

_WORST = 10
_SHOWN = (
    "cluster_id",
    "n_buildings",
    "p_burn",
    "burn_ratio",
    "expected_burnt_buildings",
    "expected_burnt_m2",
    "expected_burnt_6h",
)


def _form_clusters(
    run: Run, buildings: pd.DataFrame, labels: np.ndarray, shapes: ClusterShapes
) -> pd.DataFrame:
    fire = run.scenario.fire
    buildings["cluster_id"] = pd.arrays.IntegerArray(labels + 1, labels < 0)
    size = np.bincount(labels + 1, minlength=1)[1:]
    clusters = pd.DataFrame({"cluster_id": np.arange(len(size), dtype=np.int32) + 1, "n_buildings": size})
    for name in ("footprint_m2", "floor_area_m2", "x", "y", "limit_distance_m"):
        clusters[name] = cluster_sums(labels, buildings[name].to_numpy())
    for mean in ("x", "y", "limit_distance_m"):
        clusters[mean] /= size

    clusters["site_m2"] = site_m2 = burn.cluster_site_m2(
        shapes.hull_area_m2, shapes.hull_perimeter_m, clusters["limit_distance_m"].to_numpy()
    )
    covered = burn.covered_m2(buildings["fire_class"].array.codes, buildings["footprint_m2"].to_numpy())
    clusters["cvf"] = cvf = burn.combustion_resistance(cluster_sums(labels, covered), site_m2)
    clusters["burn_ratio"] = burn.burn_ratio(cvf, fire.burn_ratio_scale, fire.burn_ratio_exponent)
    return clusters


def _question_a_dominant_guess(run: Run, buildings: pd.DataFrame, burnt_m2: pd.Series) -> None:
    """Loss grows with the square of floor area, so one tower on a wide podium can make the total."""
    guessed = burnt_m2.where(was_assumed(buildings, "floor_area_m2"), 0).fillna(0)
    if len(buildings) >= 100 and (share := guessed.max() / (burnt_m2.sum() or 1)) > 0.25:
        name, area = buildings.loc[guessed.idxmax(), ["building_id", "floor_area_m2"]]
        run.log.warn(
            f"One building, {name}, makes up {share:.0%} of the expected burnt floor area, and its floor area of "
            f"{area:,.0f} m² is only assumed. Check it.",
            f"건물 {name} 한 동이 예상 소실 연면적의 {share:.0%}를 차지하는데, 연면적 {area:,.0f} m²는 가정값입니다. "
            "확인하십시오.",
        )


def _burn(run: Run, buildings: pd.DataFrame, clusters: pd.DataFrame, labels: np.ndarray) -> None:
    rate = buildings["ignition_rate"].to_numpy()
    clusters["n_no_hazard"] = cluster_sums(labels, np.isnan(rate)).astype(np.int64)
    clusters["ignition_rate"] = cluster_rate = cluster_sums(labels, rate)
    clusters["p_burn"] = burn.burn_probability(cluster_rate)
    clusters["expected_burnt_buildings"] = clusters["p_burn"] * clusters["n_buildings"]
    clusters["expected_burnt_m2"] = clusters["p_burn"] * clusters["floor_area_m2"]
    buildings["p_burn"] = burn.member_burn_probability(labels, rate, cluster_rate)
    run.log.assume(
        "A fire burns its whole cluster: there is no firefighting.",
        "불이 나면 소방 활동 없이 클러스터 전체가 탄다고 보았습니다.",
    )
    burnt_m2 = buildings["p_burn"] * buildings["floor_area_m2"]
    _question_a_dominant_guess(run, buildings, burnt_m2)
    run.summary["fire"] |= {
        "ignition_model": run.scenario.fire.ignition_model,
        "expected_ignitions": buildings["ignition_rate"].sum(min_count=1),
        "expected_burnt_buildings": buildings["p_burn"].sum(min_count=1),
        "expected_burnt_m2": burnt_m2.sum(min_count=1),
        "outside_clusters": {
            "expected_burnt_buildings": buildings["p_burn"][labels < 0].sum(),
            "expected_burnt_m2": burnt_m2[labels < 0].sum(),
        },
        "n_no_hazard": buildings["ignition_rate"].isna().sum(),
    }


def run_fire(run: Run, stock: Stock) -> Links:
    buildings = stock.frame
    origin = find_origin(run, stock)
    classify_buildings(run, buildings)
    if shaken := "pga_g" in buildings or "pgv_cms" in buildings:
        run_damage(run, buildings)
        buildings["ignition_rate"] = ignition_rate(run, buildings)

    limit_m = buildings["limit_distance_m"].to_numpy()
    if shaken and run.scenario.fire.class_range:
        links, class_cases = link_class_cases(run, stock)
    else:
        links, class_cases = link_buildings(run, stock, limit_m), {}
    labels = label_clusters(links, limit_m > 0)
    shapes = outline_clusters(run, stock, labels)
    clusters = _form_clusters(run, buildings, labels, shapes)
    run.summary["fire"] = {
        "classes": buildings["fire_class"].value_counts(sort=False).to_dict(),
        "n_links": len(links),
        "n_clusters": len(clusters),
        "largest_cluster": int(clusters["n_buildings"].to_numpy().max(initial=0)),
    }
    if shaken:
        _burn(run, buildings, clusters, labels)
        run_spread(run, buildings, clusters, links, labels)
        run.summary["fire"]["worst_clusters"] = run.located(
            clusters.nlargest(_WORST, "expected_burnt_m2"), _SHOWN
        )
        run_uncertainty(run, buildings, labels, class_cases, int(class_is_assumed(buildings).sum()))
    run.add_layer("clusters", clusters, shapes.batches, "Polygon")
    if origin is not None:
        run_arrival(run, stock, links, labels, origin)
    return links
