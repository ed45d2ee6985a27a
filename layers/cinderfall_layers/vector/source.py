"""Vector layers, from files or a GeoDataFrame, read as Arrow batches with WKB geometry."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
from pyproj import CRS

from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.vector.crs import SCALE_TOLERANCE, ground_crs, parse_crs, suggest_crs, transform_xy
from cinderfall_layers.vector.datasets import find_datasets
from cinderfall_layers.vector.parts import Part, choose_parts, common_schema, joined, total_bounds
from cinderfall_layers.vector.slices import Batch, Conformed, FrameSlice, Slice, feature_bounds

__all__ = ["Batch", "Slice", "VectorSource", "open_vector"]

MAX_FOOTPRINT_VERTICES = 50_000
MAX_VERTICES = 5_000_000


@dataclass(frozen=True)
class VectorSource:
    """An opened layer. ``role`` is its section in the scenario, for messages; ``format`` is for people."""

    name: str
    role: str
    crs: CRS
    columns: tuple[str, ...]
    n_rows: int
    bounds: tuple[float, ...]
    slices: tuple[Slice, ...]
    files: tuple[Path, ...] = ()
    warnings: tuple[Text, ...] = ()
    format: str = "GeoDataFrame"
    layers: tuple[str, ...] = ()

    def read(self) -> Batch:
        """The whole layer at once, for layers that are known to be small."""
        if not (batches := [batch for part in self.slices for batch in part.batches()]):
            raise _empty(self.name)
        return joined(batches)

    def ground_crs(self) -> tuple[CRS, float]:
        """A system in ground metres and its scale error. A few stray features do not sway the choice."""
        crs, error = ground_crs(self.crs, self.bounds)
        bounds = self.bounds
        if error > SCALE_TOLERANCE:
            boxes = np.concatenate([feature_bounds(part) for part in self.slices])
            boxes = boxes[np.isfinite(boxes).all(axis=1)]
            if not len(boxes):
                raise InputError(
                    Text("No row has a geometry."), Text("Export the layer with its shapes."), self.name
                )
            low = np.percentile(boxes[:, :2], 1, axis=0, method="higher")
            bounds = (*low, *np.percentile(boxes[:, 2:], 99, axis=0, method="lower"))
            crs, error = ground_crs(self.crs, bounds)
        if not np.isfinite(error):
            raise InputError(
                Text(
                    "Coordinates such as {x:.1f}, {y:.1f} do not fit {crs}.",
                    x=bounds[0],
                    y=bounds[1],
                    crs=self.crs.name,
                ),
                Text(
                    "Name the right system with --set {role}.crs=EPSG:CODE. {hint}",
                    role=self.role,
                    hint=suggest_crs(bounds),
                ),
                self.name,
            )
        return crs, error


class MissingCrsError(InputError):
    """The layer states no coordinate system, and none was given."""


def layer_crs(stated: object, role: str, bounds: tuple[float, ...], name: str) -> CRS:
    if not stated or (crs := parse_crs(stated, f"{role}.crs")).is_engineering:
        raise MissingCrsError(
            Text("The layer has no coordinate system (CRS)."),
            Text(
                "Restore its .prj file, or name it with --set {role}.crs=EPSG:CODE. {hint}",
                role=role,
                hint=suggest_crs(bounds),
            ),
            name,
        )
    return crs


def _empty(name: str) -> InputError:
    return InputError(
        Text("The layer is empty."), Text("Export it again without a filter or selection."), name
    )


def _max_vertices(role: str) -> int:
    return MAX_FOOTPRINT_VERTICES if role in ("buildings", "facilities") else MAX_VERTICES


def _from_frame(frame: gpd.GeoDataFrame, role: str, crs: str | int | None) -> VectorSource:
    name = f"{role} (GeoDataFrame)"
    if frame.active_geometry_name is None:
        raise InputError(Text("The frame has no geometry column."), Text("Call set_geometry on it."), name)
    if frame.empty:
        raise _empty(name)
    held, bounds = FrameSlice.of(frame), tuple(frame.total_bounds)
    columns, rows = tuple(held.columns.column_names), Conformed(held, name, _max_vertices(role))
    return VectorSource(
        name, role, layer_crs(crs or frame.crs, role, bounds, name), columns, len(frame), bounds, (rows,)
    )


def _without_copies(parts: list[Part]) -> tuple[list[Part], list[Text]]:
    """A folder often holds both an archive and what was unpacked from it."""
    kept: dict[tuple[object, ...], Part] = {}
    warnings = []
    for part in parts:
        if kept.setdefault((part.layer, part.n_rows, part.bounds), part) is not part:
            warnings.append(
                Text(
                    "{layer:term} was found twice, with the same extent and number of rows, and read once.",
                    layer=part.layer,
                )
            )
    return list(kept.values()), warnings


def _overruled(part: Part, system: CRS, role: str) -> list[Text]:
    """A warning where the file states a system that puts it elsewhere than the setting's."""
    corner = np.array(part.bounds[:1]), np.array(part.bounds[1:2])
    try:
        own = layer_crs(part.crs, role, part.bounds, part.layer)
        if np.allclose(transform_xy(*corner, own, system), corner, rtol=1e-7, equal_nan=True):
            return []
    except InputError:
        return []
    return [
        Text(
            "{layer:term} is in {own} by its own account, but was read in {system} as {role}.crs says.",
            layer=part.layer,
            own=own.name,
            system=system.name,
            role=role,
        )
    ]


