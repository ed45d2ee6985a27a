"""Failure of greenhouses and sheds under their loads, and the facilities' part of the summary."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from cinderfall.attributes import mark_assumed
from cinderfall.fragility.curves import design_curve
from cinderfall.fragility.loads import under_ash, under_snow, under_wind
from cinderfall.runner.context import Run
from cinderfall.runner.curves import MOST_SHOWN, has_own_curve, show_curve
from cinderfall.runner.facility_types import flag_rows, plausible
from cinderfall.runner.stations import StationWind
from cinderfall.scenario.loads import read_connection, read_terrain
from cinderfall_layers.notes import TREATED_AS_UNKNOWN, Problem, Text

_WORST = 10
_NO_DESIGN_WIND = Problem(
    Text("no design wind speed", "설계 풍속 없음"),
    Text(
        "p_fail_wind left NULL; see wind.design_wind_ms", "p_fail_wind를 NULL로 둠(wind.design_wind_ms 참조)"
    ),
)


def _filled(
    frame: pd.DataFrame, column: str, values: pd.Series, default: float, used: pd.Series
) -> pd.Series:
    mark_assumed(frame, column, used & values.isna())
    return values.fillna(default)


def _choices(
    run: Run, frame: pd.DataFrame, column: str, read: Callable[[str], Any], default: Any, used: pd.Series
) -> pd.Categorical:
    """Each row's own choice as ``read`` understands it, or else the default."""

    def understood(text: str) -> Any:
        try:
            return read(text)
        except ValueError:
            return None

    codes, texts = pd.factorize(frame[column])
    choices = [*map(understood, texts), None]
    unknown = used & np.array([choice is None for choice in choices])[codes]
    issue = Text(f"{column} is not understood", f"{column} 값을 해석할 수 없음")
    flag_rows(run, frame, Problem(issue, TREATED_AS_UNKNOWN), frame[column][unknown & (codes >= 0)])
    mark_assumed(frame, column, unknown)
    chosen, distinct = pd.factorize(pd.Series([default if c is None else c for c in choices], dtype=object))
    return pd.Categorical.from_codes(chosen[codes], distinct)


