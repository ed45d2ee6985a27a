"""The ``plan`` and ``firebreaks`` layers."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from cinderfall.exposure.attributes import joined
from cinderfall.fire.mitigation.firebreaks import Firebreaks
from cinderfall.runner.context import Run
from cinderfall.runner.engine.stock import Stock
from cinderfall.runner.layers import batch_layer, located
from cinderfall.runner.places import group_places
from cinderfall_layers.output.layer import Layer
from cinderfall_layers.output.summary import Located
from cinderfall_layers.registers.places import PLACE
from cinderfall_layers.vector.slices import Batch

_FIRST = 10
_KEPT = (
    "building_id", "model_structure", "model_floors", "model_use", "footprint_m2", "floor_area_m2",
    "p_burn_before", "p_burn", "x", "y",
)  # fmt: skip
_SHOWN = (
    "firebreak_id",
    "n_buildings",
    "floor_area_m2",
    "saved_m2",
    "cumulative_saved_m2",
    "saved_sim_m2",
    "p_jumped",
    "cost",
    "benefit",
    "benefit_cost_ratio",
)


def plan_layers(
    run: Run,
    stock: Stock,
    before: pd.DataFrame,
    after: pd.DataFrame,
    firebreaks: Firebreaks,
    burnt_m2: float,
    worth: pd.DataFrame,
) -> tuple[Layer, Layer]:
    """Both layers, in order of priority. ``burnt_m2`` is the expected loss before the plan.

    ``worth`` has more columns for the firebreaks, or none.
    """
    chosen = np.flatnonzero(firebreaks.rank >= 0)
    chosen = chosen[np.argsort(firebreaks.rank[chosen], kind="stable")]
    plan = after[[*PLACE, *_KEPT]].take(chosen)
    plan = plan.reset_index(drop=True).assign(
        firebreak_id=firebreaks.rank[chosen].astype(np.int32) + 1,
        action="fireproof",
        fire_class_before=before["fire_class"].array[chosen],
    )
    wkb = stock.wkb(chosen)

    largest_first = plan.sort_values("footprint_m2", ascending=False, kind="stable")
    table = largest_first.groupby("firebreak_id", as_index=False).agg(
        n_buildings=("x", "size"), floor_area_m2=("floor_area_m2", "sum"), x=("x", "first"), y=("y", "first")
    )
    table[list(PLACE)] = group_places(plan, firebreaks.rank[chosen], len(table))
    table["saved_m2"] = firebreaks.saved_m2
    table["cumulative_buildings"] = table["n_buildings"].cumsum()
    table["cumulative_floor_area_m2"] = table["floor_area_m2"].cumsum()
    table["cumulative_saved_m2"] = table["saved_m2"].cumsum()
    table["remaining_burnt_m2"] = burnt_m2 - table["cumulative_saved_m2"]
    footprints = gpd.GeoDataFrame(geometry=shapely.from_wkb(wkb.to_numpy(zero_copy_only=False)))
    shapes = footprints.dissolve(plan["firebreak_id"]).geometry.to_numpy()
    outlines = Batch(pa.table({}), pa.array(shapely.to_wkb(shapes), pa.binary()))
    return (
        batch_layer(run, "plan", plan, Batch(pa.table({}), wkb), stock.geometry_type),
        batch_layer(run, "firebreaks", joined(table, worth), outlines, "MultiPolygon"),
    )


def first_firebreaks(run: Run, firebreaks: Layer) -> list[Located]:
    return located(run, firebreaks.values.head(_FIRST), _SHOWN)
