"""Files of other formats are named for what they are, and no GeoJSON feature is lost."""

import json
import sqlite3
import struct
import warnings

import pyarrow as pa
import pyogrio
import pytest
import shapely

from cinderfall_layers.errors import InputError
from cinderfall_layers.tables.table import read_table
from cinderfall_layers.vector.source import open_vector
from tests.layers.hazards.files import geojson, zipped

CITY = b'<?xml version="1.0"?>\n<core:CityModel xmlns:gml="http://www.opengis.net/gml"/>'


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"\0\0\0\x0d\n\tOSMHeader\x18\x7c", "OpenStreetMap PBF"),
        (b"<?xml version='1.0'?><osm version='0.6'>", "OpenStreetMap XML"),
        (CITY, "CityGML"),
        (b'{"arcs": [[[0, 0], [1, 1]]], "objects": {}, "type": "Topology"}', "TopoJSON"),
        (b'\xef\xbb\xbf<kml xmlns="http://www.opengis.net/kml/2.2">', "KML"),
        (b"CDF\x01\0\0\0\0", "NetCDF"),
        (b"%PDF-1.7", "PDF"),
    ],
)
def test_formats_are_named_wherever_they_are_given(cli, tmp_path, content, name):
    (path := tmp_path / "download").write_bytes(content)
    for read in (read_table, lambda path: open_vector(path, "buildings")):
        with pytest.raises(InputError, match=name):
            read(path)
    assert name in cli("inspect", path).err


def test_an_archive_of_citygml(tmp_path):
    (tmp_path / "a.gml").write_bytes(CITY)
    with pytest.raises(InputError, match="CityGML"):
        open_vector(zipped(tmp_path / "a.zip", tmp_path / "a.gml", folder="udx/bldg/"), "buildings")


@pytest.mark.parametrize("declared", [False, True])
def test_a_geopackage_of_solids(tmp_path, declared):
    face = shapely.to_wkb(shapely.force_3d(shapely.box(127, 37, 128, 38)), flavor="iso")
    table, path = pa.table({"geom": [struct.pack("<BII", 1, 1015, 1) + face]}), tmp_path / "a.gpkg"
    with warnings.catch_warnings(action="ignore"):
        pyogrio.write_arrow(table, path, geometry_name="geom", geometry_type="Unknown", crs="EPSG:4326")
    if declared:
        with sqlite3.connect(path) as database:
            database.execute("UPDATE gpkg_geometry_columns SET geometry_type_name = 'POLYHEDRALSURFACE'")
    with pytest.raises(InputError, match="3-D solids"):
        open_vector(path, "buildings").read()


@pytest.mark.parametrize("fault", ["feature", "no type", "bare shape", "trailing comma", "zipped", "none"])
def test_every_geojson_feature_is_read(tmp_path, fault):
    whole = json.loads(geojson(shapely.points([127, 128, 129], 37), geometry=["a", "b", "c"]))
    middle = whole["features"][1]
    if fault == "no type":
        del middle["type"]
    elif fault == "bare shape":
        whole["features"][1] = middle["geometry"]
    elif fault != "none":
        middle["type"] = "feature"
    text = json.dumps(whole)
    (path := tmp_path / "a.geojson").write_text(text[:-1] + ",}" if fault == "trailing comma" else text)
    source = open_vector(zipped(tmp_path / "a.zip", path) if fault == "zipped" else path, "facilities")
    assert list(shapely.get_x(shapely.from_wkb(source.read().wkb.to_pylist()))) == [127, 128, 129]
