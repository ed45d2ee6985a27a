"""The gain from fireproofing each building."""

import numpy as np
import pandas as pd

from cinderfall.fire.links import Links
from cinderfall.fire.mitigation.gains import retrofit_gains_m2
from cinderfall.fire.mitigation.network import make_network
from cinderfall.runner.context import Run

_BEST = 10
_SHOWN = ("building_id", "cluster_id", "fire_class", "floor_area_m2", "retrofit_gain_m2")


def run_retrofit(run: Run, buildings: pd.DataFrame, links: Links) -> None:
    if "ignition_rate" not in buildings:
        return
    rate = buildings["ignition_rate"].to_numpy()
    gain = retrofit_gains_m2(make_network(links, rate, buildings["floor_area_m2"].to_numpy()))
    gain[np.isnan(rate)] = np.nan
    buildings["retrofit_gain_m2"] = gain
    best = buildings["retrofit_gain_m2"].nlargest(_BEST)
    run.summary["fire"]["best_retrofits"] = run.located(buildings.loc[best.index[best > 0]], _SHOWN)
