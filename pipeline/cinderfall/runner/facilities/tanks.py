"""Tanks under shaking."""

import numpy as np
import pandas as pd

from cinderfall.runner.context import Run
from cinderfall.runner.outcome import Outcome
from cinderfall.runner.reading.curves import has_own_curve
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.summary import Summary


def tank_failure(run: Run, facilities: pd.DataFrame, pga_g: pd.Series | None) -> Outcome[Summary]:
    """``p_fail_quake`` and the ``tank_`` columns. ``pga_g`` is None where the run's only shaking is PGV."""
    found = pd.DataFrame(index=facilities.index)
    if pga_g is None:
        if count := (facilities["kind"] == "tank").sum():
            run.log.warn(
                Text(
                    "Tanks not assessed for shaking, since their curves need PGA and not PGV: {count:,}. Add --pga.",
                    count=count,
                )
            )
        return Outcome(found, {})
    facilities = facilities.assign(pga_g=pga_g)
    tanks = facilities[(facilities["kind"] == "tank") & ~has_own_curve(run, facilities, "pga")]
    if len(tanks):
        from cinderfall.runner.facilities.tank_risk import (
            assess_tanks,  # a run without tanks need not load the model
        )

        return assess_tanks(run, facilities, tanks)
    return Outcome(found.assign(p_fail_quake=np.nan), {})
