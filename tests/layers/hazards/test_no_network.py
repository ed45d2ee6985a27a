"""No hazard file makes the program fetch a URL. Every URL here is that of the test's own server."""

import shutil
import subprocess
import sys

import numpy as np
import pytest
import rasterio
from rasterio.transform import from_origin

from cinderfall_layers.errors import InputError
from cinderfall_layers.hazards.sources import open_hazard
from tests.layers.hazards.files import KOREA, at, grid_xml, write, zipped
from tests.support import write_raster

# A process of its own, because GDAL holds the interpreter's lock while it waits for an answer.
_SERVER = """
import http.server, sys
class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        with open(sys.argv[1], "a") as log:
            log.write(self.path + "\\n")
        self.send_error(404)
    do_HEAD = do_GET
server = http.server.HTTPServer(("127.0.0.1", 0), Handler)
print(server.server_port, flush=True)
server.serve_forever()
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    log = tmp_path_factory.mktemp("server") / "requests"
    command = [sys.executable, "-c", _SERVER, log]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        yield f"http://127.0.0.1:{process.stdout.readline().strip()}", log
        process.terminate()


@pytest.fixture
def url(server, monkeypatch, tmp_path):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    server[1].write_text("")
    yield f"{server[0]}/{tmp_path.name}"
    assert server[1].read_text() == ""


def vrt(source, band=""):
    return f"""<VRTDataset rasterXSize="2" rasterYSize="2"><SRS>EPSG:5186</SRS>
<GeoTransform>0, 10, 0, 20, 0, -10</GeoTransform><Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2</MDI></Metadata>
<VRTRasterBand dataType="Byte" band="1"{band}><SimpleSource>{source}</SimpleSource></VRTRasterBand></VRTDataset>"""


def source(name):
    return f'<SourceFilename relativeToVRT="1">{name}</SourceFilename>'


def descriptions(url):
    return {
        "vrt": vrt(source(f"{url}/a.tif")),
        "vsicurl": vrt(source(f"/vsicurl/{url}/a.tif")),
        "lower case": vrt(f"<sourcefilename>{url}/a.tif</sourcefilename>"),
        "attribute": vrt("").replace("<SimpleSource>", f'<SimpleSource SourceFilename="{url}/a.tif">'),
        "srs": vrt("").replace("EPSG:5186", f"{url}/crs"),
        "wmts": f"<GDAL_WMTS><GetCapabilitiesUrl>{url}/wmts</GetCapabilitiesUrl></GDAL_WMTS>",
        "wms": f'<GDAL_WMS><Service name="TiledWMS"><ServerUrl>{url}/wms?</ServerUrl>'
        "<TiledGroupName>a</TiledGroupName></Service></GDAL_WMS>",
        "wcs": f"<WCS_GDAL><ServiceURL>{url}/wcs?</ServiceURL><CoverageName>a</CoverageName></WCS_GDAL>",
        "layer": f'<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource>{url}/a.json</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>",
        "entity": grid_xml().replace("<shakemap_grid", f'<!DOCTYPE a SYSTEM "{url}/a.dtd"><shakemap_grid'),
        "linked crs": f'{{"type": "FeatureCollection", "crs": {{"type": "link", "properties": {{"href": "{url}/crs"}}}},'
        ' "features": [{"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": [1, 1]}}]}',
    }


def tiff(path):
    return write_raster(path, np.ones((2, 2), "uint8"), from_origin(0, 20, 10, 10))


def refused(path):
    with pytest.raises(InputError):
        at(open_hazard("pga", path, unit="g"), 5, 5, KOREA)


def test_the_server_would_notice(server, url, tmp_path):
    with pytest.raises(rasterio.RasterioIOError):
        rasterio.open(write(tmp_path / "a.tif", descriptions(url)["wmts"]))
    assert "wmts" in server[1].read_text()
    server[1].write_text("")


@pytest.mark.parametrize("name", list(descriptions("")))
def test_descriptions_under_any_name(url, tmp_path, name):
    text = descriptions(url)[name]
    for suffix in (".vrt", ".tif", ".flt", ".nc", ".json", ".gpkg"):
        path = write(tmp_path / f"a{suffix}", text)
        refused(path)
        refused(zipped(tmp_path / "a.zip", path))
        refused(write(path, "padding " + text))
    refused(write(tmp_path / "outer.vrt", vrt(source(write(tmp_path / "inner.tif", text).name))))


@pytest.mark.parametrize("side", ["a.tif.msk", "a.tif.ovr", "A.TIF.MSK", "a.aux", "a.tif.msk.ovr"])
@pytest.mark.parametrize("name", ["vrt", "wmts"])
def test_side_files(url, tmp_path, side, name):
    files = tiff(tmp_path / "a.tif"), write(tmp_path / side, descriptions(url)[name])
    refused(files[0])
    refused(zipped(tmp_path / "a.zip", *files))
    refused(write(tmp_path / "b.vrt", vrt(source("a.tif"))))


@pytest.mark.parametrize("holder", ["a.tif", "a.tif.ovr"])
def test_overviews_named_in_metadata(url, tmp_path, holder):
    shutil.copy(path := tiff(tmp_path / "b.tif"), tmp_path / holder)
    named = f'<Metadata domain="OVERVIEWS"><MDI key="OVERVIEW_FILE">{url}/a.ovr</MDI></Metadata>'
    write(tmp_path / f"{holder}.aux.xml", f"<PAMDataset>{named}</PAMDataset>")
    refused(shutil.copy(path, tmp_path / "a.tif"))


def test_a_crs_in_a_side_file_and_a_url_as_the_source(url, tmp_path):
    write(tmp_path / "a.tif.aux.xml", f"<PAMDataset><SRS>{url}/crs</SRS></PAMDataset>")
    shutil.copy(tiff(tmp_path / "b.tif"), tmp_path / "a.tif")
    refused(tmp_path / "a.tif")
    refused(f"{url}/a.tif")
    refused(f"/vsicurl/{url}/a.tif")


def test_a_mosaic_of_local_files_and_real_overviews_are_read(url, tmp_path):
    with rasterio.Env(TIFF_USE_OVR=True), rasterio.open(tile := tiff(tmp_path / "a.tif"), "r+") as raster:
        raster.build_overviews([2])
    assert (tmp_path / "a.tif.ovr").exists()
    hazard = open_hazard("pga", path := write(tmp_path / "b.vrt", vrt(source("a.tif"))))
    assert (at(hazard, 5, 5, KOREA), hazard.files) == (1, (path, tile))
    refused(write(path, vrt(source("a.tif"), ' subClass="VRTDerivedRasterBand"')))
