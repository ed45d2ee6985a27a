"""Coordinate systems: reading them, moving between them, and choosing one in ground metres."""

import re
from functools import lru_cache

import numpy as np
import shapely
from pyproj import CRS, Geod, Transformer
from pyproj.crs import ProjectedCRS
from pyproj.exceptions import CRSError, ProjError

from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text

WGS84 = CRS.from_epsg(4326)
SCALE_TOLERANCE = 0.001
_KOREA = (124.5, 33.0, 132.0, 38.7)
_KOREAN_EPSG = (4326, 5186, 5174, 5179, 5181, 5187, 5185, 3857, 32652)
_KOREAN_1985_EPSG = (5174, 5173, 5175, 5176, 5177, 5178, 2096, 2097, 2098)


def _with_korean_datum(crs: CRS) -> CRS:
    """Old .prj files name only the Bessel ellipsoid, and so lose a datum shift of nearly 400 m.

    A transverse Mercator on that ellipsoid with its origin at 38° N in Korea is on Korean 1985.
    """
    if crs.is_bound or crs.ellipsoid is None or abs(crs.ellipsoid.semi_major_metre - 6_377_397.155) > 0.01:
        return crs
    if not (projection := crs.coordinate_operation) or "id" in crs.to_json_dict():
        return crs
    origin = {parameter.code: float(parameter.value) for parameter in projection.params}
    if abs(origin.get("8801", 0) - 38) > 1e-6 or not 124 < origin.get("8802", 0) < 132:
        return crs
    shifted = ProjectedCRS(projection, crs.name, crs.coordinate_system, CRS.from_epsg(4162))
    probe = np.array([200_000.0, 300_000.0]), np.array([400_000.0, 500_000.0])
    for known in map(CRS.from_epsg, _KOREAN_1985_EPSG):
        if np.allclose(transform_xy(*probe, shifted, known), probe, rtol=0, atol=0.01):
            return known
    return CRS(shifted.to_wkt())


def parse_crs(value: object, setting: str) -> CRS:
    """A two-dimensional system, from a code, WKT or PROJ text."""
    if re.search(r"(grids=|file=|PARAMETERFILE\[)[^\]]*?https?:", str(value), re.IGNORECASE):
        raise InputError(
            Text("The coordinate system names a grid on the internet, which is never fetched."),
            Text("Set {setting} to a code such as EPSG:5186.", setting=setting),
        )
    try:
        return _with_korean_datum(
            CRS.from_user_input(value.strip() if isinstance(value, str) else value).to_2d()
        )
    except CRSError as error:
        raise InputError(
            Text("{value!r} is not a coordinate system.", value=str(value)[:80]),
            Text("Set {setting} to a code such as EPSG:5186.", setting=setting),
        ) from error


@lru_cache(maxsize=32)
def _transformer(source_wkt: str, target_wkt: str) -> Transformer | None:
    source, target = CRS(source_wkt), CRS(target_wkt)
    if source.equals(target, ignore_axis_order=True):
        return None
    try:
        return Transformer.from_crs(source, target, always_xy=True)
    except ProjError as error:
        raise InputError(
            Text(
                "There is no way from the coordinate system {source!r} to {target!r}.",
                source=source.name,
                target=target.name,
            ),
            Text("Give the file's real coordinate system in its crs setting, such as EPSG:5186."),
        ) from error


def transform_xy(x: np.ndarray, y: np.ndarray, source: CRS, target: CRS) -> tuple[np.ndarray, np.ndarray]:
    """Easting and northing (or longitude and latitude) in ``target``; inf where there is no answer."""
    transformer = _transformer(source.srs, target.srs)
    if transformer is None:
        return x, y
    if len(x) == 1:  # pyproj would take a one-element array for a scalar
        east, north = transformer.transform(float(x[0]), float(y[0]))
        return np.array([east]), np.array([north])
    return transformer.transform(x, y)


