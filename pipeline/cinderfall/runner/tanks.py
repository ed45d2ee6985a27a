"""Tanks under shaking."""

import numpy as np
import pandas as pd

from cinderfall.runner.context import Run
from cinderfall.runner.curves import has_own_curve


def run_tanks(run: Run, facilities: pd.DataFrame) -> None:
    if "pga_g" not in facilities:
        return
    facilities["p_fail_quake"] = np.nan
    tanks = facilities[(facilities["kind"] == "tank") & ~has_own_curve(run, facilities, "pga")]
    if len(tanks):
        from cinderfall.runner.tank_risk import assess_tanks  # a run without tanks need not load the model

        assess_tanks(run, facilities, tanks)
