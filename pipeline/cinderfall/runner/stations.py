"""Snow and wind from a weather station file."""

from dataclasses import asdict, dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cinderfall._errors import InputError
from cinderfall.runner.context import Run
from cinderfall.runner.unused import warn_unused
from cinderfall_layers.hazards.base import Hazard
from cinderfall_layers.notes import Text
from cinderfall_layers.weather import StationRecord, is_station_file, read_station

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
class StationWind(Hazard):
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
            "The wind record is too short or too steady to test for stationarity and normality.",
            "풍속 자료가 너무 짧거나 변동이 없어 정상성과 정규성을 검정하지 못했습니다.",
        )
        return None
    check = check_record(tested)
    stationary, gaussian = check.p_stationary >= _SIGNIFICANCE, check.p_gaussian >= _SIGNIFICANCE
    period = f"{_when(tested.index[0])} ~ {_when(tested.index[-1])}"
    (run.log.assume if stationary and gaussian else run.log.warn)(
        f"The wind record of {period} {'passes' if stationary else 'fails'} the test of stationarity "
        f"(p = {check.p_stationary:.2g}; {check.drift:.0%} of its variance is drift) and "
        f"{'passes' if gaussian else 'fails'} that of normality (p = {check.p_gaussian:.2g}; skewness "
        f"{check.skewness:.2f}, excess kurtosis {check.excess_kurtosis:.2f}). The model takes gusts to be Gaussian "
        f"about a {run.scenario.wind.mean} mean.",
        f"{period} 풍속 자료는 정상성 검정을 {'통과했고' if stationary else '통과하지 못했고'}"
        f"(p = {check.p_stationary:.2g}, 분산 중 평균 변화의 비중 {check.drift:.0%}), 정규성 검정을 "
        f"{'통과했습니다' if gaussian else '통과하지 못했습니다'}(p = {check.p_gaussian:.2g}, 왜도 {check.skewness:.2f}, "
        f"초과 첨도 {check.excess_kurtosis:.2f}). 모델은 변동 풍속이 "
        f"{'시간에 따라 변하는' if run.scenario.wind.mean == 'varying' else '일정한'} "
        "평균을 중심으로 정규분포한다고 봅니다.",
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
        f"Every facility has the storm of {record.station}, {first} to {last}, taken to last {minutes:,g} min. Its highest "
        f"mean is {found.wind_ms:.1f} m/s at 10 m over open terrain, if the anemometer stands "
        f"{settings.station_height_m:g} m over terrain {settings.station_terrain}.",
        f"모든 시설에 {record.station} 지점의 {first} ~ {last} 강풍({minutes:,g}분 지속)을 적용했습니다. "
        "풍속계가 지표면조도 "
        f"{settings.station_terrain}의 {settings.station_height_m:g} m 높이에 있다고 보면 "
        f"최대 평균풍속은 {found.wind_ms:.1f} m/s입니다.",
    )
    if found.from_record:
        run.log.warn(
            "Minute and hourly means miss gusts, so turbulence taken from the record understates wind failure.",
            "분·시간 평균풍속에는 돌풍이 빠져 있어, 관측 자료에서 구한 난류는 강풍 파괴를 과소평가합니다.",
        )
    else:
        run.log.assume(
            "A station's minute, hourly and daily means miss gusts, so the design code's turbulence was added to them.",
            "관측소의 분·시간·일 평균풍속에는 돌풍이 빠져 있어 설계기준의 난류강도를 더했습니다.",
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
        record.path.name, "m/s", sample, files=files, warnings=warnings, storm=found.storm, gusty=gusty
    )


def station_hazard(run: Run, kind: str) -> Hazard | None:
    """The station's storm or deepest snow, the same everywhere; None unless the source is a station file."""
    given = getattr(run.scenario, kind)
    if kind not in _STATION_SETTINGS:
        return None
    if not is_station_file(given.source):
        because = Text(f"{kind}.source is not a station file", f"{kind}.source가 관측소 자료가 아니므로")
        warn_unused(run, kind, _STATION_SETTINGS[kind], because)
        return None
    record = read_station(
        given.source,
        kind,
        unit=given.unit,
        station=given.station,
        first_day=given.first_day,
        last_day=given.last_day,
    )
    values = record.values
    entry = run.summary.setdefault("stations", {})[kind] = {
        "station": record.station,
        "column": record.column,
        "from": _when(values.index[0]),
        "to": _when(values.index[-1]),
        "n_values": len(values),
        "highest": values.max(),
        "highest_at": _when(values.idxmax()),
        "unit": record.unit,
    }
    if kind == "wind":
        return _wind(run, record, entry)
    run.log.assume(
        f"Every facility has the deepest snow at {record.station} from {entry['from']} to {entry['to']}: "
        f"{values.max():g} {record.unit}. A blank in the file is no snow.",
        f"모든 시설에 {record.station} 지점의 {entry['from']} ~ {entry['to']} 최심적설 {values.max():g} {record.unit}를 "
        "적용했습니다. 빈칸은 적설 없음으로 보았습니다.",
    )
    sample = partial(_everywhere, values.max())
    return Hazard(record.path.name, record.unit, sample, files=(record.path,), warnings=record.warnings)
