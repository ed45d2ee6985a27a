"""Building roofs under ash."""

import numpy as np
import pandas as pd

from cinderfall.exposure.attributes import mark_assumed
from cinderfall.fragility.curves import curve
from cinderfall.fragility.roofs import roof_class, roof_failure
from cinderfall.runner.context import Run
from cinderfall.runner.curve_use import drawn_curve, use_curve
from cinderfall.runner.outcome import CurveUse, Outcome
from cinderfall.runner.reading.curves import own_curves
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.summary import RoofsSummary


def roofs_under_ash(run: Run, buildings: pd.DataFrame, load_kpa: np.ndarray) -> Outcome[RoofsSummary]:
    """Each building's ``roof_class`` and ``p_roof_ash``."""
    roofs = pd.DataFrame({"roof_class": (classes := roof_class(buildings))})
    p_fail = roof_failure(load_kpa, classes, run.scenario.ash.roof_dispersion)
    counts = roofs["roof_class"].value_counts(sort=False).to_dict()
    own, uses = own_curves(run), []
    for name, count in counts.items():
        if count and ("roof_ash", name) in own:
            rows = np.flatnonzero(classes == name)
            p_fail[rows], use = use_curve(run, own["roof_ash", name], load_kpa[rows])
            uses.append(use)
        elif count and run.reported:
            uses.append(CurveUse(drawn_curve(curve("roof_ash", name, scenario=run.scenario), count)))
    roofs["p_roof_ash"] = p_fail
    mark_assumed(roofs, "roof", buildings["roof"].isna())
    run.log.assume(
        Text(
            "Roof strength is inferred from structure and roof type. With no roof on record, a concrete "
            "building is taken to have a concrete one; a masonry or unknown building a weak one."
        )
    )
    summary: RoofsSummary = {
        "classes": counts,
        "expected_collapses": roofs["p_roof_ash"].sum(min_count=1),
        "n_no_hazard": roofs["p_roof_ash"].isna().sum(),
    }

    return Outcome(roofs, summary, curves=uses)
