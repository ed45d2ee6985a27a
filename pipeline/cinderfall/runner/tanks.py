"""Tanks under shaking."""

import numpy as np
import pandas as pd

from cinderfall.runner.context import Run


def run_tanks(run: Run, facilities: pd.DataFrame) -> None:
    if "pga_g" not in facilities:
        return
    facilities["p_fail_quake"] = np.nan
    if (facilities["kind"] == "tank").any():
        from cinderfall.runner.tank_risk import assess_tanks  # a run without tanks need not load the model

        assess_tanks(run, facilities)
