"""NetCDF: the deposits of Ash3d and FALL3D, and any other variable with coordinates."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from affine import Affine

from cinderfall_layers.errors import InputError
from cinderfall_layers.hazards import grids
from cinderfall_layers.hazards.choice import Choice, choose
from cinderfall_layers.hazards.field import Field, NotThisHazard, Request, choice_needed, damaged
from cinderfall_layers.hazards.formats import cf
from cinderfall_layers.hazards.grids import Frame, Grid, Read, affine_frame, centred_frame, grid_field
from cinderfall_layers.hazards.names import unit_in
from cinderfall_layers.hazards.scatter import point_field
from cinderfall_layers.language.text import Text, all_of
from cinderfall_layers.vector.crs import WGS84, parse_crs

_DEPOSITS = {
    "depothickFin": ("Ash3d NetCDF", "mm"),
    "depothick": ("Ash3d NetCDF", "mm"),
    "tephra_grn_load": ("FALL3D NetCDF", "kg/m2"),
    "LOAD": ("FALL3D NetCDF", "kg/m2"),
}
_METRES = {"km": 1000.0, "m": 1.0}
_MAX_AXIS = 10**7
_MAX_POINTS = 10**6


@dataclass(frozen=True)
class _Plane:
    """Where a variable lies: along ``dimensions``, which are a ``frame``'s rows and columns, or else at ``points``."""

    dimensions: tuple[str, ...]
    degrees: bool
    frame: Frame | None = None
    points: tuple[np.ndarray, ...] = ()
    metres: float | None = None


def _in_degrees(x: Any) -> bool:
    unit = cf.attribute(x, "units").lower()
    return unit.startswith("deg") or ("lon" in x.name.lower() and unit not in _METRES)


def _centres(axis: Any) -> np.ndarray:
    """Through text, 127.1 in single precision is 127.1 again, and the spacing is even."""
    centres = cf.unpacked(axis)
    return centres.astype(np.float32).astype(str).astype(float) if axis.dtype == np.float32 else centres


def _coordinates(dataset: Any, variable: Any) -> dict[str | None, Any]:
    """By axis, the variables that place this one. Those that are named for one of its dimensions come first."""
    found = [
        other
        for other in dataset.variables.values()
        if cf.is_numeric(other) and other.dimensions and set(other.dimensions) <= set(variable.dimensions)
    ]
    found.sort(key=lambda other: (other.name in variable.dimensions, -other.ndim))
    return {cf.axis_of(other): other for other in found}


def _from_axes(path: Path, x: Any, y: Any) -> _Plane | None:
    if not (x.ndim == y.ndim == 1 and x.dimensions != y.dimensions):
        return None
    if not all(1 < axis.size < _MAX_AXIS for axis in (x, y)):
        return None
    across, down = np.unwrap(_centres(x), period=360) if _in_degrees(x) else _centres(x), _centres(y)
    ordered = all((np.diff(a) > 0).all() or (np.diff(a) < 0).all() for a in (across, down))
    if not ordered or np.isinf([*across, *down]).any():
        raise damaged(path, Text("The coordinates {names} are not in order.", names=all_of((x.name, y.name))))
    metres = _METRES.get(cf.attribute(x, "units").lower())
    return _Plane(y.dimensions + x.dimensions, _in_degrees(x), centred_frame(across, down), metres=metres)


def _from_points(x: Any, y: Any) -> _Plane | None:
    """A weather model's curved grid, or a list of stations. WRF repeats the coordinates for every time."""
    if x.dimensions != y.dimensions or not 0 < math.prod(x.shape[-2:]) <= _MAX_POINTS:
        return None
    first = (0,) * max(x.ndim - 2, 0) + (...,)
    return _Plane(x.dimensions[-2:], _in_degrees(x), points=(cf.unpacked(x, first), cf.unpacked(y, first)))


def _from_limits(dataset: Any, variable: Any) -> _Plane | None:
    """Older FALL3D files have no coordinate variables, only the outer edges of a grid that starts south."""
    for x, y in (("LON", "LAT"), ("X", "Y")):
        with suppress(ValueError):
            west, east, south, north = (
                float(cf.attribute(dataset, a + end)) for a in (x, y) for end in ("MIN", "MAX")
            )
            height, width = variable.shape[-2:]
            if 0 < east - west < np.inf and 0 < north - south < np.inf and height and width:
                cells = Affine((east - west) / width, 0, west, 0, (north - south) / height, south)
                return _Plane(variable.dimensions[-2:], x == "LON", affine_frame(cells, (height, width)))
    return None


def _plane(path: Path, dataset: Any, variable: Any) -> _Plane:
    axes = _coordinates(dataset, variable)
    x, y = axes.get("x"), axes.get("y")
    placed = None if x is None or y is None else _from_axes(path, x, y) or _from_points(x, y)
    if placed := placed or _from_limits(dataset, variable):
        return placed
    raise InputError(
        Text("{name} has no coordinates of longitude and latitude, or of x and y.", name=variable.name),
        Text("Save it as a GeoTIFF, for example from QGIS."),
        path,
    )


