"""Building roofs under ash."""

import numpy as np
import pandas as pd

from cinderfall.attributes import mark_assumed
from cinderfall.fragility.curves import curve
from cinderfall.fragility.roofs import roof_class, roof_failure
from cinderfall.runner.context import Run
from cinderfall.runner.curves import own_curves, show_curve, use_curve


def run_roofs(run: Run, buildings: pd.DataFrame) -> None:
    if "ash_kpa" not in buildings:
        return
    buildings["roof_class"] = classes = roof_class(buildings)
    load_kpa = buildings["ash_kpa"].to_numpy()
    p_fail = roof_failure(load_kpa, classes, run.scenario.ash.roof_dispersion)
    counts = buildings["roof_class"].value_counts(sort=False).to_dict()
    own = own_curves(run)
    for name, count in counts.items():
        if count and ("roof_ash", name) in own:
            rows = np.flatnonzero(classes == name)
            p_fail[rows] = use_curve(run, own["roof_ash", name], load_kpa[rows])
        elif count:
            show_curve(run, curve("roof_ash", name, scenario=run.scenario), count)
    buildings["p_roof_ash"] = p_fail
    mark_assumed(buildings, "roof", buildings["roof"].isna())
    run.log.assume(
        "Roof strength is inferred from structure and roof type. With no roof on record, a concrete building "
        "is taken to have a concrete one; a masonry or unknown building a weak one.",
        "지붕 강도는 구조와 지붕 종류로 추정했습니다. 지붕 정보가 없으면 콘크리트 건물은 콘크리트 지붕으로, "
        "조적조와 구조 미상 건물은 약한 지붕으로 보았습니다.",
    )
    run.summary["roofs"] = {
        "classes": counts,
        "expected_collapses": buildings["p_roof_ash"].sum(min_count=1),
        "n_no_hazard": buildings["p_roof_ash"].isna().sum(),
    }
