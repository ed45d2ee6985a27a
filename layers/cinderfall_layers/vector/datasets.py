"""Finding the vector datasets in a file, archive or folder.

GDAL picks its driver by content, and several drivers (VRT, GML, WFS) fetch whatever address a file
names. So a file reaches GDAL only after its first bytes show it to be one of a few closed formats.
"""

import json
import os
import re
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from pyogrio.util import vsi_path

from cinderfall_layers.errors import InputError
from cinderfall_layers.files.archives import is_zip, open_archive, stored_name
from cinderfall_layers.files.foreign import HEAD_BYTES, refuse_foreign
from cinderfall_layers.files.text import decode, detect_encoding, existing_file, known_encoding, reading
from cinderfall_layers.language.text import Text
from cinderfall_layers.vector import geojson, shapefiles

SHAPEFILE, GEOPACKAGE, GEOJSON, FLATGEOBUF, GEOPARQUET = (
    "shapefile", "GeoPackage", "GeoJSON", "FlatGeobuf", "GeoParquet",
)  # fmt: skip
GIVE_A_LAYER = Text(
    "Give a shapefile (zipped or not), GeoPackage, GeoJSON, GeoParquet or FlatGeobuf; QGIS can save these."
)
_EXTENSIONS = (".shp", ".gpkg", ".geojson", ".json", ".fgb", ".parquet", ".geoparquet")
_OTHER_MAPS = (".gml", ".kml", ".json", ".topojson", ".pbf", ".osm", ".dxf", ".dwg")
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_BLOCK_BYTES, _CRS_BYTES = 2**24, 2**16
# The key "crs" in any case, with any letter escaped, unless it is plainly a value.
_CRS_KEY = re.compile(
    rb"""["'](?:c|\\u00[46]3)(?:r|\\u00[57]2)(?:s|\\u00[57]3)(?:["'](?!\s*[,}\]])|\\u0000)""", re.IGNORECASE
)


@dataclass(frozen=True)
class Dataset:
    """A file that is safe to open at ``address``. ``files`` are those on disk that hold it.

    ``encoding`` is that of its text. With ``broken_names``, the column names are not valid in it.
    ``content`` is the file as UTF-8, where GDAL could not read it as it is.
    """

    name: str
    kind: str
    address: str
    files: tuple[Path, ...]
    encoding: str = "utf-8"
    broken_names: bool = False
    content: bytes | None = None
    warnings: tuple[Text, ...] = ()
    n_shapes: int = 0
    """How many features a GeoJSON file seems to hold."""
    whole: Callable[[], bytes] | None = None


@dataclass(frozen=True)
class _Entry:
    """A file on disk or in an archive."""

    name: str
    address: str
    file: Path
    size: int
    open: Callable[[], AbstractContextManager[IO[bytes]]]

    def read(self, count: int) -> bytes:
        with reading(self.name), self.open() as stream:
            return stream.read(count)


def vector_kind(head: bytes) -> str | None:
    """The format of a file that starts with these bytes (a few thousand), if it is one that is read."""
    if head.startswith(b"\0\0\x27\x0a"):
        return SHAPEFILE
    if head.startswith(b"SQLite format 3\0") and head[68:70] == b"GP":
        return GEOPACKAGE
    if head.startswith(b"fgb\x03fgb") and 0 in head[7:12]:
        return FLATGEOBUF
    if head.startswith(b"PAR1"):
        return GEOPARQUET
    return GEOJSON if head.decode(detect_encoding(head), "ignore").lstrip().startswith("{") else None


