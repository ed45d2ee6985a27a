"""Each facility's catalogue type and design values."""

import numpy as np
import pandas as pd

from cinderfall._errors import InputError
from cinderfall.attributes import mark_assumed
from cinderfall.fragility.catalogue import catalogue, catalogue_ids, greenhouse_resistance_kpa
from cinderfall.runner.context import Run
from cinderfall_layers.notes import TREATED_AS_UNKNOWN, Finding, Problem, Text

_NO_TYPE = Problem(
    Text("facility type is missing or not in the catalogue", "시설 규격이 없거나 목록에 없음"),
    Text("kept, with NULL probabilities", "확률을 NULL로 두고 유지"),
)
_NOT_POSITIVE = Problem(Text("design_snow_mm is negative", "design_snow_mm 값이 음수"), TREATED_AS_UNKNOWN)
_SHED_DEPTH = Problem(
    Text("design_snow_mm is given for a shed", "축사에 design_snow_mm 값이 있음"),
    Text("ignored; the shed's type decides", "무시하고 축사 유형의 값을 사용"),
)


def _default_type(run: Run, kind: str) -> str:
    name = getattr(run.scenario.facilities, f"default_{kind}")
    standard = catalogue().query("kind == @kind and resistance_kpa > 0").index
    if (found := catalogue_ids(pd.Series([name]))[0]) not in standard:
        raise InputError(
            f"facilities.default_{kind} cannot be {name!r}.", f"Choose from {', '.join(standard)}."
        )
    return found


def resolve_types(run: Run, frame: pd.DataFrame) -> None:
    """Set ``facility_type``, ``kind``, ``design_snow_mm`` and ``resistance_kpa``.

    A greenhouse's own design depth wins over its type's, and makes a facility of no known type a greenhouse.
    """

    def flag(problem: Problem, rows: pd.Series, column: str) -> None:
        finding = Finding(problem, np.flatnonzero(rows), frame.loc[rows, column].to_numpy())
        run.log.flag("facilities", frame, "facility_id", finding)

    flag(_NOT_POSITIVE, frame["design_snow_mm"] < 0, "design_snow_mm")
    depth = frame["design_snow_mm"].where(frame["design_snow_mm"] > 0)
    types = catalogue_ids(frame["facility_type"])
    types = types.mask(types.isna() & depth.notna(), "greenhouse")
    flag(_NO_TYPE, types.isna(), "facility_type")
    for kind, vague in (("greenhouse", (types == "greenhouse") & depth.isna()), ("shed", types == "shed")):
        types = types.mask(vague, default := _default_type(run, kind))
        mark_assumed(frame, "facility_type", vague)
        if vague.any():
            run.log.assume(
                f"{vague.sum():,} facilities known only as a {kind} were given the type {default}.",
                f"규격을 알 수 없는 시설({kind}) {vague.sum():,}개는 {default} 규격으로 보았습니다.",
            )

    frame["facility_type"] = pd.Categorical(types)
    standard = catalogue().reindex(types).reset_index()
    frame["kind"] = pd.Categorical(standard["kind"], ["greenhouse", "shed", "tank"])
    flag(_SHED_DEPTH, (frame["kind"] == "shed") & depth.notna(), "design_snow_mm")
    frame["design_snow_mm"] = depth.where(frame["kind"] == "greenhouse").fillna(standard["design_snow_mm"])
    frame["resistance_kpa"] = pd.Series(greenhouse_resistance_kpa(frame["design_snow_mm"])).fillna(
        standard["resistance_kpa"]
    )