def _show_commonest(run: Run, hazard: str, design: pd.DataFrame, used: pd.Series, storm: Any = None) -> None:
    """For each of the commonest types, the curve of its middle member."""
    strength = "design_wind_ms" if hazard == "wind" else "resistance_kpa"
    codes = np.where(used, design["facility_type"].cat.codes, -1)
    counts = np.bincount(codes + 1)[1:]
    for code in np.argsort(-counts, kind="stable")[: min(MOST_SHOWN, np.count_nonzero(counts))]:
        rows = np.flatnonzero(codes == code)
        rows = rows[:: 1 + len(rows) // 1000]
        keys = [design[column].to_numpy()[rows] for column in ("length_m", strength) if column in design]
        middle = design.take([rows[np.lexsort(keys)[len(rows) // 2]]])
        name = design["facility_type"].cat.categories[code]
        if hazard == "snow" and middle["kind"].iloc[0] == "greenhouse":
            name += f" ({middle['length_m'].iloc[0]:.0f} m)"
        show_curve(run, design_curve(hazard, name, middle, run.scenario, storm), counts[code])


def _ash(run: Run, frame: pd.DataFrame) -> None:
    design = frame[["facility_type", "kind", "resistance_kpa"]]
    frame["p_fail_ash"] = under_ash(frame["ash_kpa"].to_numpy(), design, run.scenario.ash)
    _show_commonest(run, "ash", design, frame["p_fail_ash"].notna() & ~has_own_curve(run, frame, "ash"))
    run.log.assume(
        "Greenhouses and sheds collapse at twice their design load. Tanks have no ash model.",
        "온실과 축사는 설계하중의 2배에서 붕괴한다고 보았습니다. 탱크에는 화산재 모델이 없습니다.",
    )
    if "roofs" in run.summary:
        run.log.assume(
            "Under ash, a greenhouse or shed that is also among the buildings counts both as a roof and as a "
            "facility, so do not add those two totals or their losses.",
            "건물 자료에도 들어 있는 온실과 축사는 화산재 피해에서 지붕과 시설 양쪽에 집계되므로, 두 합계나 손실액을 "
            "더하지 마십시오.",
        )


def _snow(run: Run, frame: pd.DataFrame) -> None:
    snow, modelled = run.scenario.snow, ~has_own_curve(run, frame, "snow")
    houses = (frame["kind"] == "greenhouse") & modelled
    length = plausible(run, frame, "length_m", houses)
    length = length.fillna(frame["footprint_length_m"].where(frame["footprint_length_m"] > 0))
    spacing = plausible(run, frame, "rafter_spacing_m", houses)
    design = frame[["facility_type", "kind", "resistance_kpa", "design_snow_mm"]].assign(
        length_m=_filled(frame, "length_m", length, snow.length_m, houses),
        rafter_spacing_m=_filled(frame, "rafter_spacing_m", spacing, snow.rafter_spacing_m, houses),
        connection=_choices(run, frame, "connection", read_connection, snow.connection, houses),
    )
    frame["p_fail_snow"] = under_snow(frame["snow_mm"].to_numpy(), design, snow)
    _show_commonest(run, "snow", design, frame["p_fail_snow"].notna() & modelled)
    run.log.assume(
        f"Snow weighs {snow.density:g} kg/m³. A greenhouse fails when any one of its frames does, and the mean frame "
        f"carries twice the design snow load. Unless it gives its own, its frames are {snow.rafter_spacing_m:g} m "
        f"apart and their connection is {snow.connection}. Tanks have no snow model.",
        f"눈의 밀도는 {snow.density:g} kg/m³로 보았습니다. 온실은 서까래 골조가 하나라도 무너지면 파괴된 것으로 보며, "
        f"골조의 평균 내력은 설계 적설하중의 2배입니다. 값이 없으면 서까래 간격은 {snow.rafter_spacing_m:g} m, "
        f"연결 조건은 {snow.connection}입니다. 탱크에는 적설 모델이 없습니다.",
    )
    if count := (houses & length.isna()).sum():
        run.log.assume(
            f"{count:,} greenhouses have neither length_m nor a footprint, and were taken as {snow.length_m:g} m long.",
            f"길이(length_m)와 외곽선이 모두 없는 온실 {count:,}동은 길이를 {snow.length_m:g} m로 보았습니다.",
        )


def _wind(run: Run, frame: pd.DataFrame) -> None:
    wind, modelled = run.scenario.wind, ~has_own_curve(run, frame, "wind")
    if wind.design_wind_ms is not None:
        lacking = frame["kind"].isin(["greenhouse", "shed"]) & frame["design_wind_ms"].isna() & modelled
        frame["design_wind_ms"] = frame["design_wind_ms"].mask(lacking, wind.design_wind_ms)
        mark_assumed(frame, "design_wind_ms", lacking)
    used = frame["design_wind_ms"].notna() & modelled
    design = frame[["facility_type", "design_wind_ms"]].assign(
        height_m=_filled(frame, "height_m", plausible(run, frame, "height_m", used), wind.height_m, used),
        terrain=_choices(run, frame, "terrain", read_terrain, wind.terrain, used),
    )
    station = hazard if isinstance(hazard := run.hazards.get("wind"), StationWind) else None
    storm = station.storm if station else None
    frame["p_fail_wind"] = under_wind(frame["wind_ms"].to_numpy(), design, wind, storm)
    _show_commonest(run, "wind", design, frame["p_fail_wind"].notna() & modelled, storm)
    run.log.count("facilities", _NO_DESIGN_WIND, int((modelled & ~used).sum()))
    ratio = np.sqrt(wind.failure_coefficient)
    run.log.assume(
        f"A facility fails when a gust passes {ratio:.3g} times its design wind speed; one without a design speed is "
        f"not assessed. Unless it gives its own, it stands in terrain {wind.terrain} and is {wind.height_m:g} m high.",
        f"순간풍속이 설계 풍속의 {ratio:.3g}배를 넘으면 파괴된다고 보았으며, 설계 풍속이 없는 시설은 평가하지 않았습니다. "
        f"값이 없으면 지표면조도는 {wind.terrain}, 높이는 {wind.height_m:g} m입니다.",
    )
    if station is None:
        run.log.assume(
            f"The wind is the mean speed at 10 m over open terrain (C), not the peak gust, "
            f"and lasts {wind.duration_s / 60:g} min.",
            f"풍속은 최대순간풍속이 아닌 지표면조도 C, 높이 10 m의 평균풍속이며 "
            f"{wind.duration_s / 60:g}분간 지속된다고 보았습니다.",
        )
    elif station.gusty is not None:
        gusty = under_wind(frame["wind_ms"].to_numpy() * station.gusty[0], design, wind, station.gusty[1])
        ours, theirs = frame["p_fail_wind"][used].sum(), np.nansum(gusty[used])
        run.summary["stations"]["wind"]["expected_with_profile_turbulence"] = theirs
        run.log.warn(
            f"The record's own turbulence gives {ours:.3g} expected wind failures; the design code's, which includes "
            f"gusts, gives {theirs:.3g}. Set wind.turbulence=profile to use that.",
            f"관측 자료의 난류로는 강풍 파괴 기대 시설 수가 {ours:.3g}개이고, 돌풍을 포함하는 설계기준의 난류로는 "
            f"{theirs:.3g}개입니다. 후자를 쓰려면 wind.turbulence=profile로 설정하십시오.",
        )


def run_loads(run: Run, facilities: pd.DataFrame) -> None:
    for column, stage in (("ash_kpa", _ash), ("snow_mm", _snow), ("wind_ms", _wind)):
        if column in facilities:
            stage(run, facilities)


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
