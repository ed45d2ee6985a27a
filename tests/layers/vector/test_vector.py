"""Map layers as they are delivered."""

import contextlib
import json
import pickle
import shutil
import socket
import struct
import zipfile

import geopandas as gpd
import numpy as np
import pyarrow as pa
import pyogrio
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import CRS

from cinderfall_layers.errors import InputError
from cinderfall_layers.files import archives
from cinderfall_layers.vector.crs import WGS84, parse_crs, transform_xy
from cinderfall_layers.vector.geometry import DAMAGED, clean_shapes
from cinderfall_layers.vector.source import open_vector
from tests.support import EAST, NORTH, layer, row_of_houses, shared

NAMES = ["역삼동 가", "똠방각하", "철근콘크리트구조", "plain", "서울특별시"]
FORMATS = ["shp", "gpkg", "geojson", "fgb", "parquet"]


def houses():
    return row_of_houses([2, 3, 4, 5], 이름=NAMES, floors=[1, 2, 3, 4, 5])


def save(frame, path, **options):
    path.parent.mkdir(exist_ok=True)
    if path.suffix == ".parquet":
        frame.to_parquet(path, **{"row_group_size": 2, **options})
    else:
        frame.to_file(path, **options, **({"SPATIAL_INDEX": "NO"} if path.suffix == ".fgb" else {}))
    return path


def pack(path, files, folder=""):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, folder + file.name)
    return path


def read(source, **options):
    opened = open_vector(source, "buildings", **options)
    batch = opened.read()
    return gpd.GeoDataFrame(
        batch.columns.to_pandas(), geometry=shapely.from_wkb(batch.wkb.to_pylist()), crs=opened.crs
    )


def assert_houses(found):
    assert found["이름"].tolist() == NAMES
    assert found["floors"].astype(int).tolist() == [1, 2, 3, 4, 5]
    np.testing.assert_allclose(found.to_crs(5186).bounds, houses().bounds, rtol=0, atol=0.01)


@pytest.mark.parametrize("extension", FORMATS)
def test_every_format_reads_whole_and_in_pickled_slices(tmp_path, extension):
    path = save(houses(), tmp_path / "건물 (1)!" / f"a;b.{extension}") if extension == "parquet" else None
    if path is None:
        save(houses(), tmp_path / "plain" / f"건물.{extension}")
        path = (tmp_path / "plain").rename(tmp_path / "자료 (1)!") / f"건물.{extension}"
    assert_houses(read(path))
    slices = [pickle.dumps(part) for part in open_vector(path, "buildings").slices[0].split(3)]
    floors = [
        [n for b in pickle.loads(part).batches() for n in b.columns["floors"].to_pylist()] for part in slices
    ]
    assert floors == ([[1, 2, 3, 4, 5]] if extension in ("geojson", "fgb") else [[1, 2, 3], [4, 5]])
    assert max(map(len, slices)) < 2000


def test_geoparquet_with_native_geometry(tmp_path):
    assert_houses(read(save(houses(), tmp_path / "a.parquet", geometry_encoding="geoarrow")))


@pytest.mark.parametrize("encoding", ["cp949", "utf-16", "utf-8-sig"])
def test_geojson_saved_by_notepad(tmp_path, encoding):
    path = save(houses(), tmp_path / "a.geojson")
    path.write_bytes(path.read_text("utf-8").encode(encoding))
    assert_houses(read(path))


@pytest.mark.parametrize("written", ["CP949", "UTF-8"])
@pytest.mark.parametrize("cpg", [None, "UTF-8", "EUC-KR", "949", "ISO-8859-1", "System"])
def test_text_decides_whatever_the_cpg_says(tmp_path, written, cpg):
    path = save(houses(), tmp_path / "a.shp", encoding=written)
    path.with_suffix(".cpg").unlink()
    if cpg:
        path.with_suffix(".cpg").write_text(cpg)
    assert_houses(read(path))


