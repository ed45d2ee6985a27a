"""The simulation's own layers: when given fires arrive, and where fire crosses streets."""

import numpy as np
import pandas as pd
import pyarrow as pa

from cinderfall.fire.simulation.estimate import Estimate, GivenFires, Trial
from cinderfall.runner.context import Run
from cinderfall.runner.fire.layout import Layout
from cinderfall.runner.layers import batch_layer
from cinderfall_layers.output.layer import Layer
from cinderfall_layers.vector.slices import Batch

LEAST_ANIMATED = 0.1
_MOST_CROSSINGS = 200


def arrival_layer(run: Run, layout: Layout, fires: GivenFires, found: Estimate) -> Layer:
    """The buildings with a fair chance of burning, at their mean time of ignition in the runs that burn them."""
    minutes = found.minutes / found.spread.clip(1e-300)
    minutes[fires.origins] = 0
    members = np.flatnonzero(found.p >= LEAST_ANIMATED)
    members = members[np.argsort(minutes[members], kind="stable")]
    burnt = layout.buildings.take(members).reset_index(drop=True)
    burnt = burnt.assign(arrival_min=minutes[members], p_burn_sim=found.p[members])
    start = np.datetime64(run.scenario.fire.start_time, "ms")
    burnt["arrival_time"] = start + np.round(minutes[members] * 60).astype("timedelta64[s]")
    return batch_layer(run, "arrival", burnt, Batch(pa.table({}), layout.stock.wkb(members)))


def crossings_of(layout: Layout, trial: Trial, found: Estimate) -> pd.DataFrame:
    """Where flames pass from one cluster to another, the costliest first: one row for each two clusters.

    The row stands at the gap that is crossed most often, and sums all the crossings in that direction.
    """
    town, labels = trial.ground.town, layout.labels
    ways = found.ways.reindex(columns=["source", "target", "fires", "beyond"]).astype(
        {"source": int, "target": int}
    )
    ways = ways.assign(near=labels[ways["source"]], far=labels[ways["target"]])
    ways = ways[ways["near"] != ways["far"]].sort_values("fires", ascending=False, kind="stable")
    sums = {"source": "first", "target": "first", "fires": "sum", "beyond": "sum"}
    worst = ways.groupby(["near", "far"]).agg(sums).nlargest(_MOST_CROSSINGS, "beyond")
    source, target = worst["source"].to_numpy(), worst["target"].to_numpy()
    pairs, wanted = (
        np.minimum(i, j).astype(np.int64) * len(labels) + np.maximum(i, j)
        for i, j in ((town.links.i, town.links.j), (source, target))
    )
    ids = layout.buildings["building_id"]
    return pd.DataFrame(
        {
            "crossing_id": np.arange(len(worst), dtype=np.int32) + 1,
            "address": layout.buildings["address"].take(target).array,
            "from_building": ids.take(source).array,
            "to_building": ids.take(target).array,
            "gap_m": town.links.gap_m[np.searchsorted(pairs, wanted)],
            "expected_crossings": worst["fires"].to_numpy(),
            "burnt_beyond": worst["beyond"].to_numpy(),
            "x": (town.x[source] + town.x[target]) / 2,
            "y": (town.y[source] + town.y[target]) / 2,
        }
    )
