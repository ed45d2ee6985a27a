"""Each tank's curve and chance of failure, and what the user is told about them."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from cinderfall._errors import InputError
from cinderfall.attributes import mark_assumed
from cinderfall.fragility.tanks import Tank, hazus_p_fail
from cinderfall.fragility.tanks.hazus import hazus_lognormal
from cinderfall.runner.context import Run
from cinderfall.runner.curves import MOST_SHOWN
from cinderfall.runner.facility_types import flag_rows
from cinderfall.runner.tank_rows import TAKES_HAZUS, read_anchorage, read_tanks, record_defaults
from cinderfall.runner.tank_study import CLASS_NAMES, TankStudy
from cinderfall_layers.notes import Problem, Text

_NOT_ANALYSED = Problem(Text("the tank could not be analysed", "탱크를 해석할 수 없음"), TAKES_HAZUS)
_MODELS = ("finite_element", "finite_element_synthetic", "hazus_anchored", "hazus_unanchored")
_DAMAGE_KO = {"slight": "경미", "moderate": "보통", "extensive": "심각", "complete": "완파"}


@dataclass(frozen=True)
class _Group:
    """The rows that share a curve."""

    rows: pd.Index
    model: str
    name: Text
    p_fail: Callable[[np.ndarray], np.ndarray]
    lognormal: tuple[float, float]


def _analysed_groups(run: Run, facilities: pd.DataFrame, tanks: pd.Series, study: TankStudy) -> list[_Group]:
    alike: dict[Tank, list[int]] = defaultdict(list)
    for row, tank in tanks.items():
        alike[tank].append(row)
    found = study.curves(list(alike), run.executor, run.progress)
    chosen, groups = run.scenario.tanks.record_class, []
    faults: dict[int, str] = {}
    model, note = _MODELS[0], Text("", "")
    if study.synthetic:
        model, note = _MODELS[1], Text(" (synthetic records)", " (인공지진파)")
    for tank, rows in alike.items():
        if isinstance(curves := found[tank], InputError):
            faults |= dict.fromkeys(rows, str(curves))
        else:
            name = Text(f"Tank {tank}{note.en}", f"탱크 {tank}{note.ko}")
            p_fail = partial(curves.p_fail, record_class=chosen)
            groups.append(_Group(pd.Index(rows), model, name, p_fail, curves.lognormal(chosen)))
    flag_rows(run, facilities, _NOT_ANALYSED, pd.Series(faults, dtype="str"))
    return sorted(groups, key=lambda group: (-len(group.rows), group.lognormal))


def _hazus_groups(run: Run, anchored: pd.Series) -> list[_Group]:
    state, groups = run.scenario.tanks.hazus_damage_state, []
    for fixed, model, name in (
        (True, _MODELS[2], Text("Anchored tank (Hazus)", "정착 탱크 (Hazus)")),
        (False, _MODELS[3], Text("Unanchored tank (Hazus)", "비정착 탱크 (Hazus)")),
    ):
        if len(rows := anchored.index[anchored == fixed]):
            p_fail = partial(hazus_p_fail, anchored=fixed, damage_state=state)
            groups.append(_Group(rows, model, name, p_fail, hazus_lognormal(fixed, state)))
    if groups:
        run.log.assume(
            f"{len(anchored):,} tanks are unanchored or lack usable dimensions. They take Hazus's generic curves, "
            f"on which failure is {state} damage or worse.",
            f"비정착이거나 쓸 수 있는 제원이 없는 탱크 {len(anchored):,}기에는 Hazus의 일반 곡선을 적용했고, "
            f"'{_DAMAGE_KO[state]}' 이상의 손상을 파괴로 보았습니다.",
        )
    return groups


def _describe_analysis(run: Run, study: TankStudy) -> None:
    given = run.scenario.tanks
    chosen = CLASS_NAMES[given.record_class]
    failure = Text("yields or buckles", "항복하거나 좌굴할") if given.buckling else Text("yields", "항복할")
    run.log.assume(
        f"An analysed tank fails when its wall {failure.en}; the curve is for {chosen.en}. The model is linear and "
        "anchored, with one horizontal component and no uplift, roof or pipework.",
        f"해석한 탱크는 벽체가 {failure.ko} 때 파괴된다고 보았습니다(곡선: {chosen.ko}). 선형·정착 모델이며 "
        "수평 1방향만 고려하고 들림, 지붕, 배관은 고려하지 않습니다.",
    )
    if study.synthetic:
        run.log.assume(
            f"Tanks were shaken by {len(study.records)} synthetic records. Give real ones with tanks.records.",
            f"탱크 해석에는 인공지진파 {len(study.records)}개를 사용했습니다. 실제 기록은 tanks.records로 지정하십시오.",
        )
    run.summary["tanks"] |= {
        "synthetic": study.synthetic,
        "record_class": given.record_class,
        "records": [
            {
                "name": r.name,
                "av_ratio": round(r.av_ratio, 3),
                "av_class": r.av_class,
                "synthetic": r.synthetic,
            }
            for r in study.records
        ],
    }


def _show_curves(run: Run, groups: list[_Group]) -> None:
    pga_g = np.linspace(0, 2, 81).round(3)
    run.summary.setdefault("curves", []).extend(
        {
            "hazard": "quake",
            "name": group.name.en,
            "name_ko": group.name.ko,
            "unit": "g",
            "x": pga_g.tolist(),
            "p": group.p_fail(pga_g).round(5).tolist(),
            "n_features": len(group.rows),
        }
        for group in groups
    )


def assess_tanks(run: Run, facilities: pd.DataFrame, rows: pd.DataFrame) -> None:
    """Fill ``p_fail_quake`` and the ``tank_`` columns of ``rows``. One off the PGA map is not analysed."""
    study = TankStudy.of(run.scenario.tanks, run.log)
    anchored = read_anchorage(run, facilities, rows)
    tanks = read_tanks(run, facilities, rows, anchored)
    shaken = rows.index[rows["pga_g"].notna()]
    own = _analysed_groups(run, facilities, tanks[tanks.index.isin(shaken)], study)
    analysed = pd.Index([row for group in own for row in group.rows])
    generic = _hazus_groups(run, anchored[shaken.difference(analysed)])
    record_defaults(run, facilities, analysed)
    mark_assumed(facilities, "tank_curve", facilities.index.isin(shaken.difference(analysed)))

    models, numbers = np.full(len(facilities), -1), np.full((3, len(facilities)), np.nan)
    pga_g = facilities["pga_g"].to_numpy(dtype=float)
    for group in own + generic:
        at = facilities.index.get_indexer(group.rows)
        models[at], numbers[0, at] = _MODELS.index(group.model), group.p_fail(pga_g[at])
        numbers[1, at], numbers[2, at] = group.lognormal
    facilities["tank_model"] = pd.Categorical.from_codes(models, _MODELS)
    facilities["p_fail_quake"], facilities["tank_median_g"], facilities["tank_dispersion"] = numbers

    run.summary["tanks"] = {
        "n_tanks": len(rows),
        "n_designs": len(own),
        "models": facilities["tank_model"].value_counts(sort=False).to_dict(),
    }
    if own:
        _describe_analysis(run, study)
    _show_curves(run, own[: MOST_SHOWN - len(generic)] + generic)
