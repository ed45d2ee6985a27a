"""What fire finds in a town, whatever the hazard: classes, links and clusters."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cinderfall.exposure.attributes import joined
from cinderfall.fire import burn
from cinderfall.fire.classes import FIRE_RESISTIVE
from cinderfall.fire.clusters import cluster_sums, label_clusters
from cinderfall.fire.links import Links
from cinderfall.fire.mitigation.network import Network, make_network
from cinderfall.runner.context import Run
from cinderfall.runner.engine.stock import Stock
from cinderfall.runner.fire.classes import classify_buildings, link_class_cases
from cinderfall.runner.fire.clustering import ClusterShapes, link_buildings, outline_clusters
from cinderfall.runner.places import group_places
from cinderfall_layers.output.summary import FireSummary


@dataclass(frozen=True)
class Layout:
    """Made once, and assessed under any number of hazards.

    ``buildings`` is the stock's frame with its classes, ``cluster_id``, ``burnt_share`` and two working columns:
    ``at_risk_m2``, the floor area that burns if the building has a fire, and ``fireproofed_m2``, the same if it
    were fire-resistive. ``labels`` gives each building's row in ``clusters``, or −1. ``class_cases`` holds the
    labels if every assumed class were best, and worst.
    """

    stock: Stock
    buildings: pd.DataFrame
    links: Links
    labels: np.ndarray
    clusters: pd.DataFrame
    shapes: ClusterShapes
    class_cases: Mapping[str, np.ndarray]

    @property
    def at_risk_m2(self) -> np.ndarray:
        """Floor area × ``burnt_share``. Every burnt floor area is a chance of fire times this."""
        return self.buildings["at_risk_m2"].to_numpy()

    def network(self, ignition_rate: np.ndarray) -> Network:
        """The links with what each building can lose, for working out what fireproofing saves."""
        fireproofed_m2 = self.buildings["fireproofed_m2"].to_numpy()
        return make_network(self.links, ignition_rate, self.at_risk_m2, fireproofed_m2)

    def summary(self) -> FireSummary:
        return {
            "classes": self.buildings["fire_class"].value_counts(sort=False).to_dict(),
            "n_links": len(self.links),
            "n_clusters": len(self.clusters),
            "largest_cluster": int(self.clusters["n_buildings"].to_numpy().max(initial=0)),
        }


def _measure_clusters(
    run: Run, buildings: pd.DataFrame, labels: np.ndarray, shapes: ClusterShapes
) -> pd.DataFrame:
    fire = run.scenario.fire
    size = np.bincount(labels + 1, minlength=1)[1:]
    clusters = pd.DataFrame({"cluster_id": np.arange(len(size), dtype=np.int32) + 1, "n_buildings": size})
    for name in ("footprint_m2", "floor_area_m2", "x", "y", "limit_distance_m"):
        clusters[name] = cluster_sums(labels, buildings[name].to_numpy())
    if "residents" in buildings:
        clusters["residents"] = cluster_sums(labels, buildings["residents"].to_numpy())
    for mean in ("x", "y", "limit_distance_m"):
        clusters[mean] /= size

    clusters["site_m2"] = site_m2 = burn.cluster_site_m2(
        shapes.hull_area_m2, shapes.hull_perimeter_m, clusters["limit_distance_m"].to_numpy()
    )
    covered = burn.covered_m2(buildings["fire_class"].array.codes, buildings["footprint_m2"].to_numpy())
    clusters["cvf"] = cvf = burn.combustion_resistance(cluster_sums(labels, covered), site_m2)
    clusters["burn_ratio"] = burn.burn_ratio(cvf, fire.burn_ratio_scale, fire.burn_ratio_exponent)
    return joined(clusters, group_places(buildings, labels, len(size)))


def _compartments(run: Run, buildings: pd.DataFrame) -> pd.DataFrame:
    floor_m2 = kept_m2 = buildings["floor_area_m2"].to_numpy()
    if run.scenario.fire.compartments:
        kept_m2 = burn.compartment_m2(floor_m2, buildings["floors"].to_numpy())
    at_risk_m2 = np.where(buildings["fire_class"].array.codes == FIRE_RESISTIVE, kept_m2, floor_m2)
    columns = {"burnt_share": at_risk_m2 / floor_m2, "at_risk_m2": at_risk_m2, "fireproofed_m2": kept_m2}
    return pd.DataFrame(columns, buildings.index, copy=False)


def lay_out(run: Run, stock: Stock, class_range: bool = False) -> Layout:
    """With ``class_range``, the clusters are also formed for the assumed classes at their best and worst."""
    buildings = classify_buildings(run, stock.frame)
    buildings = joined(buildings, _compartments(run, buildings))
    limit_m = buildings["limit_distance_m"].to_numpy()
    if class_range:
        links, class_cases = link_class_cases(run, stock, buildings)
    else:
        links, class_cases = link_buildings(run, stock, limit_m), {}
    labels = label_clusters(links, limit_m > 0)
    buildings["cluster_id"] = pd.arrays.IntegerArray(labels + 1, labels < 0)
    shapes = outline_clusters(run, stock, labels)
    clusters = _measure_clusters(run, buildings, labels, shapes)
    return Layout(stock, buildings, links, labels, clusters, shapes, class_cases)
