"""Any raster that GDAL reads from local files."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.io import DatasetReader
from rasterio.windows import Window

from cinderfall_layers.errors import InputError
from cinderfall_layers.hazards import grids
from cinderfall_layers.hazards.choice import best_of, settle
from cinderfall_layers.hazards.field import Field, NotThisHazard, Request, choice_needed, damaged
from cinderfall_layers.hazards.grids import Frame, Grid, Read, affine_frame, grid_field, speed_field
from cinderfall_layers.hazards.local import Opener, open_local, open_mosaic
from cinderfall_layers.hazards.names import names_kind, unit_in
from cinderfall_layers.language.text import Text
from cinderfall_layers.vector.crs import parse_crs

_LARGEST = 3.4e38
_MAX_BLOCK_CELLS = 2**28
_MAX_SCANNED_CELLS = 2**33
_SIDE_FILES = (".hdr", ".prj", ".tfw", ".pgw", ".wld", ".sgrd", ".rdc", ".gri")
_NAMES = {"GTiff": "GeoTIFF", "AAIGrid": "ESRI ASCII grid", "EHdr": "ESRI binary grid"}


def side_files(path: Path) -> tuple[Path, ...]:
    """The files beside a raster that shape its values."""
    named = [path.with_suffix(spelled) for suffix in _SIDE_FILES for spelled in (suffix, suffix.upper())]
    named += [path.with_name(path.name + suffix) for suffix in (".aux.xml", ".msk")]
    return tuple({str(file).lower(): file for file in reversed(named) if file.is_file()}.values())


def _reader(raster: DatasetReader, band: int, nodata: float | None) -> Read:
    scale, offset = raster.scales[band - 1], raster.offsets[band - 1]
    masked = MaskFlags.per_dataset in raster.mask_flag_enums[band - 1]
    tagged = raster.nodatavals[band - 1]
    blanks = [blank for blank in (tagged, nodata) if blank is not None]

    def read(rows: slice, cols: slice) -> np.ndarray:
        window = Window.from_slices(rows, cols)
        stored = raster.read(band, window=window)
        exact = stored.dtype == np.float32 and (scale, offset) == (1, 0)
        cells = stored if exact else stored.astype(float)
        with np.errstate(over="ignore", invalid="ignore"):
            for blank in blanks:
                # Programs round the largest single-precision number differently in the tag and the cells.
                cells[np.abs(stored) > _LARGEST if abs(blank) > _LARGEST else stored == blank] = np.nan
            if masked:
                cells[raster.read_masks(band, window=window) == 0] = np.nan
            return cells if (scale, offset) == (1, 0) else cells * scale + offset

    return read


def _tile(raster: DatasetReader, band: int) -> tuple[int, int]:
    """Whole blocks of the file, so that none is unpacked twice."""
    high, wide = raster.block_shapes[band - 1]
    cells = grids.WINDOW_CELLS // 4
    width = min(raster.width, cells, wide * max(1, int(cells**0.5) // wide))
    height = max(1, cells // width)
    return (height - height % high if height > high else height), width


def _stored_windows(raster: DatasetReader, band: int, tile: tuple[int, ...]) -> Iterator[tuple[slice, slice]]:
    """Windows that cover the raster, less the blocks that a sparse GeoTIFF leaves out."""
    sparse = raster.driver == "GTiff" and raster.block_shapes[band - 1][1] < raster.width
    down, across = raster.block_shapes[band - 1] if sparse else tile
    for row, top in enumerate(range(0, raster.height, down)):
        for col, left in enumerate(range(0, raster.width, across)):
            if not sparse or raster.get_tag_item(f"BLOCK_OFFSET_{col}_{row}", "TIFF", band):
                yield (
                    slice(top, min(top + down, raster.height)),
                    slice(left, min(left + across, raster.width)),
                )


def _extremes(opener: Opener, band: int, nodata: float | None) -> tuple[float, float] | None:
    low = high = np.nan
    with opener() as raster:
        if raster.height * raster.width > _MAX_SCANNED_CELLS * (32 if raster.driver == "GTiff" else 1):
            return None
        read = _reader(raster, band, nodata)
        for window in _stored_windows(raster, band, _tile(raster, band)):
            cells = read(*window)
            low, high = np.fmin.reduce(cells, None, initial=low), np.fmax.reduce(cells, None, initial=high)
    return float(low), float(high)


def band_field(
    request: Request,
    opener: Opener,
    band: int,
    frame: Frame,
    format: str,
    **facts: Any,
) -> Field:
    @contextmanager
    def opened() -> Iterator[Read]:
        with opener() as raster:
            yield _reader(raster, band, request.nodata)

    with opener() as raster:
        if not 1 <= band <= raster.count:
            cause = Text("There is no band {band}: the raster has {count}.", band=band, count=raster.count)
            raise choice_needed(request, "band", format, cause)
        if raster.dtypes[band - 1].startswith("complex"):
            raise NotThisHazard(
                Text("The raster holds complex numbers."), Text("Give a map of the hazard."), request.path
            )
        if np.prod(raster.block_shapes[band - 1], dtype=float) > _MAX_BLOCK_CELLS:
            cause = Text(
                "The raster is stored in blocks beyond the limit of {max_block_cells:,} cells.",
                max_block_cells=_MAX_BLOCK_CELLS,
            )
            raise InputError(cause, Text("Save it as a tiled GeoTIFF."), request.path)
        grid = Grid(raster.shape, frame, opened, _tile(raster, band))
    extremes = partial(_extremes, opener, band, request.nodata)
    return grid_field(format, grid, request.bilinear, is_raster=True, extremes=extremes, **facts)


def stated_unit(raster: DatasetReader, band: int) -> str | None:
    tags = {key.lower(): text for key, text in (raster.tags() | raster.tags(band)).items()}
    tagged = next((tags[key] for key in ("units", "unit", "grib_unit") if tags.get(key)), None)
    return raster.units[band - 1] or tagged or unit_in(raster.descriptions[band - 1] or "")


def stated_frame(raster: DatasetReader, path: Path) -> Frame:
    t = raster.transform
    if (t.is_identity and not raster.crs) or not np.isfinite(t[:6]).all() or t.determinant == 0:
        raise NotThisHazard(
            Text("The raster does not say where it lies."),
            Text("Restore its world file, or georeference it in QGIS and save it as a GeoTIFF."),
            path,
        )
    return affine_frame(t, raster.shape)


def _band_of(name: str) -> int:
    return int(name.partition(":")[0])


def _about(raster: DatasetReader, band: int) -> str:
    """What GRIB, or a raster that was made from NetCDF, says of a band."""
    tags = {key.lower(): text for key, text in raster.tags(band).items()}
    keys = ("grib_element", "grib_comment", "netcdf_varname", "standard_name", "long_name")
    return " ".join(tags[key] for key in keys if key in tags)


def _choose_band(request: Request, raster: DatasetReader, format: str) -> tuple[int, tuple[Text, ...]]:
    if raster.count == 0:
        raise NotThisHazard(
            Text("The file holds no single raster."), Text("Save one as a GeoTIFF."), request.path
        )
    bands = [k for k, colour in enumerate(raster.colorinterp, 1) if colour != ColorInterp.alpha]
    if request.band is not None or len(bands) <= 1:
        return request.band or 1, ()
    labels = [f"{label or ''} {_about(raster, k)}".strip() for k, label in enumerate(raster.descriptions, 1)]
    named = {f"{k}: {labels[k - 1]}": "" for k in bands if names_kind(labels[k - 1], request.kind)}
    if len(best := best_of(request, named)) == 1:
        return _band_of(best[0]), ()
    if raster.colorinterp[0] == ColorInterp.red:
        raise NotThisHazard(
            Text("This is a colour picture of a map, not its values."),
            Text("Give the data behind it, or name a band with --set {kind}.band=NUMBER.", kind=request.kind),
            request.path,
        )
    if any(labels):
        listed = ", ".join(f"{k} ({labels[k - 1][:40]})" for k in bands[:20])
        raise choice_needed(
            request, "band", format, Text("The raster has the bands {listed}.", listed=listed)
        )
    name, setting = request.path.name, f"{request.kind}.band"
    return 1, (
        Text(
            "{name} has {n_bands} unnamed bands, and the first was read. {setting} chooses another.",
            name=name,
            n_bands=len(bands),
            setting=setting,
        ),
    )


def _check_length(raster: DatasetReader, path: Path) -> None:
    """GDAL reads the missing end of a headerless file as zeros."""
    needed = raster.height * raster.width * sum(np.dtype(kind).itemsize for kind in raster.dtypes)
    if path.stat().st_size < needed:
        raise damaged(
            path,
            Text(
                "The file has {size:,} bytes, but its header needs {needed:,}.",
                size=path.stat().st_size,
                needed=needed,
            ),
        )


def _read(request: Request, opener: Opener) -> Field:
    with opener() as raster:
        format = _NAMES.get(raster.driver, f"{raster.driver} raster")
        band, warnings = _choose_band(request, raster, format)
        if raster.driver in ("EHdr", "ENVI"):
            _check_length(raster, request.path)
        frame, shown = stated_frame(raster, request.path), min(band, raster.count)
        crs = parse_crs(raster.crs.to_wkt(), f"{request.kind}.crs") if raster.crs else None
        about = {f"{k}: {label or ''}": _about(raster, k) for k, label in enumerate(raster.descriptions, 1)}
        chosen = settle(request, list(about)[shown - 1], about)
        unit, label = stated_unit(raster, shown), raster.descriptions[shown - 1]
    field = band_field(request, opener, band, frame, format, warnings=warnings, crs=crs, unit=unit)
    if chosen.partner:
        other = band_field(request, opener, _band_of(chosen.partner), frame, format)
        return chosen.described(speed_field(field, other))
    return replace(chosen.described(field), label=label)


def read_raster(request: Request) -> Field:
    return replace(_read(request, partial(open_local, request.path)), files=side_files(request.path))


def read_mosaic(request: Request) -> Field:
    opener, tiles = open_mosaic(request.path)
    return replace(_read(request, opener), files=tiles)
