"""Values at points: cells where the points form a lattice, else linear between them inside their hull."""

from dataclasses import replace

import numpy as np
from pyproj import CRS

from cinderfall_layers.errors import InputError
from cinderfall_layers.hazards.field import Decode, Field, Lookup, Request, damaged
from cinderfall_layers.hazards.grids import array_field, centred_frame
from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import Caveat

REACH_M = 25.0
"""Outside the hull, a point's value holds this far: sites are often the buildings themselves, rounded."""
_METRES_PER_DEGREE = 111_195.0
_CHUNK = 2**17


def _steps(at: np.ndarray) -> np.ndarray | None:
    """Each coordinate as a whole number of equal steps from the least, if that is what they are."""
    distinct = np.unique(at)
    if len(distinct) < 2:
        return None
    gaps = np.diff(distinct)
    count = np.round(gaps / np.percentile(gaps, 50, method="lower")).sum()
    steps = (at - distinct[0]) * count / (distinct[-1] - distinct[0])
    regular = count <= 10 * len(at) and np.abs(steps - steps.round()).max() < 0.05
    return steps.round().astype(np.int64) if regular else None


def _lattice(x: np.ndarray, y: np.ndarray, values: np.ndarray) -> np.ndarray | None:
    """The cells, from the north-west. A coast may leave many empty, but a few round numbers are no grid."""
    col, row = _steps(x), _steps(-y)
    if col is None or row is None:
        return None
    height, width = int(row.max()) + 1, int(col.max()) + 1
    if len(x) < height * width * (0.25 if len(x) >= 100 else 0.8) or len(np.unique(row * width + col)) < len(
        x
    ):
        return None
    cells = np.full((height, width), np.nan)
    cells[row, col] = values
    return cells


def _linear(x: np.ndarray, y: np.ndarray, values: np.ndarray, crs: CRS) -> Lookup:
    from scipy.spatial import Delaunay, KDTree, QhullError

    origin = np.array([x.mean(), y.mean()])
    metres = np.full(2, crs.axis_info[0].unit_conversion_factor)
    if crs.is_geographic:
        metres = _METRES_PER_DEGREE * np.array([np.cos(np.radians(origin[1])), 1])
    known = ~np.isnan(values)
    sites, values = (np.column_stack([x, y])[known] - origin) * metres, values[known]
    tree = KDTree(sites)
    try:
        mesh = Delaunay(sites)
    except (QhullError, ValueError):  # under three points, or all in a line
        mesh = None

    def look_up(east: np.ndarray, north: np.ndarray) -> np.ndarray:
        found = np.full(len(east), np.nan)
        usable = np.flatnonzero((np.abs(east) < 1e15) & (np.abs(north) < 1e15))
        for rows in np.split(usable, range(_CHUNK, len(usable), _CHUNK)):
            at = (np.column_stack([east[rows], north[rows]]) - origin) * metres
            triangle = np.full(len(at), -1) if mesh is None else mesh.find_simplex(at, tol=1e-9)
            inside = triangle >= 0
            if mesh is not None:
                maps, corners = mesh.transform[triangle[inside]], values[mesh.simplices[triangle[inside]]]
                weights = np.einsum("nij,nj->ni", maps[:, :2], at[inside] - maps[:, 2])
                between = corners[:, 2] + (weights * (corners[:, :2] - corners[:, 2:])).sum(axis=1)
                found[rows[inside]] = between.clip(corners.min(axis=1), corners.max(axis=1))
            nearest = tree.query(at[~inside], distance_upper_bound=REACH_M)[1]
            found[rows[~inside]] = np.append(values, np.nan)[nearest]
        return found

    return look_up


def _distinct(request: Request, x: np.ndarray, y: np.ndarray, values: np.ndarray) -> np.ndarray:
    """One row of x, y and value for each place, in an order that does not depend on the file's."""
    rows = np.column_stack([x, y, values])[np.lexsort((values, y, x))]
    again = (rows[1:, :2] == rows[:-1, :2]).all(axis=1)
    if len(clash := np.flatnonzero(again & (rows[1:, 2] > rows[:-1, 2]))):
        east, north, value = rows[clash[0]]
        raise InputError(
            Text(
                "The place {east:.10g}, {north:.10g} has two values, {value:g} and {other:g}.",
                east=east,
                north=north,
                value=value,
                other=rows[clash[0] + 1, 2],
            ),
            Text("Keep one event or time in the file."),
            request.path,
        )
    return rows[np.append(True, ~again)]


def point_field(
    request: Request, format: str, x: np.ndarray, y: np.ndarray, values: np.ndarray, *, as_cells: bool = True
) -> Field:
    """With ``as_cells``, points on a lattice are the centres of cells."""
    if not len(x) or not ((np.abs(x) < 1e15) & (np.abs(y) < 1e15)).all():
        raise damaged(request.path, Text("The points have no usable coordinates."))
    if np.abs(x).max() <= 180 and np.abs(y).max() <= 90 and np.ptp(x % 360) < 180 < np.ptp(x):
        x = x % 360  # across the date line
    x, y, values = _distinct(request, x, y, values).T
    if as_cells and (cells := _lattice(x, y, values)) is not None:
        across, down = (
            np.linspace(x.min(), x.max(), cells.shape[1]),
            np.linspace(y.max(), y.min(), len(cells)),
        )
        return array_field(format, cells, centred_frame(across, down), request.bilinear)

    def place(crs: CRS, decode: Decode) -> Lookup:
        return _linear(x, y, decode(values), crs)

    name = request.path.name
    note = Text(
        "Values are interpolated linearly between the {n_x:,} points of {name}, and are NULL outside them.",
        n_x=len(x),
        name=name,
    )
    field = Field(format, place, (x.min(), y.min(), x.max(), y.max()), values, assumptions=(note,))
    if blank := int(np.isnan(values).sum()):
        warning = Text("{blank:,} points of {name} have no value and were left out.", blank=blank, name=name)
        return replace(field, warnings=(Caveat.of(warning, Text("Fill them in, or delete them."), blank),))
    return field
