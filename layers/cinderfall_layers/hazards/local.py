"""Opening rasters with GDAL so that no file can send it to the network.

GDAL follows what a file refers to, whatever its extension: the sources of a VRT, a web service's
description, overviews and masks in side files. So only formats that hold their own cells are opened,
side files are checked first, and a VRT is rebuilt from the parts that are known to be harmless.
"""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from xml.etree.ElementTree import tostring

import rasterio
from rasterio._err import CPLE_BaseError
from rasterio.errors import CRSError, NotGeoreferencedWarning, RasterioError
from rasterio.io import DatasetReader, MemoryFile

from cinderfall_layers.errors import InputError
from cinderfall_layers.files.text import first_bytes
from cinderfall_layers.hazards.field import NotThisHazard, damaged
from cinderfall_layers.hazards.formats.markup import read_xml
from cinderfall_layers.language.text import Text
from cinderfall_layers.vector.crs import parse_crs

Opener = Callable[[], AbstractContextManager[DatasetReader]]
TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
DRIVERS = (
    "GTiff", "HFA", "AAIGrid", "GRASSASCIIGrid", "AIG", "GSAG", "GSBG", "GS7BG", "GRIB", "GPKG", "PNG",
    "JP2OpenJPEG", "SAGA", "RST", "RRASTER", "PCRaster", "ZMap", "GXF", "BT", "NWT_GRD", "XYZ", "ENVI", "EHdr",
)  # fmt: skip
_SIDE_RASTERS = (".ovr", ".msk", ".aux", ".rrd")
_OPTIONS = {
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",  # a second fence: no address has this name
    "GDAL_CACHEMAX": 64 * 2**20,
    "GDAL_NETCDF_BOTTOMUP": "NO",
    "GDAL_NETCDF_IGNORE_XY_AXIS_NAME_CHECKS": "YES",
}
_VRT_PARTS = frozenset(
    """VRTDataset rasterXSize rasterYSize SRS dataAxisToSRSAxisMapping GeoTransform VRTRasterBand dataType
    band blockXSize blockYSize Description UnitType Offset Scale NoDataValue ColorInterp SimpleSource
    ComplexSource resampling SourceFilename relativeToVRT shared SourceBand SourceProperties RasterXSize
    RasterYSize DataType BlockXSize BlockYSize SrcRect DstRect xOff yOff xSize ySize NODATA ScaleOffset
    ScaleRatio UseMaskBand""".split()  # noqa: SIM905
)
_VRT_UNUSED = ("Metadata", "Histograms", "OverviewList", "ColorTable")


def _refers_elsewhere(path: Path, what: str) -> InputError:
    return InputError(
        Text("{what}, which is not followed: only data in local files is read.", what=what),
        Text("Save the map as a single GeoTIFF, in a folder of its own."),
        path,
    )


@contextmanager
def _gdal(path: Path) -> Iterator[None]:
    try:
        with rasterio.Env(**_OPTIONS), warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            yield
    except (RasterioError, CPLE_BaseError, CRSError, UnicodeError) as error:
        if "not recognized as" in str(error):
            raise NotThisHazard(
                Text("This is not a hazard map in a format that can be read."),
                Text(
                    "Give a GeoTIFF or another local raster with its header file, a ShakeMap, a NetCDF file, a table "
                    "with the columns lon and lat, or a layer of zones."
                ),
                path,
            ) from error
        raise damaged(
            path, Text("The raster cannot be read ({cause}).", cause=error.__cause__ or error)
        ) from error


def _check_side_files(path: Path) -> list[Path]:
    """The overview and mask files that GDAL would open beside ``path``."""
    stem = path.stem.lower()
    try:
        found = [
            file
            for file in path.parent.iterdir()
            if file.suffix.lower() in _SIDE_RASTERS
            and (file.name.lower().startswith(f"{stem}.") or path.suffix.lower() == ".adf")
        ]
    except OSError as error:
        raise InputError(
            Text("The file's folder cannot be listed."), Text("Copy the file elsewhere."), path
        ) from error
    for file in found:
        if not first_bytes(file, 16).startswith((*TIFF, b"EHFA_HEADER_TAG\0")):
            raise _refers_elsewhere(
                path, Text("{file} beside it is no image and may refer to other data", file=file.name)
            )
    return found


@contextmanager
def open_local(
    path: Path, name: str | None = None, drivers: tuple[str, ...] = DRIVERS
) -> Iterator[DatasetReader]:
    """``name`` is GDAL's name for a part of the file."""
    with _gdal(path):
        for file in _check_side_files(path):
            with DatasetReader(str(file), driver=["GTiff", "HFA"]) as side:
                _check_overviews(side, path)
        with DatasetReader(name or str(path), driver=list(drivers)) as raster:
            _check_overviews(raster, path)
            yield raster


def _check_overviews(raster: DatasetReader, path: Path) -> None:
    if raster.tags(ns="OVERVIEWS"):
        raise _refers_elsewhere(path, Text("Its metadata names another file for its overviews"))


def _mosaic_tile(path: Path, name: str, relative: bool) -> Path:
    local = not re.match(r"[/\\]{2}|[/\\]vsi|\w{2,}:", name) and "<" not in name
    tile = (path.parent / name if relative else Path(name)).absolute()
    if not (local and tile.suffix.lower() in (".tif", ".tiff") and first_bytes(tile, 4) in TIFF):
        raise _refers_elsewhere(path, Text("The VRT refers to {name!r}, not a local GeoTIFF", name=name[:80]))
    with open_local(tile, drivers=("GTiff",)):
        return tile


def open_mosaic(path: Path) -> tuple[Opener, tuple[Path, ...]]:
    """A VRT that only lays local GeoTIFFs side by side, and those files."""
    root, tiles = read_xml(path), {}
    for element in root.iter():
        element[:] = [child for child in element if child.tag not in _VRT_UNUSED]
        if unknown := sorted({element.tag, *element.attrib} - _VRT_PARTS):
            raise _refers_elsewhere(path, Text("The VRT has a part {unknown!r}", unknown=unknown[0][:40]))
        if {"SourceFilename", "SRS"} & element.attrib.keys():  # GDAL takes an attribute for an element
            raise _refers_elsewhere(path, Text("The VRT names a source in an attribute"))
        if element.tag == "SourceFilename":
            key = (element.text or "").strip(), element.get("relativeToVRT") == "1"
            if key not in tiles:
                tiles[key] = _mosaic_tile(path, *key)
            element.text, element.attrib = str(tiles[key]), {}
        elif element.tag == "SRS":
            element.text = parse_crs(element.text or "", Text("the VRT's SRS")).to_wkt()
    rebuilt = tostring(root, encoding="unicode").encode()

    @contextmanager
    def opened() -> Iterator[DatasetReader]:
        with _gdal(path), MemoryFile(rebuilt, ext=".vrt") as file, file.open(driver="VRT") as raster:
            yield raster

    return opened, tuple(dict.fromkeys(tiles.values()))
