"""Snow and wind from a weather station file."""

from dataclasses import asdict, dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cinderfall.runner.context import Run
from cinderfall.runner.unused import warn_unused
from cinderfall_layers.errors import InputError
from cinderfall_layers.hazards.base import Hazard
from cinderfall_layers.language.text import Text
from cinderfall_layers.observations.weather import StationRecord, is_station_file, read_station

if TYPE_CHECKING:
    from cinderfall.fragility.storms import RecordedStorm
    from cinderfall.fragility.wind import Storm

_SIGNIFICANCE = 0.05
_PERIOD = ("station", "first_day", "last_day")
_STATION_SETTINGS = {
    "snow": _PERIOD,
    "wind": (
        *_PERIOD,
        "station_height_m",
        "station_terrain",
        "window_hours",
        "mean",
        "mean_minutes",
        "turbulence",
    ),
}


@dataclass(frozen=True, kw_only=True)
class StationHazard(Hazard):
    summary: dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class StationWind(StationHazard):
    """``gusty`` is, where the turbulence is the record's own, the storm with the code's turbulence instead,
    and its highest mean over that of ``storm``."""

    storm: "Storm"
    gusty: "tuple[float, Storm] | None"


def _everywhere(value: float, x: np.ndarray, *_: object) -> np.ndarray:
    return np.full(len(x), value)


def _when(time: pd.Timestamp) -> str:
    return f"{time:%Y-%m-%d %H:%M}"


def _checks(run: Run, record: StationRecord, found: "RecordedStorm") -> dict[str, Any] | None:
    """Test the storm or, where that has too few values, the whole period."""
    from cinderfall.reliability._records import FEWEST_VALUES, check_record

    tested = found.speeds if len(found.speeds) >= FEWEST_VALUES else record.values
    if len(tested) < FEWEST_VALUES or tested.nunique() == 1:
        run.log.warn(
            Text("The wind record is too short or too steady to test for stationarity and normality.")
        )
        return None
    check = check_record(tested)
    stationary, gaussian = check.p_stationary >= _SIGNIFICANCE, check.p_gaussian >= _SIGNIFICANCE
    period = f"{_when(tested.index[0])} ~ {_when(tested.index[-1])}"
    verdicts = {True: Text("passes"), False: Text("fails")}
    steady, normal = verdicts[stationary], verdicts[gaussian]
    mean = Text("varying") if run.scenario.wind.mean == "varying" else Text("constant")
    (run.log.assume if stationary and gaussian else run.log.warn)(
        Text(
            "The wind record of {period} {steady} the test of stationarity (p = {p_stationary:.2g}; "
            "{drift:.0%} of its variance is drift) and {normal} that of normality (p = {p_gaussian:.2g}; "
            "skewness {skewness:.2f}, excess kurtosis {excess_kurtosis:.2f}). The model takes gusts to be "
            "Gaussian about a {mean} mean.",
            period=period,
            steady=steady,
            p_stationary=check.p_stationary,
            drift=check.drift,
            normal=normal,
            p_gaussian=check.p_gaussian,
            skewness=check.skewness,
            excess_kurtosis=check.excess_kurtosis,
            mean=mean,
        )
    )
    return asdict(check) | {"period": period, "stationary": stationary, "gaussian": gaussian}