def _step(request: Request, variable: Any, plane: _Plane, format: str) -> tuple[dict[str, int], bool]:
    """The place along each further dimension, and whether it is the last of several times.

    A deposit accumulates, so its last step is the whole fall. Nothing else has an obvious step.
    """
    sizes = {
        d: n for d, n in zip(variable.dimensions, variable.shape, strict=True) if d not in plane.dimensions
    }
    count, varying = math.prod(sizes.values()), [name for name, size in sizes.items() if size != 1]
    if not count:
        raise damaged(request.path, Text("{name} holds no step.", name=variable.name))
    in_time = request.kind == "ash" and len(varying) == 1 and re.fullmatch(r"t|time\w*", varying[0], re.I)
    if request.band is None and count > 1 and not in_time:
        cause = Text(
            "{name} has {count} bands, along {varying}.",
            name=variable.name,
            count=count,
            varying=all_of(varying),
        )
        raise choice_needed(request, "band", format, cause)
    if not 1 <= (band := request.band or count) <= count:
        cause = Text("There is no band {band}: the raster has {count}.", band=band, count=count)
        raise choice_needed(request, "band", format, cause)
    places = np.unravel_index(band - 1, tuple(sizes.values())) if sizes else ()
    return dict(zip(sizes, map(int, places), strict=True)), request.band is None and count > 1


def _measurements(dataset: Any) -> dict[str, str]:
    """The variables that could hold a map, with their descriptions."""
    return {
        name: cf.about(variable)
        for name, variable in dataset.variables.items()
        if cf.is_numeric(variable)
        and variable.ndim
        and name not in dataset.dimensions
        and not (cf.axis_of(variable) or re.fullmatch(r"(?i)\w+_b(ou)?nds", name))
    }


def list_variables(path: Path) -> list[str]:
    """Each variable that could hold a map, with its description and unit."""
    with cf.open_netcdf(path) as dataset:
        notes = {
            name: ", ".join(
                filter(
                    None,
                    (cf.attribute(dataset[name], "long_name") or about, cf.attribute(dataset[name], "units")),
                )
            )
            for name, about in _measurements(dataset).items()
        }
    return [f"{name} ({note})" if note else name for name, note in notes.items()]


def _variable(request: Request, dataset: Any) -> Choice:
    about = _measurements(dataset)
    deposits = [name for name in _DEPOSITS if name in about]
    if request.column is not None or not deposits:
        return choose(request, "NetCDF", list(about), about)
    if request.kind != "ash":
        raise NotThisHazard(
            Text("The file holds ash, not {kind}.", kind=request.kind),
            Text("Give it with --ash."),
            request.path,
        )
    return Choice("depothick" if request.band is not None and "depothick" in deposits else deposits[0])


def _reader(request: Request, dataset: Any, chosen: Choice, plane: _Plane, step: dict[str, int]) -> Read:
    def cells(name: str, window: tuple[slice, ...]) -> np.ndarray:
        variable, where = dataset[name], step | dict(zip(plane.dimensions, window, strict=False))
        found = cf.unpacked(
            variable, tuple(where[d] for d in variable.dimensions), request.nodata, name in _DEPOSITS
        )
        return (
            found if tuple(d for d in variable.dimensions if d not in step) == plane.dimensions else found.T
        )

    def read(*window: slice) -> np.ndarray:
        found = cells(chosen.name, window)
        return grids.speed(found, cells(chosen.partner, window)) if chosen.partner else found

    return read


def read_netcdf(request: Request) -> Field:
    path = request.path

    @contextmanager
    def opened() -> Iterator[Read]:
        with cf.open_netcdf(path) as again:
            yield _reader(request, again, chosen, plane, step)

    with cf.open_netcdf(path) as dataset:
        chosen = _variable(request, dataset)
        variable, (format, usual_unit) = dataset[chosen.name], _DEPOSITS.get(chosen.name, ("NetCDF", None))
        if chosen.partner and dataset[chosen.partner].dimensions != variable.dimensions:
            chosen = Choice(chosen.name, chosen.about)
        plane = _plane(path, dataset, variable)
        step, stepped = _step(request, variable, plane, format)
        shape = tuple(len(dataset.dimensions[name]) for name in plane.dimensions)
        unit = (
            cf.attribute(variable, "units")
            or cf.attribute(variable, "unit")
            or usual_unit
            or unit_in(chosen.name)
        )
        stated = cf.grid_crs(dataset, variable)
    crs = stated and parse_crs(stated.to_wkt(), f"{request.kind}.crs")
    if plane.degrees and not (crs and crs.is_geographic):
        crs = WGS84
    if plane.frame:
        side = math.isqrt(grids.WINDOW_CELLS // 4)
        grid = Grid(shape, plane.frame, opened, (side, side))
        field = grid_field(format, grid, request.bilinear, is_raster=True, extremes=lambda: None)
    else:
        with opened() as read:
            values = read(slice(None), slice(None))
        x, y = plane.points
        placed = np.isfinite(x + y)
        field = point_field(request, format, x[placed], y[placed], values[placed])
    note = Text("{name} in {file} was read at its last time step.", name=chosen.name, file=path.name)
    assumptions = (*field.assumptions, *[note] * stepped)
    return chosen.described(
        replace(field, crs=crs, unit=unit, metres_per_unit=plane.metres, assumptions=assumptions)
    )
