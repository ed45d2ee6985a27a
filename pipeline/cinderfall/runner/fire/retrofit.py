"""The gain from fireproofing each building."""

import numpy as np
import pandas as pd

from cinderfall.exposure.attributes import joined
from cinderfall.fire.mitigation.gains import retrofit_gains_m2
from cinderfall.runner.context import Run
from cinderfall.runner.fire.layout import Layout
from cinderfall.runner.layers import located
from cinderfall.runner.outcome import Outcome
from cinderfall_layers.output.summary import FireSummary

_BEST = 10
_SHOWN = ("building_id", "cluster_id", "fire_class", "floor_area_m2", "retrofit_gain_m2")


def retrofit_gains(run: Run, layout: Layout, rate: np.ndarray) -> Outcome[FireSummary]:
    """Each building's ``retrofit_gain_m2``."""
    gain = retrofit_gains_m2(layout.network(rate))
    gain[np.isnan(rate)] = np.nan
    gains = pd.DataFrame({"retrofit_gain_m2": gain}, copy=False)
    best = gains["retrofit_gain_m2"].nlargest(_BEST)
    rows = joined(layout.buildings, gains).loc[best.index[best > 0]]
    return Outcome(gains, {"best_retrofits": located(run, rows, _SHOWN)})
