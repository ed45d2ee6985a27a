"""Files that are not what was asked for, named for what they are."""

import re

from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text

HEAD_BYTES = 4096
_SAVE_IN_QGIS = Text("Open it in QGIS, and save the layer as a GeoPackage.")
_FLATTEN = Text(
    "Give the buildings' 2-D footprints. PLATEAU GIS Converter or QGIS can save those as a GeoPackage."
)
_OSM = Text("Open it in QGIS, and save its layer multipolygons as a GeoPackage.")
_AS_HAZARD = Text("If it is a hazard map, give it with --pga, --pgv, --ash, --snow or --wind.")
_AS_TABLE = Text("Copy its table into a spreadsheet, and save that as xlsx or CSV.")
_UNPACK = Text("Unpack it, and give the file inside.")
# The first whose pattern the file's beginning holds.
_FORMATS = (
    ("NetCDF", rb"\A(CDF[\x01\x02\x05]|\x89HDF)", _AS_HAZARD),
    ("GeoTIFF", rb"\A(II[*+]\0|MM\0[*+])", _AS_HAZARD),
    ("GRIB", rb"\AGRIB...[\x01\x02]", _AS_HAZARD),
    ("OpenStreetMap PBF (.osm.pbf)", rb"\A.{4}\n\tOSMHeader", _OSM),
    ("OpenStreetMap XML", rb"\A\W*<.*<osm\b|\A\W*<osm\b", _OSM),
    ("CityGML", rb"\A\W*<(?:.*<)?(\w+:)?CityModel\b", _FLATTEN),
    ("CityJSON", rb'\A\W*\{.*"type"\s*:\s*"CityJSON"', _FLATTEN),
    ("TopoJSON", rb'\A\W*\{(?!.*"features").*("type"\s*:\s*"Topology"|"arcs"\s*:\s*\[)', _SAVE_IN_QGIS),
    ("Esri JSON", rb'\A\W*\{.*"geometryType"\s*:\s*"esriGeometry', _SAVE_IN_QGIS),
    ("KML", rb"\A\W*<(?:.*<)?kml\b", _SAVE_IN_QGIS),
    ("GML", rb"\A\W*<.*opengis\.net/gml", _SAVE_IN_QGIS),
    ("DXF", rb"\A\s*0\s+SECTION\s", _SAVE_IN_QGIS),
    ("DWG", rb"\AAC10\d\d\0", _SAVE_IN_QGIS),
    ("PDF", rb"\A%PDF-", _AS_TABLE),
    ("7-Zip", rb"\A7z\xbc\xaf", _UNPACK),
    ("RAR", rb"\ARar!\x1a", _UNPACK),
    ("gzip", rb"\A\x1f\x8b\x08", _UNPACK),
    ("ALZip", rb"\A(ALZ\x01|EGGA\0)", _UNPACK),
)


def foreign_format(head: bytes) -> tuple[str, Text] | None:
    """The name of the format of a file that starts with these bytes, and what to do with it."""
    if b"openquake.org/xmlns/nrml" in head:  # which declares GML's namespace too
        return None
    found = ((name, remedy) for name, pattern, remedy in _FORMATS if re.search(pattern, head, re.DOTALL))
    return next(found, None)


def refuse_foreign(head: bytes, file: object) -> None:
    if found := foreign_format(head[:HEAD_BYTES]):
        raise InputError(
            Text("The file is {format}, a format that is not read here.", format=found[0]), found[1], file
        )


def solids(file: object) -> InputError:
    return InputError(Text("The layer holds 3-D solids or surfaces, not footprints."), _FLATTEN, file)
