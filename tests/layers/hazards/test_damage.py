"""Truncated or malformed files give an input error or usable values: never another exception."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from rasterio.transform import from_origin

from cinderfall_layers.errors import InputError
from cinderfall_layers.hazards.sources import describe_hazard, open_hazard
from tests.layers.hazards import files
from tests.layers.hazards.files import at, write
from tests.support import write_raster

_BOXES = shapely.box([127, 127.02], [37, 37.02], [127.2, 127.1], [37.2, 37.1])
_AXES = {"lat": ([37, 37.1, 37.2], "degrees_north"), "lon": ([127, 127.1], "degrees_east")}
_DEPOSIT = {"depothickFin": (("lat", "lon"), np.arange(1.0, 7).reshape(3, 2), "mm")}
_CELLS = np.log(np.linspace(0.1, 0.6, 6)).reshape(3, 2)
_VRT = """<VRTDataset rasterXSize="2" rasterYSize="3"><SRS>EPSG:4326</SRS><GeoTransform>127,0.1,0,37.2,0,-0.1
</GeoTransform><VRTRasterBand dataType="Float32" band="1"><SimpleSource><SourceFilename relativeToVRT="1">t.tif
</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"""


def _tiff(path):
    return write_raster(path, np.exp(_CELLS), from_origin(127, 37.2, 0.1, 0.1), "EPSG:4326")


def _classic(path):
    """Without the padding that the library leaves after the last value, 6.0."""
    whole = files.netcdf(path, _AXES, _DEPOSIT, "NETCDF3_CLASSIC").read_bytes()
    path.write_bytes(whole.rstrip(b"\0") + b"\0\0")


# name: (kind, settings, writer, whether the format shows where it ends)
FORMATS = {
    "grid.xml": ("pga", {}, lambda path: write(path, files.grid_xml()), True),
    "pga_mean.flt": ("pga", {}, lambda path: files.flt(path, _CELLS), True),
    "pga_mean.hdr": ("pga", {}, lambda path: files.flt(path.with_suffix(".flt"), _CELLS), False),
    "raster.zip": ("pga", {}, lambda path: files.zipped(path, *files.flt(path.with_name("pga_mean.flt"), _CELLS)), True),
    "map.csv": ("pga", {}, lambda path: write(path, files.OPENQUAKE), False),
    "deposit.dat": ("ash", {}, lambda path: write(path, files.ASH3D.replace("236.0", "126.5").replace("42.", "37.")), True),
    "tephra2.out": ("ash", {"crs": "52N"}, lambda path: write(path, files.TEPHRA2), False),
    "points.txt": ("ash", {}, lambda path: write(path, "lon lat ash_mm\n127 37 1\n127.2 37 2\n127 37.3 4\n"), False),
    "classic.nc": ("ash", {}, _classic, True),
    "a.tif": ("pga", {}, _tiff, True),
    "a.vrt": ("pga", {}, lambda path: (_tiff(path.with_name("t.tif")), write(path, _VRT)), True),
    "zones.json": ("ash", {}, lambda path: write(path, files.geojson(_BOXES, ash_mm=[1, 5])), True),
    "lines.json": ("ash", {}, lambda path: write(path, files.geojson(shapely.boundary(_BOXES), ash_mm=[1, 5])), True),
}  # fmt: skip
_JUNK = [
    b"",
    b"\0",
    b"\xff\xfe",
    b"nan",
    b"inf",
    b"-",
    b"1e999",
    b"9" * 12,
    b"0",
    b"\n",
    b" ",
    b",",
    b'"',
    b"<",
    b"#",
]
_EDITS = st.lists(
    st.tuples(st.integers(0, 10**6), st.integers(0, 6), st.sampled_from(_JUNK) | st.binary(max_size=3)),
    min_size=1,
    max_size=3,
)


@pytest.fixture(scope="module", params=FORMATS)
def sample(request, tmp_path_factory):
    kind, options, writer, delimited = FORMATS[request.param]
    writer(path := tmp_path_factory.mktemp("damage") / request.param)
    source = path.with_suffix(".flt") if path.suffix == ".hdr" else path

    def read(data):
        path.write_bytes(data)
        try:
            if len(data) % 8 == 0:
                describe_hazard(source)
            return at(open_hazard(kind, source, **options), [127.05, 127.14, 129.005], [37.04, 37.15, 36.15])
        except InputError as error:
            assert error.cause and error.remedy
            return None

    whole = path.read_bytes()
    assert np.isfinite(read(whole)).any()
    return whole, read, delimited


@given(st.integers(0, 10**6))
@settings(max_examples=20)
def test_truncation(sample, position):
    whole, read, delimited = sample
    values = read(whole[: position % (len(whole) - 7)])
    assert values is None or not delimited


@given(_EDITS)
def test_malformed_content(sample, edits):
    data, read, _ = sample
    for position, length, junk in edits:
        start = position % len(data)
        data = data[:start] + junk + data[start + length :]
    values = read(data)
    assert values is None or (np.isnan(values) | ((values >= 0) & np.isfinite(values))).all()


def test_a_truncated_netcdf4_file(tmp_path):
    whole = (path := files.netcdf(tmp_path / "a.nc", _AXES, _DEPOSIT)).read_bytes()
    for length in (4, 100, len(whole) // 2, len(whole) - 8):
        path.write_bytes(whole[:length])
        with pytest.raises(InputError):
            open_hazard("ash", path)
