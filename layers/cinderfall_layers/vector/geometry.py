"""Turning the geometry that was read into geometry that can be measured."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely
from pyproj import CRS

from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import CORRECT_THE_ROWS, LEFT_OUT, Finding, Problem
from cinderfall_layers.vector.crs import transform_shapes

_GIVE_SHAPES = Text("Give those rows a shape or coordinates; data_issues lists them.")
NO_SHAPE = Problem(Text("missing or empty geometry"), LEFT_OUT, _GIVE_SHAPES)
DAMAGED = Problem(Text("geometry cannot be read or repaired"), LEFT_OUT, CORRECT_THE_ROWS)
NO_AREA = Problem(Text("geometry has no area"), LEFT_OUT, CORRECT_THE_ROWS)
NOWHERE = Problem(Text("coordinates outside the coordinate system"), LEFT_OUT, CORRECT_THE_ROWS)
REPAIRED = Problem(Text("invalid geometry"), Text("repaired"))
MAX_WINDING = 50
"""An invalid outline is repaired if it is at most this many times as long as its bounding box's."""
_POLYGONS = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)


@dataclass(frozen=True)
class Shapes:
    """Valid two-dimensional shapes, row for row. A row that cannot be used is None in ``ground``."""

    wkb: pa.Array
    ground: np.ndarray
    repaired: np.ndarray
    findings: list[Finding]


def decode_shapes(wkb: pa.Array) -> np.ndarray:
    """None where a shape is missing, damaged, or of a kind that is not plain points, lines or polygons."""
    encoded = wkb.to_numpy(zero_copy_only=False)
    try:
        with np.errstate(invalid="ignore"):
            return shapely.from_wkb(encoded, on_invalid="fix")
    except NotImplementedError:  # a curve that no reader straightened
        if len(wkb) == 1:
            return np.array([None])
        return np.concatenate([decode_shapes(wkb[: len(wkb) // 2]), decode_shapes(wkb[len(wkb) // 2 :])])


def _tangled(shapes: np.ndarray) -> np.ndarray:
    """A scribble crosses itself so often that repairing it would take hours."""
    west, south, east, north = shapely.bounds(shapes).T
    return shapely.length(shapes) > MAX_WINDING * 2 * (east - west + north - south)


def _polygonal(shapes: np.ndarray) -> np.ndarray:
    """The polygons of each shape as one multipolygon, or None."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    parts, inner = shapely.get_parts(parts, return_index=True)
    keep = shapely.get_type_id(parts) == shapely.GeometryType.POLYGON
    out = np.full(len(shapes), None, dtype=object)
    if keep.any():
        shapely.multipolygons(parts[keep], indices=owner[inner][keep], out=out)
    return out


def clean_shapes(wkb: pa.Array, crs: CRS, ground_crs: CRS, *, areas_only: bool) -> Shapes:
    """Repair, flatten and project. With ``areas_only``, points and lines cannot be used."""
    encoded = wkb.to_numpy(zero_copy_only=False)
    shapes = decode_shapes(wkb)
    damaged = shapely.is_missing(shapes) & wkb.is_valid().to_numpy(zero_copy_only=False)
    missing = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    changed = shapely.get_coordinate_dimension(shapes) > 2
    shapes[changed] = shapely.force_2d(shapes[changed])

    collections = shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    if areas_only:
        shapes[collections] = _polygonal(shapes[collections])
        changed |= collections
    repaired = ~missing & ~shapely.is_missing(shapes) & ~shapely.is_valid(shapes)
    hopeless = np.flatnonzero(repaired)[_tangled(shapes[repaired])]
    damaged[hopeless], missing[hopeless], repaired[hopeless] = True, True, False
    reasons = np.full(len(shapes), None, dtype=object)
    reasons[repaired] = shapely.is_valid_reason(shapes[repaired])
    # "structure" keeps ground that two parts both cover; "linework" would cut it out as a hole.
    shapes[repaired] = shapely.make_valid(shapes[repaired], method="structure", keep_collapsed=False)
    if (changed := changed | repaired).any():
        encoded[changed] = shapely.to_wkb(shapes[changed])
        wkb = pa.array(encoded, pa.binary())

    flat = ~missing & shapely.is_empty(shapes)
    if areas_only:
        flat |= ~missing & ~np.isin(shapely.get_type_id(shapes), _POLYGONS)
    shapes[missing | flat] = None
    ground = transform_shapes(shapes, crs, ground_crs)
    nowhere = ~missing & ~flat & ~np.isfinite(shapely.bounds(ground)).all(axis=1)
    ground[nowhere] = None
    repaired &= ~flat & ~nowhere
    findings = [
        Finding(NO_SHAPE, np.flatnonzero(missing & ~damaged)),
        Finding(DAMAGED, np.flatnonzero(damaged)),
        Finding(NO_AREA, np.flatnonzero(flat)),
        Finding(NOWHERE, np.flatnonzero(nowhere)),
        Finding(REPAIRED, np.flatnonzero(repaired), reasons[repaired]),
    ]
    return Shapes(wkb, ground, repaired, findings)


def representative_xy(shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A point inside each shape; NaN for a missing one."""
    points = shapely.bounds(shapely.point_on_surface(shapes))
    return points[:, 0], points[:, 1]


def wkb_types(wkb: pa.Array) -> set[int]:
    """The WKB type numbers that occur, read from the headers alone."""
    heads = pc.unique(pc.binary_slice(wkb.drop_null(), 0, 5)).to_pylist()
    return {int.from_bytes(head[1:], "little" if head[:1] == b"\1" else "big") for head in heads}
