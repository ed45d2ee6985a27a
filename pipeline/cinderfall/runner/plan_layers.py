"""The ``plan`` and ``firebreaks`` layers."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from cinderfall.fire.mitigation.firebreaks import Firebreaks
from cinderfall.runner.context import Run
from cinderfall.runner.stock import Stock
from cinderfall_layers.vector import Batch

_FIRST = 10
_SHOWN = ("firebreak_id", "n_buildings", "floor_area_m2", "saved_m2", "cumulative_saved_m2")


def _add_polygons(run: Run, name: str, values: pd.DataFrame, wkb: pa.Array, kind: str) -> None:
    """The type is stated, because an empty plan has no shapes to tell it from."""
    run.add_layer(name, values, lambda: iter([(np.arange(len(values)), Batch(pa.table({}), wkb))]), kind)


def add_plan_layers(run: Run, stock: Stock, before: pd.DataFrame, firebreaks: Firebreaks) -> None:
    """Both layers are in order of priority. ``stock`` is the city after the plan."""
    chosen = np.flatnonzero(firebreaks.rank >= 0)
    chosen = chosen[np.argsort(firebreaks.rank[chosen], kind="stable")]
    plan = stock.frame[["building_id", "floor_area_m2", "p_burn_before", "p_burn", "x", "y"]].take(chosen)
    plan = plan.reset_index(drop=True).assign(
        firebreak_id=firebreaks.rank[chosen].astype(np.int32) + 1,
        action="fireproof",
        fire_class_before=before["fire_class"].array[chosen],
    )
    wkb = stock.wkb(chosen)
    _add_polygons(run, "plan", plan, wkb, stock.geometry_type)

    table = plan.groupby("firebreak_id", as_index=False).agg(
        n_buildings=("x", "size"), floor_area_m2=("floor_area_m2", "sum"), x=("x", "first"), y=("y", "first")
    )
    summary = run.summary["mitigation"]
    table["saved_m2"] = firebreaks.saved_m2
    table["cumulative_buildings"] = table["n_buildings"].cumsum()
    table["cumulative_floor_area_m2"] = table["floor_area_m2"].cumsum()
    table["cumulative_saved_m2"] = table["saved_m2"].cumsum()
    table["remaining_burnt_m2"] = summary["before"]["expected_burnt_m2"] - table["cumulative_saved_m2"]
    footprints = gpd.GeoDataFrame(geometry=shapely.from_wkb(wkb.to_numpy(zero_copy_only=False)))
    shapes = footprints.dissolve(plan["firebreak_id"]).geometry.to_numpy()
    _add_polygons(run, "firebreaks", table, pa.array(shapely.to_wkb(shapes), pa.binary()), "MultiPolygon")
    summary["first_firebreaks"] = run.located(table.head(_FIRST), _SHOWN)