@pytest.mark.parametrize(("encoding", "text"), [("CP932", "木造の家"), ("CP1252", "Küche à côté")])
def test_other_languages_keep_their_declared_encoding(tmp_path, encoding, text):
    assert (
        read(save(row_of_houses([], name=[text]), tmp_path / "a.shp", encoding=encoding))["name"][0] == text
    )


def test_text_cut_within_a_character_does_not_stop_the_reading(tmp_path):
    path = save(houses(), tmp_path / "a.shp")
    dbf = path.with_suffix(".dbf").read_bytes()
    dbf = dbf.replace("별시".encode(), "별시".encode()[:-1] + b" ").replace(
        b"floors\0", "층수".encode() + b"\xec"
    )
    path.with_suffix(".dbf").write_bytes(dbf)
    found = read(path)
    assert found["이름"].tolist() == [*NAMES[:4], "서울특별"]
    assert found["층수"].tolist() == [1, 2, 3, 4, 5]


def test_rows_marked_as_deleted_are_not_read_twice_by_slices(tmp_path):
    path = save(houses(), tmp_path / "a.shp")
    dbf = bytearray(path.with_suffix(".dbf").read_bytes())
    dbf[int.from_bytes(dbf[8:10], "little")] = ord("*")
    path.with_suffix(".dbf").write_bytes(dbf)
    parts = open_vector(path, "buildings").slices[0].split(2)
    assert [n for part in parts for b in part.batches() for n in b.columns["floors"].to_pylist()] == [
        2,
        3,
        4,
        5,
    ]


@pytest.fixture
def parts(tmp_path):
    """They differ in encoding, coordinate system, column order and column type."""
    second = houses()[2:].to_crs(5179).astype({"floors": "str"})[["floors", "이름", "geometry"]]
    save(houses()[:2], tmp_path / "parts" / "건물_1.shp", encoding="CP949")
    return save(second, tmp_path / "parts" / "건물_2.shp").parent


def test_parts_in_a_folder_a_list_or_an_archive_are_one_layer(parts, tmp_path):
    for source in (parts, sorted(parts.glob("*.shp")), pack(tmp_path / "묶음.zip", parts.iterdir(), "폴더/")):
        assert_houses(read(source))


def test_archive_with_cp949_names(parts, tmp_path):
    path = pack(
        tmp_path / "a.zip", [file.rename(str(file).replace("건물", "XXXX")) for file in parts.iterdir()]
    )
    path.write_bytes(path.read_bytes().replace(b"XXXX", "건물".encode("cp949")))
    assert open_vector(path, "buildings").layers == ("건물_1", "건물_2")
    assert_houses(read(path))


def test_archive_beside_its_unpacked_files_is_read_once(parts):
    pack(parts / "all.zip", list(parts.iterdir()))
    assert_houses(read(parts))


def test_other_layers_are_never_taken_for_parts(parts):
    save(row_of_houses([], road=[1]), parts / "도로.shp")
    with pytest.raises(InputError, match=r"도로.*buildings\.layer"):
        read(parts)
    assert_houses(read(parts, layer="건물*"))
    save(houses(), parts / "N3A_B0010000.shp")
    assert open_vector(parts, "buildings").layers == ("N3A_B0010000",)


@pytest.mark.parametrize(
    ("part", "cause"), [("shx", "shx file is missing"), ("prj", r"buildings\.crs.*EPSG:5186")]
)
def test_missing_part_is_named(tmp_path, part, cause):
    path = save(houses(), tmp_path / "a.shp")
    path.with_suffix(f".{part}").unlink()
    with pytest.raises(InputError, match=cause):
        read(path)


