"""Damage to buildings from the shaking itself."""

import pandas as pd

from cinderfall.fire.intensity import Shaking
from cinderfall.fragility.shaking import damage_curve, damage_probabilities
from cinderfall.runner.context import Run


def shaking_at(frame: pd.DataFrame) -> Shaking:
    return Shaking(
        *(frame[name].to_numpy() if name in frame else None for name in ("pga_g", "pgv_cms", "p_collapse"))
    )


def run_damage(run: Run, buildings: pd.DataFrame) -> None:
    settings = run.scenario.damage
    buildings["damage_curve"] = curve = damage_curve(
        buildings, settings.concrete_type, settings.unknown_structure
    )
    chances = damage_probabilities(shaking_at(buildings).pga_g, curve, settings.dispersion)
    summary = run.summary["damage"] = {}
    for name in list(chances):
        buildings[name] = chances.pop(name)
        summary[name.replace("p_", "expected_", 1)] = buildings[name].sum(min_count=1)
    counts = buildings["damage_curve"].value_counts(sort=False)
    summary |= {"n_no_hazard": buildings["p_collapse"].isna().sum(), "curves": counts[counts > 0].to_dict()}

    run.log.assume(
        "Shaking damage follows the Hazus curves for a large earthquake in the western United States, which "
        "probably overstate damage in Korea. A building with no approval date is taken to have no seismic design.",
        "지진동 피해는 미국 서부의 대규모 지진을 전제로 한 Hazus 취약도 곡선을 따르므로 국내 피해를 과대평가할 "
        "가능성이 큽니다. 사용승인일이 없는 건물은 내진설계가 되지 않은 것으로 보았습니다.",
    )
    if (buildings["structure"] == "unknown").any():
        run.log.assume(
            f"For shaking damage, an unknown structure is {settings.unknown_structure} under four storeys and "
            "concrete from four.",
            f"지진동 피해 계산에서 구조 미상 건물은 3층 이하이면 {settings.unknown_structure}, 4층 이상이면 "
            "콘크리트조로 보았습니다.",
        )
    if "pga_g" not in buildings:
        run.log.assume(
            "No PGA was given. Where a model needs it, it is the PGA of the same intensity as the PGV (Worden 2012).",
            "PGA가 없어, 필요한 경우 PGV와 진도가 같은 PGA로 환산했습니다(Worden 2012).",
        )
