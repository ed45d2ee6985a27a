"""Saying where something is: by address and name, or else by coordinates that a web map accepts."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from cinderfall_layers.output.report.study import Study
from cinderfall_layers.vector.crs import WGS84, transform_xy

_SAMPLE = 2_000
_MOST = 0.8
_NAME_WORDS = 4


def coordinates(row: Mapping[str, Any]) -> str:
    return f"{row['lat']:.5f}, {row['lon']:.5f}"


def place_of(study: Study, row: Mapping[str, Any]) -> str:
    """For a sentence. ``row`` is one of ``Study.located``."""
    address, name, district = (
        value if isinstance(value := row.get(key), str) else ""
        for key in ("address", "building_name", "district")
    )
    note = ", ".join(filter(None, [name, "" if address or district == study.words("(none)") else district]))
    place = address or study.words(
        "latitude {lat:degrees}, longitude {lon:degrees}", lat=row["lat"], lon=row["lon"]
    )
    return f"{place} ({note})" if note else place


def _shared_start(addresses: pd.Series) -> str:
    """The first words that most of the addresses share, short of any number."""
    parts, shared = addresses.str.split(), ""
    for n_words in range(1, _NAME_WORDS + 1):
        starts = parts.str[:n_words].str.join(" ").value_counts()
        if starts.iloc[0] < _MOST * len(addresses) or not starts.index[0].split()[-1][0].isalpha():
            break
        shared = starts.index[0]
    return shared


def place_name(study: Study) -> str:
    """Where the run is: what its addresses share, or else the middle of its data and, without a title, its file."""
    layer = "buildings" if "buildings" in study.layers else "facilities"
    values = study.layers[layer].values
    rows = values.filter(["address", "x", "y"])[:: len(values) // _SAMPLE + 1]
    if (
        "address" in rows
        and rows["address"].count() > len(rows) / 2
        and (shared := _shared_start(rows["address"].dropna()))
    ):
        return shared
    x, y = (rows[[axis]].median().to_numpy() for axis in "xy")
    (lon,), (lat,) = transform_xy(x, y, study.bundle.ground_crs, WGS84)
    near = study.words("near latitude {lat:.3f}, longitude {lon:.3f}", lat=lat, lon=lon)
    files = (
        entry["file"]
        for entry in study.summary["inputs"]
        if entry["role"] == layer and not study.summary["title"]
    )
    return f"{file.rsplit('.', 1)[0]}, {near}" if (file := next(files, None)) else near


def place_and_date(study: Study) -> str:
    return f"{place_name(study)} · {study.date}"
