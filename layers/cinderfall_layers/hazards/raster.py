"""Rasters, read a window at a time so that their size does not matter."""

from pathlib import Path

import numpy as np
import rasterio
from pyproj import CRS
from rasterio.errors import RasterioError
from rasterio.windows import Window

from cinderfall_layers.crs import parse_crs, transform_xy
from cinderfall_layers.errors import LayerError
from cinderfall_layers.hazards.base import Hazard
from cinderfall_layers.hazards.units import conversion
from cinderfall_layers.notes import Text

_TILE = 2048


def _read(raster: rasterio.DatasetReader, band: int, window: Window) -> np.ndarray:
    cells = raster.read(band, window=window, masked=True).astype(float).filled(np.nan)
    return cells * raster.scales[band - 1] + raster.offsets[band - 1]


def _cells_at(raster: rasterio.DatasetReader, band: int, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    t = ~raster.transform
    with np.errstate(invalid="ignore"):
        col, row = np.floor(t.a * x + t.b * y + t.c), np.floor(t.d * x + t.e * y + t.f)
    inside = np.flatnonzero((col >= 0) & (col < raster.width) & (row >= 0) & (row < raster.height))
    col, row = col[inside].astype(int), row[inside].astype(int)
    tile = row // _TILE * raster.width + col // _TILE
    order = np.argsort(tile, kind="stable")
    found = np.full(len(x), np.nan)
    for group in np.split(order, np.flatnonzero(np.diff(tile[order])) + 1) if len(order) else ():
        c, r = col[group], row[group]
        window = Window(c.min(), r.min(), np.ptp(c) + 1, np.ptp(r) + 1)
        found[inside[group]] = _read(raster, band, window)[r - r.min(), c - c.min()]
    return np.where(np.isfinite(found) & (found >= 0), found, np.nan)


def _looks_like_g(raster: rasterio.DatasetReader, band: int) -> bool:
    blocks = (_read(raster, band, window) for _, window in raster.block_windows(band))
    return not any(((cells < 0) | (cells > 2)).any() for cells in blocks)


def open_raster(kind: str, path: Path, unit: str | None, crs: str | None, band: int) -> Hazard:
    warnings = []
    try:
        with rasterio.open(path) as raster:
            if band > raster.count:
                raise LayerError(f"The raster has {raster.count} bands.", f"Lower {kind}.band.", path)
            if not (crs or raster.crs):
                raise LayerError(
                    "The raster has no coordinate system (CRS).", f"Use --set {kind}.crs=EPSG:CODE.", path
                )
            own_crs, bounds = parse_crs(crs or raster.crs.to_wkt(), f"{kind}.crs"), tuple(raster.bounds)
            unit = unit or raster.units[band - 1]
            if not unit and kind == "pga" and _looks_like_g(raster, band):
                unit = "g"
                warnings.append(
                    Text(
                        f"{path.name} states no unit. All its values lie in 0-2, so they were read as g.",
                        f"{path.name}에 단위가 없습니다. 모든 값이 0~2 범위여서 g로 읽었습니다.",
                    )
                )
    except RasterioError as error:
        raise LayerError(f"This is not a raster ({error}).", "Give a GeoTIFF.", path) from error
    standard, factor = conversion(kind, unit, path)

    def sample(x: np.ndarray, y: np.ndarray, points_crs: CRS) -> np.ndarray:
        with rasterio.open(path) as raster:
            return factor * _cells_at(raster, band, *transform_xy(x, y, points_crs, own_crs))

    return Hazard(path.name, standard, sample, (bounds, own_crs), (path,), tuple(warnings))
