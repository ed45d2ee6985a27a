"""risk.gpkg."""

import itertools
import shutil
import sqlite3
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, closing
from pathlib import Path

import pyarrow as pa
import pyogrio

from cinderfall_layers.files.interrupts import uninterrupted
from cinderfall_layers.files.scratch import Scratch
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.layer import GEOMETRY, Layer
from cinderfall_layers.vector.datasets import gdal_address
from cinderfall_layers.vector.slices import quoted

# QGIS ignores a style, without a word, unless these columns exist and f_table_schema is ''.
_STYLE_TABLE = """
CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT, f_table_schema TEXT,
    f_table_name TEXT, f_geometry_column TEXT, styleName TEXT, styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT, ui TEXT,
    update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))
);
INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id)
VALUES ('layer_styles', 'attributes', 'layer_styles', 0);
"""
_ADD_STYLE = """
INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, styleName,
    styleQML, styleSLD, useAsDefault, description, owner)
VALUES ('', '', :layer, coalesce((SELECT column_name FROM gpkg_geometry_columns WHERE table_name = :layer), ''),
    :name, :qml, '', :first, '', '')
"""


def _write_layer(path: Path, layer: Layer, wrote: Callable[[int], None]) -> None:
    tables = layer.tables()
    first = next(tables)
    faults = []

    def batches(stopped: Callable[[], bool]) -> Iterator[pa.RecordBatch]:
        try:
            for table in itertools.chain([first], tables):
                if stopped():
                    return
                yield from table.to_batches()
                wrote(len(table))
        except BaseException as error:  # GDAL would turn it into an error of its own
            faults.append(error)

    with uninterrupted() as stopped:
        pyogrio.write_arrow(
            pa.RecordBatchReader.from_batches(first.schema, batches(stopped)),
            path,
            layer=layer.name,
            driver="GPKG",
            geometry_name=GEOMETRY if layer.geometry_type else None,
            geometry_type=layer.geometry_type,
            crs=layer.crs.to_wkt() if layer.crs else None,
            dataset_options={"VERSION": "1.3"},  # the GDAL of older QGIS warns about 1.4
        )
    if faults:
        raise faults[0]
    _check_layer(path, layer)


def _check_layer(path: Path, layer: Layer) -> None:
    """GDAL builds the spatial index as it closes the file, and does not say if the disk was full by then."""
    table, index = quoted(layer.name), f"rtree_{layer.name}_{GEOMETRY}"
    with closing(sqlite3.connect(path)) as database:

        def count(rows: str, *values: str) -> int:
            return database.execute(f"SELECT count(*) FROM {rows}", values).fetchone()[0]

        whole = count("gpkg_contents WHERE table_name = ?", layer.name) and count(table) == len(layer.values)
        if whole and layer.geometry_type:
            # The index's own table of row ids can be read without SQLite's R-tree module.
            whole = count("sqlite_master WHERE name IN (?, ?)", index, f"{index}_insert") == 2 and (
                (indexed := count(quoted(f"{index}_rowid"))) == len(layer.values)
                or indexed
                == count(f"{table} WHERE substr({GEOMETRY}, 4, 1) < x'10'")  # not NULL, nor flagged as empty
            )
    if not whole:
        raise OSError(Text("the layer {layer} or its spatial index is incomplete", layer=layer.name))


def write_layers(
    path: Path, layers: Iterable[Layer], wrote: Callable[[int], None] = lambda rows: None
) -> None:
    """Stream each layer in, telling ``wrote`` the number of rows after each batch."""
    with ExitStack() as stack:
        target = path
        if gdal_address(path) != str(path):  # pyogrio would write elsewhere
            target = stack.enter_context(Scratch(Path(tempfile.gettempdir()))) / path.name
        for layer in layers:
            _write_layer(target, layer, wrote)
        if target != path:
            shutil.move(target, path)


def write_styles(path: Path, styles: Mapping[str, Mapping[str, str]]) -> None:
    """Store QML by layer and style name. Each layer's first style is its default."""
    with closing(sqlite3.connect(path)) as database, database:
        database.executescript(_STYLE_TABLE)
        for layer, named in styles.items():
            for number, (name, qml) in enumerate(named.items()):
                database.execute(_ADD_STYLE, {"layer": layer, "name": name, "qml": qml, "first": number == 0})