def _check_crs_members(text: bytes, end: int, name: str) -> None:
    """GDAL downloads a GeoJSON ``crs`` of the type link."""

    def refuse_links(pairs: list[tuple[str, object]]) -> None:
        if any(key.casefold().split("\0")[0] in ("href", "url") for key, _ in pairs):
            raise ValueError

    for key in _CRS_KEY.finditer(text):
        if key.start() >= end:
            break
        rest = text[key.end() : key.end() + _CRS_BYTES].decode("utf-8", "replace").lstrip()
        try:
            if not rest.startswith(":"):
                if rest[:1] not in "/" and not key[0].endswith(b"0"):
                    continue  # a word within some text
                raise ValueError
            json.JSONDecoder(object_pairs_hook=refuse_links).raw_decode(rest[1:].lstrip())
        except (ValueError, RecursionError):
            raise InputError(
                Text('The file\'s "crs" is damaged or links to another document, which is never fetched.'),
                Text("Remove that member, and name the system in the crs setting."),
                name,
            ) from None


def _geojson(entry: _Entry, encoding: str | None) -> Dataset:
    found, carried, n_shapes = "utf-8", b"", 0
    with reading(entry.name), entry.open() as stream:
        while found == "utf-8" and (block := stream.read(_BLOCK_BYTES)):
            text = carried + block
            n_shapes += geojson.count_shapes(carried[-12:] + block) - geojson.count_shapes(carried[-12:])
            found = known_encoding(encoding) if encoding else detect_encoding(text).removesuffix("-sig")
            _check_crs_members(text, len(text) - 2 * _CRS_BYTES, entry.name)
            carried = text[-2 * _CRS_BYTES :]
    _check_crs_members(carried, len(carried), entry.name)
    content = None
    if found != "utf-8":
        content = decode(entry.read(entry.size), entry.name, encoding).encode()
        _check_crs_members(content, len(content), entry.name)
        n_shapes = geojson.count_shapes(content)

    def whole() -> bytes:
        with reading(entry.name):
            if not is_zip(entry.file):
                return content or entry.file.read_bytes()
            with (
                open_archive(entry.file) as archive,
                archive.open(entry.name[len(str(entry.file)) + 1 :]) as member,
            ):
                return content or member.read()

    address = f"GeoJSON:{entry.address}"
    return Dataset(
        entry.name, GEOJSON, address, (entry.file,), found, content=content, n_shapes=n_shapes, whole=whole
    )


def every_feature(dataset: Dataset, n_read: int) -> bytes | None:
    """A mended copy of a GeoJSON file in which GDAL finds too few features."""
    if dataset.whole is None or dataset.n_shapes <= n_read:
        return None
    if content := geojson.with_every_feature(dataset.whole(), n_read):
        _check_crs_members(content, len(content), dataset.name)
    return content


def _shapefile(entry: _Entry, others: dict[str, _Entry], role: str, encoding: str | None) -> Dataset:
    stem = entry.name[:-4]
    parts = {
        part: found
        for part in SHAPEFILE_PARTS
        if (found := others.get(stem + part) or others.get(stem + part.upper()))
    }
    if parts.get(".shp") is not entry:
        raise InputError(
            Text("This is part of a shapefile."), Text("Give the file that ends in .shp."), entry.name
        )
    heads = {part: found.read(100) for part, found in parts.items()}
    shapefiles.check_whole(heads, {part: found.size for part, found in parts.items()}, entry.name)
    short, names, words = PurePosixPath(entry.name.replace("\\", "/")).name, b"", b""
    warnings = []
    if ".dbf" in parts:
        with reading(entry.name), parts[".dbf"].open() as dbf:
            names, words = shapefiles.text_sample(dbf)
    else:
        warnings = [Text("{short} has no .dbf file, so no attributes.", short=short)]
    if encoding:
        encoding = known_encoding(encoding, entry.name)
    else:
        encoding, doubts = shapefiles.choose_encoding(names + words, heads.get(".cpg", b""), short, role)
        warnings += doubts
    files = tuple(dict.fromkeys(part.file for part in parts.values()))
    broken = "\ufffd" in names.decode(encoding, "replace")  # cut at ten bytes, within a character
    return Dataset(entry.name, SHAPEFILE, entry.address, files, encoding, broken, warnings=tuple(warnings))


