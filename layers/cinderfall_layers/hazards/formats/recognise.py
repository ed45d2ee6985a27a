"""Which reader a hazard file goes to. Its content decides, wherever the format has a signature."""

import re

from geopandas import GeoDataFrame

from cinderfall_layers.errors import InputError
from cinderfall_layers.files.archives import is_zip
from cinderfall_layers.files.foreign import refuse_foreign
from cinderfall_layers.files.text import detect_encoding, first_bytes
from cinderfall_layers.hazards.field import Field, NotThisHazard, Request
from cinderfall_layers.hazards.formats import ascii_grid, cf, netcdf, point_table, shakemap, tephra2
from cinderfall_layers.hazards.formats.packed import read_packed
from cinderfall_layers.hazards.formats.raster import read_mosaic, read_raster
from cinderfall_layers.hazards.formats.zones import read_zones
from cinderfall_layers.hazards.local import TIFF, open_local
from cinderfall_layers.language.text import Text
from cinderfall_layers.tables.workbooks import is_workbook

_LAYERS = (b"\0\0\x27\x0a", b"fgb", b"PAR1")  # shapefile, FlatGeobuf, GeoParquet
_SQLITE = b"SQLite format 3\0"


def _holds_tiles(request: Request) -> bool:
    try:
        with open_local(request.path, drivers=("GPKG",)):
            return request.layer is None
    except InputError:
        return False


def _read_xml(request: Request, head: str) -> Field:
    if re.search(r"<(?:\w+:)?shakemap_grid|<!DOCTYPE\s+(?!html)", head):
        return shakemap.read_grid_xml(request)
    if "<VRTDataset" in head:
        return read_mosaic(request)
    raise NotThisHazard(
        Text("This XML or web page is not a ShakeMap grid. Descriptions of web services are never followed."),
        Text("Download the map itself, as grid.xml or a GeoTIFF."),
        request.path,
    )


def _read_unpacked(request: Request) -> Field:
    start = first_bytes(request.path, 2**16)
    if start.startswith(TIFF):
        return read_raster(request)
    if start.startswith(cf.SIGNATURES):
        return netcdf.read_netcdf(request)
    if request.path.suffix.lower() in (".flt", ".fit"):
        return shakemap.read_flt(request)
    if start.startswith(_SQLITE):
        return read_raster(request) if _holds_tiles(request) else read_zones(request)
    if start.startswith(_LAYERS):
        return read_zones(request)
    if is_workbook(request.path):
        return point_table.read_point_table(request)

    if not start.startswith(b"GRIB"):
        refuse_foreign(start, request.path)
    head = start.decode(detect_encoding(start), "replace").lstrip("\ufeff")
    head = head.replace("\r\n", "\n").replace("\r", "\n")
    if re.match(r"\s*<[?!\w][\w\s:-]{2}", head):
        return _read_xml(request, head)
    if re.match(r'\s*\{\s*"', head):
        return read_zones(request)
    if ascii_grid.is_ascii_grid(head):
        return ascii_grid.read_ascii_grid(request)
    if tephra2.is_tephra2(head):
        return tephra2.read_tephra2(request)
    if point_table.is_point_table(head):
        return point_table.read_point_table(request, head)
    return read_raster(request)


def read_field(request: Request) -> Field:
    if request.frame is not None:
        return (
            read_zones(request)
            if isinstance(request.frame, GeoDataFrame)
            else point_table.read_point_table(request)
        )
    if is_zip(request.path) and not is_workbook(request.path):
        return read_packed(request, _read_unpacked)
    return _read_unpacked(request)