@pytest.mark.parametrize("datum", ["Korean_Datum_1985", "Bessel_1841", "Tokyo", "unknown"])
def test_old_korean_prj_gets_its_datum_shift(datum):
    wkt = (
        CRS(5174)
        .to_wkt("WKT1_ESRI")
        .replace("Korean_Datum_1985", datum)
        .replace("Korean_1985_Modified", "TM")
    )
    crs = parse_crs(wkt, "crs")
    assert crs.to_epsg() == 5174
    # The same place by the seven-parameter shift that Korean users put in their PROJ strings.
    usual = CRS(
        "+proj=tmerc +lat_0=38 +lon_0=127.0028902777778 +x_0=200000 +y_0=500000 +ellps=bessel "
        "+towgs84=-115.80,474.99,674.11,1.16,-2.31,-1.63,6.43"
    )
    x, y = np.array([202_256.0]), np.array([444_677.0])
    np.testing.assert_allclose(
        transform_xy(x, y, crs, WGS84), transform_xy(x, y, usual, WGS84), rtol=0, atol=3e-5
    )


def test_prj_that_is_not_utf8_is_named(tmp_path):
    path = save(houses(), tmp_path / "a.shp")
    wkt = path.with_suffix(".prj").read_text().replace("KGD2002", "중부").replace("600000", "600001")
    path.with_suffix(".prj").write_text(wkt, "cp949")
    with pytest.raises(InputError, match=r"\.prj file as UTF-8"):
        read(path)


def test_prj_of_a_current_download():
    crs = parse_crs(shared("data/buildings/epsg5186_as_downloaded.prj").read_text(), "crs")
    np.testing.assert_allclose(transform_xy(np.array([2e5]), np.array([6e5]), crs, WGS84), [[127], [38]])


def test_curved_footprint_has_the_area_of_its_circle(tmp_path):
    ring = [EAST - 10, NORTH, EAST, NORTH + 10, EAST + 10, NORTH, EAST, NORTH - 10, EAST - 10, NORTH]
    circle = struct.pack("<BII", 1, 10, 1) + struct.pack("<BII10d", 1, 8, 5, *ring)
    table = pa.table({"n": [1, 2], "geom": [circle, houses().geometry[0].wkb]})
    pyogrio.write_arrow(
        table, tmp_path / "a.gpkg", geometry_name="geom", geometry_type="Unknown", crs="EPSG:5186"
    )
    np.testing.assert_allclose(read(tmp_path / "a.gpkg").area, [np.pi * 100, 100], rtol=2e-3)


def test_vertex_limit():
    with pytest.raises(InputError, match="limit of 50,000"):
        read(layer([shapely.Point(0, 0).buffer(9, quad_segs=15_000)]))


def test_scribble_is_left_out_instead_of_repaired_for_hours():
    scribble = shapely.Polygon(np.random.default_rng(0).uniform(0, 50, (3000, 2)))
    shapes = clean_shapes(pa.array([scribble.wkb, b"\1\3"]), CRS(5186), CRS(5186), areas_only=True)
    assert {found.problem: found.rows.tolist() for found in shapes.findings if len(found.rows)} == {
        DAMAGED: [0, 1]
    }


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({"../a.shp": b""}, "outside itself"),
        ({"C:\\a.shp": b""}, "outside itself"),
        ({"a.shp": b"", "./a.shp": b""}, "same name"),
        ({f"{k}": b"" for k in range(21)}, "limit of 20 files"),
        ({"a.dbf": bytes(2**21)}, "limit of 500 times"),
        ({"a.zip": b""}, "other archives"),
    ],
)
def test_archive_limits(tmp_path, monkeypatch, members, cause):
    monkeypatch.setattr(archives, "MAX_MEMBERS", 20)
    monkeypatch.setattr(archives, "RATIO_FREE_BYTES", 2**20)
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "a.zip")


@pytest.fixture
def listener(monkeypatch):
    """A loopback port that never answers, so that a connection to it can be seen afterwards."""
    monkeypatch.setenv("GDAL_HTTP_TIMEOUT", "1")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        yield server


