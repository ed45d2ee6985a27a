"""The rows that an OpenStreetMap or Overture layer itself marks as no building, or as underground."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import LEFT_OUT, Finding, Problem
from cinderfall_layers.registers.products import OSM_TAGS, Product
from cinderfall_layers.tables.values import as_number, as_text

_KEEP = Text("To assess them as buildings all the same, set buildings.keep_non_buildings=true.")
_NO_BUILDING = Problem(Text("the layer marks it as no building"), LEFT_OUT, _KEEP)
_UNDERGROUND = Problem(Text("the layer marks it as underground"), LEFT_OUT, _KEEP)
_NOT_STANDING = ("no", "none", "demolished", "razed", "destroyed", "proposed")
_OTHER_THINGS = ("landuse", "leisure", "natural", "amenity", "boundary", "place", "highway", "building:part")
_OF_OSM = ("osm_id", "osm_way_id", "full_id", "@id", "osmid", "building:levels", OSM_TAGS, *_OTHER_THINGS)


class _Tags:
    """Tags as columns, under a shapefile's ten letters too, or within ``other_tags``."""

    def __init__(self, columns: pa.Table) -> None:
        self.columns = columns
        self.names = {name.lower().replace("_", ":"): name for name in columns.column_names}

    def column(self, tag: str) -> str | None:
        key = tag.replace("_", ":")
        return self.names.get(key) or (None if tag.endswith(":underground") else self.names.get(key[:10]))

    def __getitem__(self, tag: str) -> pd.Series:
        if name := self.column(tag):
            cells = self.columns[name]
        elif OSM_TAGS in self.columns.column_names:
            tags = self.columns[OSM_TAGS].cast(pa.string())
            cells = pc.struct_field(pc.extract_regex(tags, f'"{tag}"=>"(?P<value>[^"]*)"'), [0])
        else:
            cells = pa.nulls(len(self.columns), pa.string())
        return as_text(cells.to_pandas()).str.lower()


def _in_osm(tags: _Tags) -> tuple[pd.Series, pd.Series]:
    building, geofabrik = tags["building"], tags["fclass"]
    if tags.column("building"):  # in another layer, a column of this name may hold names
        untagged = building.isna() & any(map(tags.column, _OF_OSM))
    else:
        untagged = building.isna() & pd.concat([tags[key] for key in _OTHER_THINGS], axis=1).notna().any(
            axis=1
        )
        untagged &= OSM_TAGS in tags.columns.column_names
    other = untagged | building.isin(_NOT_STANDING) | (geofabrik.notna() & (geofabrik != "building"))
    levels = as_number(tags["building:levels"], "floors")
    # A negative layer is also given to a house under a bridge, so storeys or a height overrule it.
    hinted = (as_number(tags["layer"]) < 0) | (tags["parking"] == "underground")
    hinted |= (levels == 0) & (as_number(tags["building:levels:underground"], "floors") > 0)
    stands = (levels > 0) | (as_number(tags["height"], "m") > 0)
    return other, (tags["location"] == "underground") | (hinted & ~stands)


def _in_overture(tags: _Tags) -> tuple[pd.Series, pd.Series]:
    other = (tags["type"] == "building_part") | (tags["theme"].fillna("buildings") != "buildings")
    return other, tags["is_underground"].isin(("true", "t", "1", "yes"))


def find_non_buildings(columns: pa.Table, product: Product) -> list[Finding]:
    read = {"OpenStreetMap": _in_osm, "Overture": _in_overture}.get(product.name)
    if read is None or not columns.num_columns:
        return []
    other, underground = read(_Tags(columns))
    return [
        Finding(_NO_BUILDING, np.flatnonzero(other)),
        Finding(_UNDERGROUND, np.flatnonzero(underground & ~other)),
    ]
