"""Median shaking of a scenario earthquake, from Boore, Stewart, Seyhan and Atkinson (2014) through pygmm."""

from dataclasses import dataclass

import numpy as np

from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text

MAX_DISTANCE_KM = 300.0
_NEAR_KM = 5.0
_MECHANISMS = {"unspecified": "U", "strike-slip": "SS", "normal": "NS", "reverse": "RS"}
_EQUATOR_KM, _ECCENTRICITY_SQUARED = 6378.137, 6.69437999014e-3
_MEAN_RADIUS_KM = 6371.0


@dataclass(frozen=True)
class Attenuation:
    """Median PGA in g and PGV in cm/s, tabulated over the distance from the rupture's surface projection."""

    distance_km: np.ndarray
    medians: dict[str, np.ndarray]

    def at(self, kind: str, distance_km: np.ndarray) -> np.ndarray:
        """``kind`` is pga or pgv. NaN beyond the table."""
        return np.exp(np.interp(distance_km, self.distance_km, np.log(self.medians[kind]), right=np.nan))


def boore_2014(magnitude: float, vs30_ms: float = 760.0, mechanism: str = "unspecified") -> Attenuation:
    """ln Y = F_event(M, mechanism) + F_path(R_JB, M) + F_site(Vs30, PGA on rock), with global attenuation.

    For shallow crustal earthquakes in active regions: Mw 3 to 8.5 (7 on normal faults), Vs30 150 to
    1,500 m/s, and up to 300 km. Between its rows the table is within 0.1 % of the equation.
    """
    try:
        import pygmm
    except ImportError as error:
        raise InputError(
            Text("A scenario earthquake needs the package pygmm, which is not installed."),
            Text("Install it with: pip install pygmm. Or give a map with --pga."),
        ) from error
    distance_km = _NEAR_KM * np.sinh(np.linspace(0, np.arcsinh(MAX_DISTANCE_KM / _NEAR_KM), 120))
    distance_km[-1] = MAX_DISTANCE_KM
    site = {"mag": magnitude, "v_s30": vs30_ms, "mechanism": _MECHANISMS[mechanism], "region": "global"}
    models = [pygmm.BooreStewartSeyhanAtkinson2014(pygmm.Scenario(dist_jb=r, **site)) for r in distance_km]
    return Attenuation(
        distance_km, {kind: np.array([getattr(m, kind) for m in models]) for kind in ("pga", "pgv")}
    )


def _in_space_km(lon: np.ndarray | float, lat: np.ndarray | float) -> tuple[np.ndarray, ...]:
    lon, lat = np.radians(lon), np.radians(lat)
    normal = _EQUATOR_KM / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
    ring = normal * np.cos(lat)
    return ring * np.cos(lon), ring * np.sin(lon), normal * (1 - _ECCENTRICITY_SQUARED) * np.sin(lat)


def epicentral_distance_km(lon: np.ndarray, lat: np.ndarray, epicentre: tuple[float, float]) -> np.ndarray:
    """The chord through the WGS 84 ellipsoid, bent to an arc: within a metre of the geodesic up to 300 km."""
    with np.errstate(invalid="ignore"):
        pairs = zip(_in_space_km(lon, lat), _in_space_km(*epicentre), strict=True)
        chord = np.sqrt(sum((here - there) ** 2 for here, there in pairs))
        return 2 * _MEAN_RADIUS_KM * np.arcsin(np.minimum(chord / (2 * _MEAN_RADIUS_KM), 1))
