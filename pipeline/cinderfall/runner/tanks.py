"""Tanks under shaking."""

import numpy as np
import pandas as pd

from cinderfall.runner.context import Run
from cinderfall.runner.curves import has_own_curve


def run_tanks(run: Run, facilities: pd.DataFrame) -> None:
    if "pga_g" not in facilities:
        if "pgv" in run.hazards and (count := (facilities["kind"] == "tank").sum()):
            run.log.warn(
                f"Tanks not assessed for shaking, since their curves need PGA and not PGV: {count:,}. Add --pga.",
                f"탱크 취약도에는 PGV가 아닌 PGA가 필요해 탱크 {count:,}기의 지진 파괴는 평가하지 않았습니다. "
                "--pga를 지정하십시오.",
            )
        return
    facilities["p_fail_quake"] = np.nan
    tanks = facilities[(facilities["kind"] == "tank") & ~has_own_curve(run, facilities, "pga")]
    if len(tanks):
        from cinderfall.runner.tank_risk import assess_tanks  # a run without tanks need not load the model

        assess_tanks(run, facilities, tanks)
