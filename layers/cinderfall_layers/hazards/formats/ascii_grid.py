"""ESRI ASCII grids, and Ash3d's dialect of them.

GDAL reads neither Ash3d's two cell sizes nor its nodata as meant, and takes a damaged number for zero.
"""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
from affine import Affine
from pyproj import CRS

from cinderfall_layers.errors import InputError
from cinderfall_layers.files.text import read_text
from cinderfall_layers.hazards.field import Field, NotThisHazard, Request, damaged
from cinderfall_layers.hazards.formats.numbers import header_number
from cinderfall_layers.hazards.formats.raster import read_raster, side_files
from cinderfall_layers.hazards.grids import affine_frame, array_field
from cinderfall_layers.hazards.names import is_by_product, unit_in
from cinderfall_layers.language.text import Text
from cinderfall_layers.vector.crs import WGS84, parse_crs

_LINE = re.compile(r"\s*(ncols|nrows|[xy]ll(?:corner|center)|cellsize|d[xy]|nodata_value)[ \t]+(.*)", re.I)
_IN_MEMORY_BYTES = 256 * 2**20
_CHUNK = 2**22


def is_ascii_grid(head: str) -> bool:
    return _LINE.match(head) is not None


def _header(text: str) -> tuple[dict[str, list[str]], int]:
    header, end = {}, 0
    while line := _LINE.match(text, end):
        header[line[1].lower()], end = line[2].split() or [""], line.end()
    return header, end


def _transform(header: dict[str, list[str]], height: float, path: Path) -> Affine:
    sizes = header.get("cellsize") or [*header.get("dx", [""]), *header.get("dy", [""])]
    dx, dy = (header_number(size, "CELLSIZE", path) for size in (sizes[0], sizes[-1]))
    if min(dx, dy) < 1e-12:
        raise damaged(path, Text("The header gives no usable CELLSIZE."))
    west, south = (
        header_number(header[f"{axis}llcenter"][0], f"{axis.upper()}LLCENTER", path) - size / 2
        if f"{axis}llcenter" in header
        else header_number(header.get(f"{axis}llcorner", [""])[0], f"{axis.upper()}LLCORNER", path)
        for axis, size in (("x", dx), ("y", dy))
    )
    return Affine(dx, 0, west, 0, -dy, south + height * dy)


def _numbers(text: str, start: int, path: Path) -> np.ndarray:
    parts = [np.empty(0)]
    while start < len(text):
        end = text.find("\n", start + _CHUNK) + 1 or len(text)
        try:
            parts.append(np.array(text[start:end].split(), dtype=float))
        except ValueError as error:
            raise damaged(path, Text("A cell is not a number ({error}).", error=str(error)[-60:])) from error
        start = end
    return np.concatenate(parts)


def _stated_crs(request: Request, prj: Path) -> CRS | None:
    text = read_text(prj).strip()
    if text.lower().startswith("projection"):  # Arc/Info's own wording, which only GDAL knows
        try:
            return read_raster(request).crs
        except InputError:
            return None
    return None if request.crs else parse_crs(text, f"{request.kind}.crs")


def _as_ash3d(request: Request, field: Field) -> Field:
    name = request.path.name
    if is_by_product(name) and not request.unit:
        raise NotThisHazard(
            Text("By its name, this Ash3d file does not hold the deposit."),
            Text("Give DepositFile_*.dat."),
            request.path,
        )
    west, south, east, north = field.bounds
    in_degrees = west >= -361 and east <= 721 and south >= -91 and north <= 91
    note = Text(
        "{name} was read as an Ash3d deposit, a format that is in mm and writes 0 where no ash fell.",
        name=name,
    )
    crs = field.crs or (WGS84 if in_degrees else None)
    return replace(field, format="Ash3d ASCII", unit="mm", crs=crs, assumptions=(note,))


def read_ascii_grid(request: Request) -> Field:
    path = request.path
    if path.stat().st_size > _IN_MEMORY_BYTES and path.suffix.lower() != ".dat":
        return read_raster(request)
    text = read_text(path)
    header, start = _header(text)
    width, height = (header_number(header.get(key, [""])[0], key.upper(), path) for key in ("ncols", "nrows"))
    transform, cells = _transform(header, height, path), _numbers(text, start, path)
    if min(width, height) < 1 or width % 1 or height % 1 or len(cells) != width * height:
        raise damaged(
            path,
            Text(
                "The grid has {n_cells:,} values, but its header says {width:g} by {height:g}.",
                n_cells=len(cells),
                width=width,
                height=height,
            ),
        )
    cells = cells.reshape(int(height), int(width))

    files = tuple(file for file in side_files(path) if file.suffix.lower() == ".prj")
    blank = _numbers(header["nodata_value"][0], 0, path) if "nodata_value" in header else np.empty(0)
    # Only Ash3d writes two cell sizes. With one, two of its other habits tell it: a user may undo the third.
    as_named = path.suffix.lower() == ".dat" and unit_in(path.stem) in (None, "mm")
    signs = [as_named, text.lstrip().startswith("NCOLS") and 0 in blank, not files]
    ash3d = len(header.get("cellsize", ())) == 2 or sum(signs) >= 2
    if ash3d and request.kind != "ash" and not request.unit:
        raise NotThisHazard(
            Text("This Ash3d file holds ash, not {kind}.", kind=request.kind),
            Text("Give it with --ash."),
            path,
        )
    ash3d &= request.kind == "ash"
    cells[np.isin(cells, blank[blank != 0] if ash3d else blank)] = np.nan
    field = array_field(
        "ESRI ASCII grid",
        cells,
        affine_frame(transform, cells.shape),
        request.bilinear,
        crs=_stated_crs(request, files[0]) if files else None,
        is_raster=True,
        files=files,
    )
    return _as_ash3d(request, field) if ash3d else field
