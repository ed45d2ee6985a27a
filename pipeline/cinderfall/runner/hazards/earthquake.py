"""Shaking from a scenario earthquake, for a run that has no map of it."""

from functools import partial

import numpy as np
from pyproj import CRS

from cinderfall.runner.context import Run
from cinderfall.shaking.ground_motion import MAX_DISTANCE_KM, boore_2014, epicentral_distance_km
from cinderfall_layers.errors import InputError
from cinderfall_layers.hazards.base import Hazard
from cinderfall_layers.language.text import Text, all_of
from cinderfall_layers.vector.crs import WGS84, transform_xy

_UNITS = {"pga": "g", "pgv": "cm/s"}
_LONG_RUPTURE_MW = 6.5
_LARGEST_NORMAL_MW = 7.0


def _explain(run: Run, magnitude: float) -> None:
    quake = run.scenario.earthquake
    run.log.assume(
        Text(
            "Shaking is the median of Boore et al. (2014) for a point source on ground of Vs30 {vs30_ms:g} "
            "m/s. Real shaking is often half or twice the median.",
            vs30_ms=quake.vs30_ms,
        )
    )
    run.log.warn(
        Text("The scenario earthquake uses a global model for active regions. It is not a Korean model.")
    )
    if magnitude > _LONG_RUPTURE_MW:
        run.log.warn(
            Text(
                "An Mw {magnitude:g} rupture is tens of kilometres long or more. A point source understates "
                "shaking along it.",
                magnitude=magnitude,
            )
        )
    if quake.mechanism == "normal" and magnitude > _LARGEST_NORMAL_MW:
        run.log.warn(Text("The ground-motion model holds for normal faults only up to Mw 7."))


def earthquake_hazards(run: Run) -> dict[str, Hazard]:
    """PGA and PGV, each unless the scenario gives its own source."""
    quake = run.scenario.earthquake
    if quake.magnitude is None or quake.lon is None or quake.lat is None:
        missing = [
            f"earthquake.{name}" for name in ("magnitude", "lon", "lat") if getattr(quake, name) is None
        ]
        if len(missing) < 3:
            raise InputError(
                Text("The scenario earthquake lacks {missing}.", missing=all_of(missing)),
                Text(
                    "Give its magnitude and epicentre, as in --set earthquake.magnitude=5.8 --set "
                    "earthquake.lon=129.19 --set earthquake.lat=35.76."
                ),
            )
        return {}
    kinds = [kind for kind in _UNITS if getattr(run.scenario, kind).source is None]
    for kind in sorted(_UNITS.keys() - kinds):
        run.log.warn(
            Text("{kind:term} comes from its own source, not from the scenario earthquake.", kind=kind)
        )
    if not kinds:
        return {}
    table, epicentre = boore_2014(quake.magnitude, quake.vs30_ms, quake.mechanism), (quake.lon, quake.lat)
    _explain(run, quake.magnitude)

    def sample(kind: str, x: np.ndarray, y: np.ndarray, crs: CRS) -> np.ndarray:
        return table.at(kind, epicentral_distance_km(*transform_xy(x, y, crs, WGS84), epicentre))

    name = Text(
        "Mw {magnitude:g} at longitude {lon:g}, latitude {lat:g}",
        magnitude=quake.magnitude,
        lon=quake.lon,
        lat=quake.lat,
    )
    return {kind: Hazard(name, _UNITS[kind], partial(sample, kind)) for kind in kinds}


def out_of_reach(hazard: Hazard) -> InputError:
    return InputError(
        Text(
            "The scenario earthquake, {hazard}, is more than {max_distance_km:g} km from all the data.",
            hazard=hazard.name,
            max_distance_km=MAX_DISTANCE_KM,
        ),
        Text("Check earthquake.lon and earthquake.lat."),
    )
