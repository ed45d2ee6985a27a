"""Failure of greenhouses and sheds under ash, snow and wind."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from cinderfall.exposure.attributes import mark_assumed
from cinderfall.fragility.curves import design_curve
from cinderfall.fragility.loads import under_ash, under_snow, under_wind
from cinderfall.runner.context import Run
from cinderfall.runner.curve_use import MOST_SHOWN, drawn_curve
from cinderfall.runner.hazards.stations import StationWind
from cinderfall.runner.outcome import CurveUse, Outcome
from cinderfall.runner.reading.curves import has_own_curve
from cinderfall.runner.reading.facility_types import flag_rows, plausible
from cinderfall.scenario.loads import read_connection, read_terrain
from cinderfall_layers.hazards.base import Hazard
from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import TREATED_AS_UNKNOWN, Problem
from cinderfall_layers.output.summary import Summary

_NO_DESIGN_WIND = Problem(
    Text("no design wind speed"),
    Text("p_fail_wind left NULL; see wind.design_wind_ms"),
)


def _filled(
    frame: pd.DataFrame, column: str, values: pd.Series, default: float, used: pd.Series
) -> pd.Series:
    mark_assumed(frame, column, used & values.isna())
    return values.fillna(default)


def _choices(
    run: Run,
    frame: pd.DataFrame,
    found: pd.DataFrame,
    column: str,
    read: Callable[[str], Any],
    default: Any,
    used: pd.Series,
) -> pd.Categorical:
    """Each row's own choice as ``read`` understands it, or else the default, which is marked in ``found``."""

    def understood(text: str) -> Any:
        try:
            return read(text)
        except ValueError:
            return None

    codes, texts = pd.factorize(frame[column])
    choices = [*map(understood, texts), None]
    unknown = used & np.array([choice is None for choice in choices])[codes]
    issue = Text("{column:term} is not understood", column=column)
    flag_rows(run, frame, Problem(issue, TREATED_AS_UNKNOWN), frame[column][unknown & (codes >= 0)])
    mark_assumed(found, column, unknown)
    chosen, distinct = pd.factorize(pd.Series([default if c is None else c for c in choices], dtype=object))
    return pd.Categorical.from_codes(chosen[codes], distinct)


def _commonest(
    run: Run, hazard: str, design: pd.DataFrame, used: pd.Series, storm: Any = None
) -> Iterator[CurveUse]:
    """For each of the commonest types, the curve of its middle member."""
    if not run.reported:
        return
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
        yield CurveUse(drawn_curve(design_curve(hazard, name, middle, run.scenario, storm), counts[code]))


def ash_failure(run: Run, frame: pd.DataFrame, load_kpa: np.ndarray, roofs_too: bool) -> Outcome[Summary]:
    """``p_fail_ash``. With ``roofs_too``, the run assesses the roofs of buildings as well."""
    design = frame[["facility_type", "kind", "resistance_kpa"]]
    found = pd.DataFrame({"p_fail_ash": under_ash(load_kpa, design, run.scenario.ash)})
    curves = _commonest(run, "ash", design, found["p_fail_ash"].notna() & ~has_own_curve(run, frame, "ash"))
    run.log.assume(
        Text("Greenhouses and sheds collapse at twice their design load. Tanks have no ash model.")
    )
    if roofs_too:
        run.log.assume(
            Text(
                "Under ash, a greenhouse or shed that is also among the buildings counts both as a roof and as a "
                "facility, so do not add those two totals or their losses."
            )
        )
    return Outcome(found, {}, curves=list(curves))


