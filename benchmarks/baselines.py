"""What a run is measured against: ``python -m benchmarks.baselines floor|bare|recipe SOURCE FOLDER``."""

import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyogrio


def floor(source: str, folder: str) -> None:
    """Read the layer, add 20 columns and write a GeoPackage, with pyogrio and Arrow."""
    buildings = pyogrio.read_dataframe(source, use_arrow=True)
    rng = np.random.default_rng(0)
    buildings = buildings.assign(**{f"column_{k}": rng.random(len(buildings)) for k in range(20)})
    pyogrio.write_dataframe(buildings, Path(folder, "floor.gpkg"), use_arrow=True)


def bare_floor(source: str, folder: str) -> None:
    """The same through Arrow tables alone: the shapes pass as bytes and are never looked at."""
    meta, table = pyogrio.read_arrow(source)
    rng = np.random.default_rng(0)
    for k in range(20):
        table = table.append_column(f"column_{k}", [rng.random(len(table))])
    layer = {name: meta[name] for name in ("geometry_name", "geometry_type", "crs")}
    pyogrio.write_arrow(table, Path(folder, "floor.gpkg"), **layer)


def buffer_and_join(shapes: gpd.GeoSeries, limit_m: np.ndarray) -> np.ndarray:
    """The cluster of each building that can burn, from buffers and a spatial join."""
    from scipy.sparse import coo_array, csgraph  # not part of the floor's start-up

    zones = gpd.GeoDataFrame(geometry=shapes[limit_m > 0].buffer(limit_m[limit_m > 0] / 2).values)
    pairs = zones.sjoin(zones)
    graph = coo_array((np.ones(len(pairs)), (pairs.index, pairs["index_right"])), shape=(len(zones),) * 2)
    return csgraph.connected_components(graph, directed=False)[1]


def recipe(source: str, folder: str) -> None:
    """Clusters and their burn probability in plain GeoPandas: no outlines, spread, damage or report."""
    buildings = gpd.read_file(source)
    buildings.geometry = buildings.make_valid()
    floors = (buildings["measuredHeight"] / 3).round().clip(lower=1)
    limit_m = np.where(floors < 4, 6 * (np.sqrt(buildings.area) / 10) ** 0.322, 0)
    buildings.loc[limit_m > 0, "cluster_id"] = buffer_and_join(buildings.geometry, limit_m)
    rate = (0.581895 * 0.3**2 - 0.029444 * 0.3) * buildings.area * floors / 92_903.04
    buildings["p_burn"] = 1 - np.exp(-rate.groupby(buildings["cluster_id"]).transform("sum").fillna(rate))
    buildings.to_file(Path(folder, "recipe.gpkg"))


if __name__ == "__main__":
    {"floor": floor, "bare": bare_floor, "recipe": recipe}[sys.argv[1]](*sys.argv[2:])
