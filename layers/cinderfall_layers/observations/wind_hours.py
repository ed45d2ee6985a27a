"""A KMA station's wind speeds with their directions."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.observations.weather import StationRecord, _one_station, _times, read_station
from cinderfall_layers.tables.table import name_key, read_table
from cinderfall_layers.tables.values import as_number


def read_wind_hours(path: Path, station: str | None) -> tuple[StationRecord, np.ndarray]:
    """The hours that have both, and their directions in degrees."""
    record = read_station(path, "wind", station=station)
    table, _ = _one_station(read_table(path, ["일시"], numbered=True), station, path)
    column = next((name for name in table if name_key(name).partition("(")[0] == "풍향"), None)
    if column is None:
        raise InputError(
            Text("The station file has no column of wind directions."),
            Text("Download hourly data with 풍속 and 풍향."),
            path,
        )
    table = table.assign(degrees=as_number(table[column]))
    degrees = (
        table["degrees"].groupby(_times(table["일시"], path).to_numpy()).first().reindex(record.values.index)
    )
    known = degrees.between(0, 360)
    return replace(record, values=record.values[known]), degrees[known].to_numpy()