def _wind(run: Run, record: StationRecord, entry: dict[str, Any]) -> Hazard:
    from cinderfall.fragility.storms import recorded_storm

    settings = run.scenario.wind
    try:
        found = recorded_storm(record.values, settings)
    except InputError as error:
        raise InputError(error.cause, error.remedy, record.path) from None
    gusty = None
    if found.from_record:
        other = recorded_storm(record.values, settings.model_copy(update={"turbulence": "profile"}))
        gusty = other.wind_ms / found.wind_ms, other.storm
    first, last = _when(found.speeds.index[0]), _when(found.speeds.index[-1])
    minutes = len(found.storm.course) * found.storm.interval_s / 60
    run.log.assume(
        Text(
            "Every facility has the storm of {station}, {first} to {last}, taken to last {minutes:,g} min. "
            "Its highest mean is {wind_ms:.1f} m/s at 10 m over open terrain, if the anemometer stands "
            "{station_height_m:g} m over terrain {station_terrain}.",
            station=record.station,
            first=first,
            last=last,
            minutes=minutes,
            wind_ms=found.wind_ms,
            station_height_m=settings.station_height_m,
            station_terrain=settings.station_terrain,
        )
    )
    if found.from_record:
        run.log.warn(
            Text(
                "Minute and hourly means miss gusts, so turbulence taken from the record understates wind failure."
            )
        )
    else:
        run.log.assume(
            Text(
                "A station's minute, hourly and daily means miss gusts, so the design code's turbulence was added "
                "to them."
            )
        )
    entry |= {
        "wind_ms": found.wind_ms,
        "storm_from": first,
        "storm_to": last,
        "storm_minutes": minutes,
        "storm_mean_ms": found.speeds.mean(),
        "storm_std_ms": found.speeds.std(ddof=0),
        "mean": settings.mean,
        "turbulence": "record" if found.from_record else "profile",
        "turbulence_factor": found.storm.turbulence,
        "crossing_rate_hz": found.storm.crossing_rate_hz,
        "checks": _checks(run, record, found),
    }
    sample = partial(_everywhere, found.wind_ms)
    files, warnings = (record.path,), record.warnings
    return StationWind(
        record.path.name,
        "m/s",
        sample,
        files=files,
        warnings=warnings,
        summary=entry,
        storm=found.storm,
        gusty=gusty,
    )


def _gust(run: Run, record: StationRecord, entry: dict[str, Any]) -> Hazard:
    """A record of gusts says nothing of the storm's course, so its highest is taken as a steady storm's."""
    from cinderfall.fragility.storms import gust_factor
    from cinderfall.fragility.wind import convert_wind

    wind = run.scenario.wind
    height, terrain = wind.station_height_m, wind.station_terrain
    mean = convert_wind(
        entry["highest"] / gust_factor(wind, height, terrain), from_height_m=height, from_terrain=terrain
    )
    run.log.assume(
        Text(
            "Every facility has the highest gust at {station}: {highest:g} m/s at {when}, measured {height:g} m over "
            "terrain {terrain}.",
            station=record.station,
            highest=entry["highest"],
            when=entry["highest_at"],
            height=height,
            terrain=terrain,
        )
    )
    sample = partial(_everywhere, float(mean * gust_factor(wind)))
    return StationHazard(
        record.path.name,
        "m/s",
        sample,
        files=(record.path,),
        warnings=record.warnings,
        gust=True,
        summary=entry | {"wind_ms": float(mean)},
    )


def station_hazard(run: Run, kind: str) -> Hazard | None:
    """The station's storm or deepest snow, the same everywhere; None unless the source is a station file."""
    given = getattr(run.scenario, kind)
    if kind not in _STATION_SETTINGS:
        return None
    if not is_station_file(given.source):
        because = Text("{kind}.source is not a station file", kind=kind)
        warn_unused(run, kind, _STATION_SETTINGS[kind], because)
        return None
    record = read_station(
        given.source,
        kind,
        unit=given.unit,
        measure=given.measure,
        station=given.station,
        first_day=given.first_day,
        last_day=given.last_day,
    )
    values = record.values
    first, last = _when(values.index[0]), _when(values.index[-1])
    entry = {
        "station": record.station,
        "column": record.column,
        "from": first,
        "to": last,
        "n_values": len(values),
        "highest": values.max(),
        "highest_at": _when(values.idxmax()),
        "unit": record.unit,
    }
    if kind == "wind":
        return (_gust if record.gust else _wind)(run, record, entry)
    run.log.assume(
        Text(
            "Every facility has the deepest snow at {station} from {first} to {last}: {max:g} {unit}. A blank "
            "in the file is no snow.",
            station=record.station,
            first=first,
            last=last,
            max=values.max(),
            unit=record.unit,
        )
    )
    sample = partial(_everywhere, values.max())
    return StationHazard(
        record.path.name, record.unit, sample, files=(record.path,), warnings=record.warnings, summary=entry
    )
