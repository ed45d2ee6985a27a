"""Each tank's curve and chance of failure, and what the user is told about them."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from cinderfall.exposure.attributes import mark_assumed
from cinderfall.fragility.tanks import Tank, hazus_p_fail
from cinderfall.fragility.tanks.hazus import hazus_lognormal
from cinderfall.runner.context import Run
from cinderfall.runner.curve_use import MOST_SHOWN
from cinderfall.runner.facilities.tank_rows import TAKES_HAZUS, read_anchorage, read_tanks, record_defaults
from cinderfall.runner.facilities.tank_study import CLASS_NAMES, TankStudy
from cinderfall.runner.outcome import CurveUse, Outcome
from cinderfall.runner.reading.facility_types import flag_rows
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import CORRECT_THE_ROWS, Problem
from cinderfall_layers.output.summary import DrawnCurve, Summary, TanksSummary

_NOT_ANALYSED = Problem(Text("the tank could not be analysed"), TAKES_HAZUS, CORRECT_THE_ROWS)
_MODELS = ("finite_element", "finite_element_synthetic", "hazus_anchored", "hazus_unanchored")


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
    found = run.memo
    found |= study.curves([tank for tank in alike if tank not in found], run.executor, run.progress)
    chosen, groups = run.scenario.tanks.record_class, []
    faults: dict[int, str] = {}
    model = _MODELS[study.synthetic]
    for tank, rows in alike.items():
        if isinstance(curves := found[tank], InputError):
            faults |= dict.fromkeys(rows, str(curves))
        else:
            name = (
                Text("Tank {tank} (synthetic records)", tank=tank)
                if study.synthetic
                else Text("Tank {tank}", tank=tank)
            )
            p_fail = partial(curves.p_fail, record_class=chosen)
            groups.append(_Group(pd.Index(rows), model, name, p_fail, curves.lognormal(chosen)))
    flag_rows(run, facilities, _NOT_ANALYSED, pd.Series(faults, dtype="str"))
    return sorted(groups, key=lambda group: (-len(group.rows), group.lognormal))


def _hazus_groups(run: Run, anchored: pd.Series) -> list[_Group]:
    state, groups = run.scenario.tanks.hazus_damage_state, []
    for fixed, model, name in (
        (True, _MODELS[2], Text("Anchored tank (Hazus)")),
        (False, _MODELS[3], Text("Unanchored tank (Hazus)")),
    ):
        if len(rows := anchored.index[anchored == fixed]):
            p_fail = partial(hazus_p_fail, anchored=fixed, damage_state=state)
            groups.append(_Group(rows, model, name, p_fail, hazus_lognormal(fixed, state)))
    if groups:
        run.log.assume(
            Text(
                "{n_anchored:,} tanks are unanchored or lack usable dimensions. They take Hazus's generic curves, "
                "on which failure is {state:term} damage or worse.",
                n_anchored=len(anchored),
                state=state,
            )
        )
    return groups


def _describe_analysis(run: Run, study: TankStudy, counts: TanksSummary) -> TanksSummary:
    given = run.scenario.tanks
    chosen = CLASS_NAMES[given.record_class]
    failure = Text("yields or buckles") if given.buckling else Text("yields")
    run.log.assume(
        Text(
            "An analysed tank fails when its wall {failure}; the curve is for {chosen}. The model is linear "
            "and anchored, with one horizontal component and no uplift, roof or pipework.",
            failure=failure,
            chosen=chosen,
        )
    )
    if study.synthetic:
        run.log.assume(
            Text(
                "Tanks were shaken by {n_records} synthetic records. Give real ones with tanks.records.",
                n_records=len(study.records),
            )
        )
    return {
        **counts,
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


def _drawn(group: _Group) -> DrawnCurve:
    pga_g = np.linspace(0, 2, 81).round(3)
    return {
        "hazard": "quake",
        "name": group.name,
        "name_ko": group.name.say("ko"),
        "unit": "g",
        "x": pga_g.tolist(),
        "p": group.p_fail(pga_g).round(5).tolist(),
        "n_features": len(group.rows),
    }


def assess_tanks(run: Run, facilities: pd.DataFrame, rows: pd.DataFrame) -> Outcome[Summary]:
    """``p_fail_quake`` and the ``tank_`` columns of ``rows``. One off the PGA map is not analysed."""
    study = TankStudy.of(run.scenario.tanks, run.log)
    found = pd.DataFrame(index=facilities.index)
    anchored = read_anchorage(run, facilities, rows, found)
    tanks = read_tanks(run, facilities, rows, anchored)
    shaken = rows.index[rows["pga_g"].notna()]
    own = _analysed_groups(run, facilities, tanks[tanks.index.isin(shaken)], study)
    analysed = pd.Index([row for group in own for row in group.rows])
    generic = _hazus_groups(run, anchored[shaken.difference(analysed)])
    record_defaults(run, facilities, analysed, found)
    mark_assumed(found, "tank_curve", facilities.index.isin(shaken.difference(analysed)))

    models, numbers = np.full(len(facilities), -1), np.full((3, len(facilities)), np.nan)
    pga_g = facilities["pga_g"].to_numpy(dtype=float)
    for group in own + generic:
        at = facilities.index.get_indexer(group.rows)
        models[at], numbers[0, at] = _MODELS.index(group.model), group.p_fail(pga_g[at])
        numbers[1, at], numbers[2, at] = group.lognormal
    found["tank_model"] = pd.Categorical.from_codes(models, _MODELS)
    found["p_fail_quake"], found["tank_median_g"], found["tank_dispersion"] = numbers

    summary: TanksSummary = {
        "n_tanks": len(rows),
        "n_designs": len(own),
        "models": found["tank_model"].value_counts(sort=False).to_dict(),
    }
    if own:
        summary = _describe_analysis(run, study, summary)
    shown = own[: MOST_SHOWN - len(generic)] + generic
    return Outcome(found, {"tanks": summary}, curves=[CurveUse(_drawn(group)) for group in shown])