def transform_shapes(shapes: np.ndarray, source: CRS, target: CRS) -> np.ndarray:
    if _transformer(source.srs, target.srs) is None:
        return shapes
    return shapely.transform(
        shapes, lambda xy: np.column_stack(transform_xy(xy[:, 0], xy[:, 1], source, target))
    )


def _in_korea(lon: np.ndarray, lat: np.ndarray) -> bool:
    west, south, east, north = _KOREA
    return bool(np.all((lon > west) & (lon < east) & (lat > south) & (lat < north)))


def _lattice(bounds: tuple[float, ...], crs: CRS) -> tuple[np.ndarray, np.ndarray]:
    x, y = np.meshgrid(np.linspace(bounds[0], bounds[2], 3), np.linspace(bounds[1], bounds[3], 3))
    return transform_xy(x.ravel(), y.ravel(), crs, WGS84)


def korean_systems(bounds: tuple[float, ...]) -> dict[str, str]:
    """The usual systems that would put these coordinates in Korea, each with where."""
    fits = {}
    for code in (4326,) if np.abs(bounds).max() <= 360 else _KOREAN_EPSG:  # as metres, they lie in the sea
        lon, lat = _lattice(bounds, CRS.from_epsg(code))
        if _in_korea(lon, lat):
            fits[f"EPSG:{code}"] = f"at {lat[4]:.3f} N, {lon[4]:.3f} E"
    return fits


def suggest_crs(bounds: tuple[float, ...]) -> str:
    fits = [f"{code} ({place})" for code, place in korean_systems(bounds).items()]
    return (
        Text("These put the data in Korea: {fits}.", fits=", ".join(fits))
        if fits
        else Text("No usual Korean system fits.")
    )


def scale_error(crs: CRS, lon: np.ndarray, lat: np.ndarray) -> float:
    """The largest relative difference between a map unit and a ground metre at these places."""
    x, y = transform_xy(lon, lat, WGS84, crs)
    errors = []
    for azimuth in (0.0, 90.0):
        lon2, lat2, _ = Geod(ellps="WGS84").fwd(lon, lat, np.full(len(lon), azimuth), np.full(len(lon), 100))
        x2, y2 = transform_xy(lon2, lat2, WGS84, crs)
        with np.errstate(invalid="ignore"):
            errors.append(np.abs(np.hypot(x2 - x, y2 - y) / 100 - 1))
    return float(np.nan_to_num(errors, nan=np.inf, posinf=np.inf).max())


def ground_crs(crs: CRS, bounds: tuple[float, ...]) -> tuple[CRS, float]:
    """A system in ground metres for data within ``bounds``, and its scale error there.

    The data's own is kept when it is within 0.1 % of true scale. Korean data otherwise goes to
    EPSG:5186, so that a city gives the same links and grid in degrees, Web Mercator and the national
    system. Anything else gets a transverse Mercator of its own. The error is inf for coordinates that
    are nowhere on earth.
    """
    lon, lat = _lattice(bounds, crs)
    if not np.all((np.abs(lon) <= 360) & (np.abs(lat) <= 90)):
        return crs, np.inf
    local = CRS(proj="tmerc", lon_0=round(lon[4], 1), lat_0=round(lat[4], 1), datum="WGS84", units="m")
    choices = [crs] if crs.is_projected else []
    if _in_korea(lon, lat):
        choices += [CRS.from_epsg(5186), CRS.from_epsg(5179)]
    for choice in choices:
        if (error := scale_error(choice, lon, lat)) <= SCALE_TOLERANCE:
            return choice, error
    return local, scale_error(local, lon, lat)


def describe_extent(bounds: tuple[float, ...], crs: CRS) -> str:
    lon, lat = _lattice(bounds, crs)
    west, east, south, north = lon.min(), lon.max(), lat.min(), lat.max()
    return Text(
        "longitude {west:.4f} to {east:.4f}, latitude {south:.4f} to {north:.4f}",
        west=west,
        east=east,
        south=south,
        north=north,
    )
