"""Failure of greenhouses and sheds under their loads, and the facilities' part of the summary."""

import pandas as pd

from cinderfall.fragility.ash import fosm_failure
from cinderfall.runner.context import Run

_WORST = 10


def run_loads(run: Run, facilities: pd.DataFrame) -> None:
    if "ash_kpa" in facilities:
        ash = run.scenario.ash
        facilities["p_fail_ash"] = fosm_failure(
            facilities["ash_kpa"].to_numpy(),
            facilities["resistance_kpa"].to_numpy(),
            ash.resistance_cov,
            ash.load_cov,
        )
        run.log.assume(
            "Greenhouses and sheds collapse at twice their design load. Tanks have no ash model.",
            "온실과 축사는 설계하중의 2배에서 붕괴한다고 보았습니다. 탱크에는 화산재 모델이 없습니다.",
        )


def summarise_facilities(run: Run, facilities: pd.DataFrame) -> None:
    summary = run.summary["facilities"]
    summary["kinds"] = facilities["kind"].value_counts(sort=False).to_dict()
    summary["failures"] = {}
    for column in facilities.filter(regex="^p_fail_"):
        worst = facilities.loc[facilities[column].dropna().nlargest(_WORST).index]
        summary["failures"][column.removeprefix("p_fail_")] = {
            "expected": facilities[column].sum(min_count=1),
            "n_assessed": facilities[column].count(),
            "n_unknown": facilities[column].isna().sum(),
            "worst": run.located(worst, ("facility_id", "facility_type", column)),
        }