def linking_files(listener):
    url = f"http://127.0.0.1:{listener.getsockname()[1]}/a.geojson"
    source = f"<SrcDataSource>{url}</SrcDataSource>"
    vrt = f"<OGRVRTDataSource><OGRVRTLayer name='a'>{source}</OGRVRTLayer></OGRVRTDataSource>"
    features = json.loads(houses().to_json())["features"]
    link = {"type": "link", "properties": {"href": url}}
    linked = json.dumps({"type": "FeatureCollection", "crs": link, "features": features})
    return [
        linked,
        linked.replace('"crs"', '"C\\u0052s"').replace("href", "\\u0068ref"),
        json.dumps({**features[0], "geometry": {**features[0]["geometry"], "crs": link}}),
        vrt,
        json.dumps({"note": vrt}),
        f"<OGRWFSDataSource><URL>{url}</URL></OGRWFSDataSource>",
        json.dumps({"type": "gdal_streamed_alg", "command_line": f"gdal vector pipeline ! read {url}"}),
    ]


@pytest.mark.filterwarnings("ignore")
def test_the_listener_sees_gdal_fetch_when_nothing_guards_it(tmp_path, listener):
    (path := tmp_path / "a.geojson").write_text(linking_files(listener)[3])
    with contextlib.suppress(RuntimeError):
        pyogrio.read_info(path)
    listener.accept()[0].close()


@pytest.mark.parametrize("name", ["a.vrt", "a.gml", "a.shp", "a.gpkg", "a.geojson", "a.gdalg.json"])
def test_no_file_makes_the_program_fetch_a_url(tmp_path, listener, name):
    for content in linking_files(listener):
        (path := tmp_path / name).write_text(content)
        for source in (path, pack(tmp_path / "a.zip", [path])):
            with pytest.raises(InputError):
                read(source)
    with pytest.raises(InputError, match="Only files on this computer"):
        read(f"/vsicurl/http://127.0.0.1:{listener.getsockname()[1]}/a.shp")
    with pytest.raises(BlockingIOError):
        listener.accept()


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    for extension in FORMATS:
        save(houses(), folder / f"a.{extension}")
    pack(folder / "a.zip", [folder / f"a.{part}" for part in ("shp", "shx", "dbf", "prj")])
    return folder


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("extension", [*FORMATS, "dbf", "shx", "zip"])
@given(place=st.floats(0, 1, exclude_max=True), change=st.none() | st.integers(1, 255))
def test_damaged_file_is_read_or_is_an_input_error(originals, tmp_path_factory, extension, place, change):
    """A file that is cut short must not lose rows unnoticed; a changed byte may change a value."""
    path = shutil.copytree(originals, tmp_path_factory.mktemp("cut"), dirs_exist_ok=True) / f"a.{extension}"
    content = bytearray(path.read_bytes())
    position = int(place * len(content))
    content[position:] = (
        b"" if change is None else bytes([content[position] ^ change]) + content[position + 1 :]
    )
    path.write_bytes(content)
    with contextlib.suppress(InputError):
        batch = open_vector(path, "buildings").read()
        batch.columns.validate(full=True)
        assert len(batch.wkb) == 5 or change is not None


@pytest.mark.parametrize("key", ["fid", "내 KEY"])
def test_slices_of_a_geopackage_are_ranges_of_its_keys(tmp_path, key):
    keys = [-7, 3, 4, 90, 2**40]
    path = save(houses().assign(**{key: keys}), tmp_path / "a.gpkg", layer='a "b"', FID=key)
    parts = open_vector(path, "buildings").slices[0].split(2)
    found = [[n for batch in part.batches() for n in batch.columns[key].to_pylist()] for part in parts]
    assert found == [keys[:2], keys[2:4], keys[4:]]
    with parts[1].part.open() as reader:  # the query itself ends there
        assert reader.read_all()[key].to_pylist() == keys[2:4]