def _dataset(entry: _Entry, others: dict[str, _Entry], role: str, encoding: str | None) -> Dataset:
    refuse_foreign(head := entry.read(HEAD_BYTES), entry.name)
    kind = vector_kind(head)
    if kind is None:
        raise InputError(
            Text("The file is not in a format that is read as a map layer."), GIVE_A_LAYER, entry.name
        )
    if kind == SHAPEFILE:
        return _shapefile(entry, others, role, encoding)
    if kind == GEOJSON:
        return _geojson(entry, encoding)
    if kind != GEOPARQUET:
        return Dataset(entry.name, kind, entry.address, (entry.file,))
    if entry.address.startswith("/vsizip/"):
        raise InputError(Text("GeoParquet is not read inside an archive."), Text("Unpack it."), entry.name)
    return Dataset(entry.name, kind, str(entry.file), (entry.file,))


def gdal_address(path: Path) -> str:
    """pyogrio would take the ``!`` or ``;`` in a file's name for the syntax of a URL."""
    return str(path) if vsi_path(path) == str(path) else f"/vsisubfile/0,{path}"


def _on_disk(path: Path) -> _Entry:
    return _Entry(str(path), gdal_address(path), path, path.stat().st_size, lambda: path.open("rb"))


def _is_layer(entry: _Entry) -> bool:
    """Whether one file among many is meant as a layer. Other JSON files are often shipped beside them."""
    name = entry.name.lower()
    return b'"features"' in entry.read(4096) if name.endswith(".json") else name.endswith(_EXTENSIONS)


def _in_archive(path: Path, role: str, encoding: str | None) -> list[Dataset]:
    with open_archive(path) as archive:

        def entry(name: str) -> _Entry:
            member = archive.members[name]
            address = f"/vsizip/{{{path}}}/{stored_name(member).removeprefix('./')}"
            return _Entry(f"{path}/{name}", address, path, member.file_size, lambda: archive.open(name))

        entries = {found.name: found for found in map(entry, sorted(archive.members))}
        if any(name.lower().endswith(".zip") for name in entries):
            raise InputError(
                Text("The archive holds other archives."), Text("Unpack it and give the folder."), path
            )
        layers = [found for found in entries.values() if _is_layer(found)]
        for other in () if layers else entries.values():
            if other.name.lower().endswith(_OTHER_MAPS):
                refuse_foreign(other.read(HEAD_BYTES), other.name)
        return [_dataset(found, entries, role, encoding) for found in layers]


def _in_file(path: Path, role: str, encoding: str | None) -> list[Dataset]:
    if is_zip(path):
        return _in_archive(path, role, encoding)
    beside = [path.with_suffix(case) for part in SHAPEFILE_PARTS for case in (part, part.upper())]
    entries = {str(file): _on_disk(file) for file in (path, *beside) if file.is_file()}
    if path.suffix.lower() in SHAPEFILE_PARTS:  # any part stands for the whole
        path = next((file for file in beside[:2] if str(file) in entries), path)
    return [_dataset(entries[str(path)], entries, role, encoding)]


def find_datasets(source: str | Path, role: str, encoding: str | None = None) -> list[Dataset]:
    """The datasets in a file, in a zip archive, or in a folder and the folders directly within it."""
    with reading(source):
        if os.path.isdir(folder := os.path.expanduser(source)):
            listed = sorted(file for depth in ("*", "*/*") for file in Path(folder).absolute().glob(depth))
            files = [
                file
                for file in listed
                if file.is_file()
                and not file.name.startswith(".")
                and file.name != "risk.gpkg"  # the results of an earlier run
                and (file.suffix.lower() == ".zip" or _is_layer(_on_disk(file)))
            ]
        else:
            files = [existing_file(source)]
        found = [dataset for file in files for dataset in _in_file(file, role, encoding)]
    if not found:
        raise InputError(Text("There is no map layer in it."), GIVE_A_LAYER, source)
    return found
