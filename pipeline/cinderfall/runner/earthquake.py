"""Shaking from a scenario earthquake, for a run that has no map of it."""

from functools import partial

import numpy as np
from pyproj import CRS

from cinderfall._errors import InputError
from cinderfall.ground_motion import MAX_DISTANCE_KM, boore_2014, epicentral_distance_km
from cinderfall.runner.context import Run
from cinderfall_layers.crs import WGS84, transform_xy
from cinderfall_layers.hazards.base import Hazard

_UNITS = {"pga": "g", "pgv": "cm/s"}
_LONG_RUPTURE_MW = 6.5
_LARGEST_NORMAL_MW = 7.0


def _explain(run: Run, magnitude: float) -> None:
    quake = run.scenario.earthquake
    run.log.assume(
        f"Shaking is the median of Boore et al. (2014) for a point source on ground of Vs30 {quake.vs30_ms:g} m/s. "
        "Real shaking is often half or twice the median.",
        f"지반운동은 Boore 외(2014)의 중앙값이며 점진원과 Vs30 {quake.vs30_ms:g} m/s 지반을 가정했습니다. "
        "실제 값은 중앙값의 절반이나 두 배가 되기도 합니다.",
    )
    run.log.warn(
        "The scenario earthquake uses a global model for active regions. It is not a Korean model.",
        "시나리오 지진에는 지진 활동이 활발한 지역의 전 지구 모델을 썼습니다. 한국의 지반운동 모델이 아닙니다.",
    )
    if magnitude > _LONG_RUPTURE_MW:
        run.log.warn(
            f"An Mw {magnitude:g} rupture is tens of kilometres long or more. A point source understates shaking along it.",
            f"규모 {magnitude:g} 지진의 단층은 수십 km 이상이므로 점진원은 단층 주변의 흔들림을 과소평가합니다.",
        )
    if quake.mechanism == "normal" and magnitude > _LARGEST_NORMAL_MW:
        run.log.warn(
            "The ground-motion model holds for normal faults only up to Mw 7.",
            "정단층에 대한 지반운동 모델의 적용 범위는 규모 7까지입니다.",
        )


def earthquake_hazards(run: Run) -> dict[str, Hazard]:
    """PGA and PGV, each unless the scenario gives its own source."""
    quake = run.scenario.earthquake
    if quake.magnitude is None or quake.lon is None or quake.lat is None:
        missing = [
            f"earthquake.{name}" for name in ("magnitude", "lon", "lat") if getattr(quake, name) is None
        ]
        if len(missing) < 3:
            raise InputError(
                f"The scenario earthquake lacks {' and '.join(missing)}.",
                "Give its magnitude and epicentre, as in --set earthquake.magnitude=5.8 "
                "--set earthquake.lon=129.19 --set earthquake.lat=35.76.",
            )
        return {}
    kinds = [kind for kind in _UNITS if getattr(run.scenario, kind).source is None]
    for kind in sorted(_UNITS.keys() - kinds):
        run.log.warn(
            f"{kind} comes from its own source, not from the scenario earthquake.",
            f"{kind}는 시나리오 지진이 아니라 따로 지정한 자료의 값을 썼습니다.",
        )
    if not kinds:
        return {}
    table, epicentre = boore_2014(quake.magnitude, quake.vs30_ms, quake.mechanism), (quake.lon, quake.lat)
    _explain(run, quake.magnitude)

    def sample(kind: str, x: np.ndarray, y: np.ndarray, crs: CRS) -> np.ndarray:
        return table.at(kind, epicentral_distance_km(*transform_xy(x, y, crs, WGS84), epicentre))

    name = f"Mw {quake.magnitude:g} at longitude {quake.lon:g}, latitude {quake.lat:g}"
    return {kind: Hazard(name, _UNITS[kind], partial(sample, kind)) for kind in kinds}


def out_of_reach(hazard: Hazard) -> InputError:
    return InputError(
        f"The scenario earthquake, {hazard.name}, is more than {MAX_DISTANCE_KM:g} km from all the data.",
        "Check earthquake.lon and earthquake.lat.",
    )
