"""Map layers with a value column: zones and isopachs as polygons, contours as lines, or points."""

from dataclasses import replace

import numpy as np
import shapely
from pyproj import CRS

from cinderfall_layers.errors import InputError
from cinderfall_layers.hazards.choice import choose
from cinderfall_layers.hazards.columns import UNIT_COLUMNS, value_column
from cinderfall_layers.hazards.field import Decode, Field, Lookup, NotThisHazard, Request, damaged
from cinderfall_layers.hazards.formats.contours import areas_above
from cinderfall_layers.hazards.scatter import point_field
from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import Caveat
from cinderfall_layers.vector.source import VectorSource, open_vector

_CHUNK = 2**15
_MAX_LEVELS = 1000


def _highest(areas: np.ndarray, values: np.ndarray) -> Lookup:
    """The greatest value of the areas that hold each point, edges included."""
    parts, owner = shapely.get_parts(areas, return_index=True)
    tree, values = shapely.STRtree(parts), values[owner]
    shapely.prepare(parts)

    def look_up(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        found = np.full(len(x), np.nan)
        usable = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
        for rows in np.split(usable, range(_CHUNK, len(usable), _CHUNK)):
            point, part = tree.query(shapely.points(x[rows], y[rows]))
            inside = shapely.intersects_xy(parts[part], x[rows[point]], y[rows[point]])
            np.fmax.at(found, rows[point[inside]], values[part[inside]])
        return found

    return look_up


def _between(lines: np.ndarray, values: np.ndarray, lower: Lookup, squeeze: float) -> Lookup:
    """From the lower contour to the next, by the distances to both. ``squeeze`` makes x as long as y."""
    levels = np.unique(values[~np.isnan(values)])
    lines = shapely.transform(lines, lambda xy: xy * [squeeze, 1])
    contours = [shapely.multilinestrings(lines[values == level]) for level in levels]

    def look_up(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        steps = lower(x, y)
        found = steps.copy()
        for k in range(len(levels) - 1):
            band = np.flatnonzero(steps == levels[k])
            for rows in np.split(band, range(_CHUNK, len(band), _CHUNK)):
                points = shapely.points(x[rows] * squeeze, y[rows])
                down, up = shapely.distance(points, contours[k]), shapely.distance(points, contours[k + 1])
                found[rows] += (levels[k + 1] - levels[k]) * down / np.maximum(down + up, 1e-300)
        return found

    return look_up


def _contour_field(request: Request, lines: np.ndarray, values: np.ndarray) -> Field:
    name, bounds = request.path.name, tuple(shapely.total_bounds(lines))
    if bounds[0] == bounds[2] or bounds[1] == bounds[3]:
        raise InputError(
            Text("The lines enclose no area."), Text("Give closed contours or polygons."), request.path
        )
    if len(np.unique(values)) > _MAX_LEVELS:
        cause = Text(
            "The contours have more than the limit of {max_levels:,} levels.", max_levels=_MAX_LEVELS
        )
        raise InputError(
            cause,
            Text("Name the right column with --set {kind}.column=NAME.", kind=request.kind),
            request.path,
        )
    levels, areas, loose = areas_above(lines, values)

    def place(crs: CRS, decode: Decode) -> Lookup:
        lower = _highest(areas, decode(levels))
        squeeze = np.cos(np.radians((bounds[1] + bounds[3]) / 2)) if crs.is_geographic else 1.0
        return _between(lines, decode(values), lower, squeeze) if request.bilinear else lower

    setting = f"{request.kind}.interpolation=bilinear"
    stepped = Text(
        "Each place takes the highest contour of {name} that encloses it, which understates the hazard. A "
        "grid is better; {setting} interpolates between contours.",
        name=name,
        setting=setting,
    )
    capped = Text(
        "Values are interpolated between the contours of {name}, and never exceed the highest.", name=name
    )
    closed = Text(
        "{loose:,} contours of {name} end in the open, and were closed with a straight line.",
        loose=loose,
        name=name,
    )
    warnings = (capped if request.bilinear else stepped, *[closed] * bool(loose))
    return Field("contours", place, bounds, values, warnings=warnings)


def _zone_field(request: Request, areas: np.ndarray, values: np.ndarray) -> Field:
    invalid = ~shapely.is_valid(areas)
    areas[invalid] = shapely.make_valid(areas[invalid], method="structure", keep_collapsed=False)
    name = request.path.name
    note = Text(
        "Each place takes the highest zone of {name} that holds it, and is NULL outside them all.", name=name
    )
    bounds = tuple(shapely.total_bounds(areas))
    if not np.isfinite(bounds).all():
        raise InputError(
            Text("The polygons have no area."), Text("Give the zones as they were drawn."), request.path
        )
    return Field(
        "zones", lambda crs, decode: _highest(areas, decode(values)), bounds, values, assumptions=(note,)
    )


def _open(request: Request) -> VectorSource:
    try:
        source = open_vector(
            request.path if request.frame is None else request.frame,
            request.kind,
            layer=request.layer,
            crs=request.crs,
        )
    except InputError as error:
        if request.browsing:
            raise NotThisHazard(error.cause, error.remedy, error.file) from error
        raise
    if request.browsing and not any(name.lower() in UNIT_COLUMNS for name in source.columns):
        # before reading a whole city
        choose(request, Text("map layer"), source.columns, dict.fromkeys(source.columns, ""))
    return source


def read_zones(request: Request) -> Field:
    source = _open(request)
    batch = source.read()
    table = batch.columns.to_pandas().set_axis(range(1, len(batch.wkb) + 1))
    chosen, values, unit = value_column(request, Text("map layer"), table)
    with np.errstate(invalid="ignore"):
        shapes = shapely.force_2d(
            shapely.from_wkb(batch.wkb.to_numpy(zero_copy_only=False), on_invalid="fix")
        )
    unusable = int((shapely.is_missing(shapes) | shapely.is_empty(shapes) | np.isnan(values)).sum())
    for _ in range(2):  # collections may hold multi-part shapes
        shapes, row = shapely.get_parts(shapes, return_index=True)
        values = values[row]
    dimension = np.where(shapely.is_empty(shapes) | np.isnan(values), -1, shapely.get_dimensions(shapes))
    if dimension.max(initial=-1) < 0:
        raise InputError(
            Text("No shape has a value in {name}.", name=chosen.name),
            Text("Fill that column, or name another."),
            request.path,
        )
    if {1, 2} <= set(dimension):
        raise InputError(
            Text("The layer mixes lines and polygons."), Text("Save each kind on its own."), request.path
        )
    keep = dimension == dimension.max()  # beside contours, a point marks the epicentre or the vent
    shapes, values = shapes[keep], values[keep]
    if not (np.abs(points := shapely.get_coordinates(shapes)) < 1e15).all():
        raise damaged(request.path, Text("The shapes have no usable coordinates."))
    try:
        if dimension.max() == 0:
            field = point_field(request, Text("point layer"), points[:, 0], points[:, 1], values)
        else:
            field = (_zone_field if dimension.max() == 2 else _contour_field)(request, shapes, values)
    except shapely.errors.GEOSException as error:
        raise InputError(
            Text("The shapes are tangled ({error}).", error=error), Text("Repair them in QGIS."), request.path
        ) from error
    left_out = Text(
        "{unusable:,} rows of {file} have no shape or no value, and were left out.",
        unusable=unusable,
        file=request.path.name,
    )
    warnings = (
        *source.warnings,
        *field.warnings,
        *[Caveat.of(left_out, Text("Fill them in, or delete them."), unusable)] * bool(unusable),
    )
    return chosen.described(replace(field, crs=source.crs, unit=unit, files=source.files, warnings=warnings))