def _from_parts(parts: list[Part], name: str, role: str, crs: str | int | None) -> VectorSource:
    parts, warnings = _without_copies(parts)
    if not parts[0].n_rows:
        raise _empty(name)
    systems = [layer_crs(crs or part.crs, role, part.bounds, part.dataset.name) for part in parts]
    schema = common_schema(parts) if len(parts) > 1 else None
    slices, boxes = [], []
    for part, system in zip(parts, systems, strict=True):
        move = None if system.equals(systems[0], ignore_axis_order=True) else (system, systems[0])
        slices.append(Conformed(part.rows, part.dataset.name, _max_vertices(role), schema, move))
        x, y = transform_xy(
            np.take(part.bounds, [0, 0, 2, 2]), np.take(part.bounds, [1, 3, 1, 3]), system, systems[0]
        )
        boxes.append([x.min(), y.min(), x.max(), y.max()])
        warnings += [*part.dataset.warnings, *(_overruled(part, system, role) if crs else ())]
    formats = dict.fromkeys(f"{part.dataset.kind} ({part.dataset.encoding.upper()})" for part in parts)
    return VectorSource(
        name,
        role,
        systems[0],
        tuple(parts[0].schema.names),
        sum(part.n_rows for part in parts),
        total_bounds(np.array(boxes)),
        tuple(slices),
        tuple(dict.fromkeys(file for part in parts for file in part.dataset.files)),
        tuple(warnings),
        ", ".join(formats),
        tuple(part.layer for part in parts),
    )


def open_vector(
    source: str | Path | Sequence[str | Path] | gpd.GeoDataFrame,
    role: str,
    *,
    layer: str | None = None,
    crs: str | int | None = None,
    encoding: str | None = None,
) -> VectorSource:
    """Open a layer without reading its rows. ``crs`` and ``encoding`` override what the file says.

    The layer may come in parts: in an archive, in a folder, or as a list of files.
    """
    if isinstance(source, gpd.GeoDataFrame):
        return _from_frame(source, role, crs)
    paths = [source] if isinstance(source, str | Path) else list(dict.fromkeys(source))
    if not paths:
        raise InputError(Text("{role}.source is an empty list.", role=role), Text("Name at least one file."))
    name = ", ".join(map(str, paths))
    datasets = [dataset for path in paths for dataset in find_datasets(path, role, encoding)]
    return _from_parts(choose_parts(datasets, role, layer, name), name, role, crs)
