"""Reading back the GeoPackage of an earlier run."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS

from cinderfall_layers.errors import InputError
from cinderfall_layers.files.text import existing_file
from cinderfall_layers.language.text import Text, verbatim
from cinderfall_layers.output.layer import NULLABLE, Column, Layer
from cinderfall_layers.vector.crs import parse_crs, transform_xy
from cinderfall_layers.vector.datasets import gdal_address
from cinderfall_layers.vector.geometry import decode_shapes, representative_xy
from cinderfall_layers.vector.slices import Batch


def _not_results(cause: Text, path: Path) -> InputError:
    return InputError(cause, Text("Give a folder that cinderfall run wrote, or the risk.gpkg in it."), path)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (DataSourceError, DataLayerError, pa.ArrowException, OSError) as error:
        raise _not_results(
            Text("The file cannot be read as results ({error}).", error=error), path
        ) from error


@dataclass(frozen=True)
class StoredRun:
    """``info`` is the content of ``run_info``."""

    path: Path
    layer_names: tuple[str, ...]
    info: dict[str, str | None]

    @property
    def ground_crs(self) -> CRS:
        return parse_crs(self.info["ground_crs"], Text("ground_crs in run_info"))

    def read(self, name: str, wanted: Sequence[Column]) -> Layer:
        """Those of the columns that the layer has, with ``x`` and ``y`` at the middle of each shape's bounds."""
        address = gdal_address(self.path)
        with _reading(self.path):
            about, table = pyogrio.read_arrow(address, name, columns=[column.name for column in wanted])
            west, south, east, north = pyogrio.read_bounds(address, name)[1].reshape(4, -1)
            if not (about["crs"] and about["geometry_name"]):
                raise _not_results(
                    Text("The layer {name} has lost its shapes or coordinate system.", name=name), self.path
                )
        crs = CRS(about["crs"])
        wkb = table[about["geometry_name"]].combine_chunks().cast(pa.binary())
        values = table.drop_columns(about["geometry_name"]).to_pandas()
        values["x"], values["y"] = transform_xy((west + east) / 2, (south + north) / 2, crs, self.ground_crs)
        records = [(np.arange(len(values)), Batch(pa.table({}), wkb))]
        columns = [column for column in wanted if column.name in values]
        return Layer(name, values, columns, crs, about["geometry_type"], records.__iter__)

    def read_whole(self, name: str, known: Sequence[Column]) -> Layer:
        """Every column of a layer: the ``known`` as its values, and the others as the user's own."""
        with _reading(self.path):
            about, table = pyogrio.read_arrow(gdal_address(self.path), name)
        shape = about["geometry_name"] if about["geometry_type"] else None
        columns = [column for column in known if column.name in table.column_names]
        if not shape:  # every column of such a layer is a result
            values = table.to_pandas()
            labels = {column.name: column for column in columns}
            return Layer(
                name, values, [labels.get(key) or Column(key, verbatim(key), "", "") for key in values]
            )
        names, crs = [column.name for column in columns], CRS(about["crs"])
        values = table.select(names).to_pandas(types_mapper=NULLABLE.get).reindex(range(len(table)))
        wkb = table[shape].combine_chunks().cast(pa.binary())
        values["x"], values["y"] = transform_xy(*representative_xy(decode_shapes(wkb)), crs, self.ground_crs)
        records = [(np.arange(len(values)), Batch(table.drop_columns([*names, shape]), wkb))]
        return Layer(name, values, columns, crs, about["geometry_type"], records.__iter__)


def open_stored(source: str | Path, format_version: int) -> StoredRun:
    """A result folder or its GeoPackage, in this format or an older one."""
    path = Path(os.path.expanduser(source))
    if path.is_dir() and not (path / "risk.gpkg").is_file():
        raise _not_results(Text("The folder holds no risk.gpkg."), path)
    path = existing_file(path / "risk.gpkg" if path.is_dir() else source)
    address = gdal_address(path)
    with _reading(path):
        names = tuple(name for name, _ in pyogrio.list_layers(address))
        rows = pyogrio.read_arrow(address, "run_info")[1].to_pylist() if "run_info" in names else []
    info = {row.get("key"): row.get("value") for row in rows}
    stated = str(info.get("format_version"))
    if not (stated.isdecimal() and info.get("ground_crs")):
        raise _not_results(
            Text("These are not Cinderfall's results: run_info is missing or incomplete."), path
        )
    if int(stated) > format_version:
        raise InputError(
            Text(
                "These results are in format {stated}; this version of Cinderfall reads up to {format_version}.",
                stated=stated,
                format_version=format_version,
            ),
            Text("Upgrade Cinderfall, or run the scenario again with this version."),
            path,
        )
    return StoredRun(path, names, info)
