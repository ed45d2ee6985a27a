"""USGS ShakeMap: ``grid.xml`` of versions 3.5 and 4, and the binary grids in their ``raster.zip``."""

import re
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from cinderfall_layers.files.text import first_bytes
from cinderfall_layers.hazards.choice import choose
from cinderfall_layers.hazards.field import Field, NotThisHazard, Request, damaged
from cinderfall_layers.hazards.formats.markup import read_xml
from cinderfall_layers.hazards.formats.numbers import header_number, number_rows
from cinderfall_layers.hazards.formats.raster import read_raster, side_files
from cinderfall_layers.hazards.grids import array_field, centred_frame
from cinderfall_layers.hazards.names import names_another, names_kind
from cinderfall_layers.language.text import Text
from cinderfall_layers.vector.crs import WGS84

_GRID = "ShakeMap grid.xml"
_GRID_UNITS = {"pga": "%g", "pgv": "cm/s"}
_RASTER_UNITS = {"pga": "g", "pgv": "cm/s"}


def _only_shaking(request: Request) -> None:
    if request.kind not in _GRID_UNITS:
        raise NotThisHazard(
            Text("A ShakeMap holds shaking, not {kind}.", kind=request.kind),
            Text("Give it with --pga or --pgv."),
            request.path,
        )


def _magnitude(root: Element) -> float | None:
    stated = "" if (event := root.find("event")) is None else event.get("magnitude", "")
    return float(stated) if re.fullmatch(r"\s*[1-9](?:\.\d*)?\s*", stated) else None


def read_grid_xml(request: Request) -> Field:
    """Nodes are cell centres, from the north-west. The stated spacing is rounded, so the bounds set it."""
    _only_shaking(request)
    path, root = request.path, read_xml(request.path)
    stated = root.find("grid_specification")
    west, south, east, north, width, height = (
        header_number(None if stated is None else stated.get(name), name, path)
        for name in ("lon_min", "lat_min", "lon_max", "lat_max", "nlon", "nlat")
    )
    east += 360 * (east < west)
    columns = {field.get("name", "").upper(): field for field in root.iter("grid_field")}
    index = {name: header_number(field.get("index"), "index", path) for name, field in columns.items()}
    if not {"LON", "LAT"} <= columns.keys() or sorted(index.values()) != list(range(1, len(index) + 1)):
        raise damaged(path, Text("The list of the grid's fields is incomplete."))
    measures = [name for name in columns if name not in ("LON", "LAT")]
    name = choose(request, _GRID, measures, {n: "" for n in measures if n == request.kind.upper()}).name

    rows = number_rows(root.findtext("grid_data", ""), path)
    sound = min(width, height) >= 2 and width % 1 == height % 1 == 0 and west < east and south < north
    if not sound or rows.shape != (width * height, len(columns)):
        raise damaged(
            path,
            Text(
                "The grid has {n_rows:,} rows of {n} values, which does not fit its stated bounds, {width:g} "
                "by {height:g} nodes and {n_columns} fields.",
                n_rows=len(rows),
                n=rows.shape[1],
                width=width,
                height=height,
                n_columns=len(columns),
            ),
        )
    grids = {n: rows[:, int(index[n]) - 1].reshape(int(height), -1) for n in columns}
    lon, lat = grids["LON"], grids["LAT"]
    x, y = np.linspace(west, east, int(width)), np.linspace(north, south, int(height))
    with np.errstate(invalid="ignore"):
        in_place = (np.abs((lon - x + 180) % 360 - 180) < x[1] - x[0]) & (y[0] - y[1] > np.abs(lat.T - y).T)
    if not in_place.all():
        raise damaged(
            path, Text("Row {line:,} of the grid is not where its bounds put it.", line=in_place.argmin() + 1)
        )
    unit = columns[name].get("units") or _GRID_UNITS[request.kind]
    frame, spread = centred_frame(x, y), grids.get(f"STD{request.kind.upper()}", grids.get("STDPGA"))
    return array_field(
        _GRID,
        grids[name],
        frame,
        request.bilinear,
        crs=WGS84,
        unit=unit,
        label=name,
        magnitude=_magnitude(root),
        scatter=None if spread is None else array_field(_GRID, spread, frame, request.bilinear),
    )


def _signs(path: Path) -> tuple[bool, bool, bool]:
    """Whether a binary grid has ShakeMap's nodata of +999, its kind of name, and like it no ``.prj``."""
    beside = {file.suffix.lower(): file for file in side_files(path)}
    if ".hdr" not in beside:
        return False, False, False
    marked = re.search(rb"(?im)^\s*nodata\s+\+?999(?:\.0*)?\s*$", first_bytes(beside[".hdr"], 4096))
    named = re.search(r"(?:pga|pgv|mmi|psa\dp\d)_(?:mean|std)", path.stem.lower())
    return bool(marked), bool(named), ".prj" not in beside


def _as_version_3(request: Request, field: Field) -> Field:
    """Version 3.5's grids have bare names and the units of ``grid.xml``. Its ending, or its other files, mark one."""
    path, kind = request.path, request.kind
    beside = {name.lower() for name in request.beside or (file.name for file in path.parent.iterdir())}
    if path.suffix.lower() == ".fit" or beside & {
        "pga_std.flt",
        "pgv_std.flt",
        "mmi.flt",
        "psa03.flt",
        "psa10.flt",
    }:
        return replace(
            field, format="ShakeMap 3.5 raster", crs=WGS84, unit=_GRID_UNITS[kind], is_raster=False
        )
    return replace(field, is_raster=False)  # weak shaking in %g lies in 0-2 too, so g is not presumed


def read_flt(request: Request) -> Field:
    """ShakeMap 4's cells are ln(g) or ln(cm/s), and only the file's name says which. Others' are as they seem."""
    kind, name = request.kind, request.path.stem
    marked, named, unplaced = _signs(request.path)
    field = read_raster(request)
    if name.lower() == kind and kind in _GRID_UNITS and unplaced and not marked:
        return _as_version_3(request, field)
    if not (marked and named):
        as_logarithms = kind == "pgv" or (kind == "pga" and bool((field.values < 0).any()))
        if not ((marked or named) and unplaced and as_logarithms):
            return field
    _only_shaking(request)
    if names_another(name, kind):
        raise NotThisHazard(
            Text("By its name, this ShakeMap grid does not hold {kind}.", kind=kind),
            Text("Give {kind}_mean.flt, or the whole raster.zip.", kind=kind),
            request.path,
        )
    unit = _RASTER_UNITS[kind] if names_kind(name, kind) else None
    beside = request.path.with_name(request.path.name.replace("_mean", "_std"))
    if beside != request.path and beside.is_file() and _signs(beside)[0]:
        scatter = read_raster(replace(request, path=beside))
        field = replace(field, scatter=scatter, files=(*field.files, beside))
    return replace(field, format="ShakeMap raster", crs=WGS84, unit=unit, logarithmic=True, is_raster=False)