def snow_failure(run: Run, frame: pd.DataFrame, snow_mm: np.ndarray) -> Outcome[Summary]:
    """``p_fail_snow``."""
    found = pd.DataFrame(index=frame.index)
    snow, modelled = run.scenario.snow, ~has_own_curve(run, frame, "snow")
    houses = (frame["kind"] == "greenhouse") & modelled
    length = plausible(run, frame, "length_m", houses)
    length = length.fillna(frame["footprint_length_m"].where(frame["footprint_length_m"] > 0))
    spacing = plausible(run, frame, "rafter_spacing_m", houses)
    design = frame[["facility_type", "kind", "resistance_kpa", "design_snow_mm"]].assign(
        length_m=_filled(found, "length_m", length, snow.length_m, houses),
        rafter_spacing_m=_filled(found, "rafter_spacing_m", spacing, snow.rafter_spacing_m, houses),
        connection=_choices(run, frame, found, "connection", read_connection, snow.connection, houses),
    )
    found["p_fail_snow"] = under_snow(snow_mm, design, snow)
    curves = _commonest(run, "snow", design, found["p_fail_snow"].notna() & modelled)
    run.log.assume(
        Text(
            "Snow weighs {density:g} kg/m³. A greenhouse fails when any one of its frames does, and the mean "
            "frame carries twice the design snow load. Unless it gives its own, its frames are "
            "{rafter_spacing_m:g} m apart and their connection is {connection:term}. Tanks have no snow "
            "model.",
            density=snow.density,
            rafter_spacing_m=snow.rafter_spacing_m,
            connection=snow.connection,
        )
    )
    if count := (houses & length.isna()).sum():
        run.log.assume(
            Text(
                "{count:,} greenhouses have neither length_m nor a footprint, and were taken as {length_m:g} m long.",
                count=count,
                length_m=snow.length_m,
            )
        )
    return Outcome(found, {}, curves=list(curves))


def wind_failure(
    run: Run, frame: pd.DataFrame, wind_ms: np.ndarray, hazard: Hazard, stations: Mapping[str, dict[str, Any]]
) -> Outcome[Summary]:
    """``p_fail_wind``, and ``design_wind_ms`` with its gaps filled. A station's ``hazard`` has the course of its storm.

    ``stations`` is that section of the summary, which may be added to.
    """
    found, summary = frame[["design_wind_ms"]], Summary()
    wind, modelled = run.scenario.wind, ~has_own_curve(run, frame, "wind")
    if wind.design_wind_ms is not None:
        lacking = frame["kind"].isin(["greenhouse", "shed"]) & frame["design_wind_ms"].isna() & modelled
        found["design_wind_ms"] = frame["design_wind_ms"].mask(lacking, wind.design_wind_ms)
        mark_assumed(found, "design_wind_ms", lacking)
    used = found["design_wind_ms"].notna() & modelled
    design = frame[["facility_type"]].assign(
        design_wind_ms=found["design_wind_ms"],
        height_m=_filled(found, "height_m", plausible(run, frame, "height_m", used), wind.height_m, used),
        terrain=_choices(run, frame, found, "terrain", read_terrain, wind.terrain, used),
    )
    station = hazard if isinstance(hazard, StationWind) else None
    storm = station.storm if station else None
    found["p_fail_wind"] = under_wind(wind_ms, design, wind, storm)
    curves = _commonest(run, "wind", design, found["p_fail_wind"].notna() & modelled, storm)
    run.log.count("facilities", _NO_DESIGN_WIND, int((modelled & ~used).sum()))
    count = (modelled & ~used & frame["kind"].isin(["greenhouse", "shed"])).sum()
    run.log.caveat(
        Text(
            "Greenhouses and sheds that have no design wind speed were not assessed in wind: {count:count}.",
            count=count,
        ),
        Text("Give the column design_wind_ms, or one speed for them all with --set wind.design_wind_ms=30."),
        count,
    )
    ratio = np.sqrt(wind.failure_coefficient)
    run.log.assume(
        Text(
            "A facility fails when a gust passes {ratio:.3g} times its design wind speed; one without a "
            "design speed is not assessed. Unless it gives its own, it stands in terrain {terrain} and is "
            "{height_m:g} m high.",
            ratio=ratio,
            terrain=wind.terrain,
            height_m=wind.height_m,
        )
    )
    minutes = wind.duration_s / 60
    if hazard.gust:
        run.log.assume(Text("The storm lasts {minutes:g} min.", minutes=minutes))
    elif station is None:
        run.log.assume(
            Text(
                "The wind is the mean speed at 10 m over open terrain (C), not the peak gust, and lasts "
                "{minutes:g} min. If it is a gust, set wind.measure=gust.",
                minutes=minutes,
            )
        )
    elif station.gusty is not None:
        gusty = under_wind(wind_ms * station.gusty[0], design, wind, station.gusty[1])
        ours, theirs = found["p_fail_wind"][used].sum(), np.nansum(gusty[used])
        summary["stations"] = {
            **stations,
            "wind": station.summary | {"expected_with_profile_turbulence": theirs},
        }
        run.log.warn(
            Text(
                "The record's own turbulence gives {ours:.3g} expected wind failures; the design code's, which "
                "includes gusts, gives {theirs:.3g}. Set wind.turbulence=profile to use that.",
                ours=ours,
                theirs=theirs,
            )
        )

    return Outcome(found, summary, curves=list(curves))
