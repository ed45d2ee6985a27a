"""Settings of the simulation of fire in wind."""

import os
import re
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from geopandas import GeoDataFrame
from pandas import Index, Series
from pydantic import BeforeValidator, Field, ValidationInfo

from cinderfall.scenario.base import File, Section, locate
from cinderfall.scenario.inputs import Code
from cinderfall_layers.language.text import Text

_FILE_NAME = re.compile(r"\.[A-Za-z]\w{1,7}\"?$")


def _ids_or_layer(value: Any, info: ValidationInfo) -> Any:
    """Text that ends like the name of a file is one. Other text is ids, with commas between them."""
    if value is None or isinstance(value, Path | GeoDataFrame):
        return value
    if isinstance(value, str):
        if _FILE_NAME.search(value.strip()) or (os.sep in value and os.path.isdir(value)):
            return Path(locate(value, info))
        value = value.split(",")
    given = value if isinstance(value, list | tuple | np.ndarray | Series | Index) else [value]
    ids = [text for item in given if (text := str(item).strip())]
    if not ids or not all(isinstance(item, str | int | float | np.number) for item in given):
        raise ValueError(Text("Give the ids of buildings, or a map layer with a point for each fire"))
    return ids


class Origins(Section):
    source: Annotated[list[str] | Path | GeoDataFrame | None, BeforeValidator(_ids_or_layer)] = None
    """Where given fires start: one or more `building_id`s, a map layer of points, or a longitude and latitude."""
    layer: str | None = None
    """The layer to read, where the file has several."""
    crs: str | int | None = None
    """The coordinate system of that layer, where the file has none or a wrong one."""
    encoding: str | None = None
    """Its text encoding, where it is not detected."""


class Simulation(Section):
    enabled: bool = False
    """Whether to simulate fire in wind, as `--simulate` does. Giving `origins` switches it on too."""
    origins: Origins = Field(default_factory=Origins)
    hours: float = Field(12.0, gt=0, le=168)
    """The longest that a simulated fire spreads, in hours."""
    runs: int | None = Field(None, ge=10, le=10_000_000)
    """How many runs to simulate. If it is not set, runs are added until the total's standard error is 2 %."""
    wind_file: File | None = None
    """A KMA station file with hourly wind speeds and directions, to use in place of `fire.wind_ms`."""
    wind_station: Code | None = None
    """The number or name of the station, where that file holds several."""
    gap_growth: float = Field(0.1, gt=0, le=1)
    """How much farther flames reach for each m/s of wind: 0.1 is about 10 %."""
    brands: float = Field(0.64, ge=0, le=100)
    """Firebrands that could ignite timber, from 100 m² of burning timber building at 10 m/s. 0 switches them off."""
    brand_flight_s: float = Field(18.0, gt=0, le=1000)
    """How many seconds the median firebrand drifts with the wind."""
    median_hours: float = Field(8.9, gt=0, le=1e6)
    """Half of all fires have stopped spreading by then, because they are fought or the weather changes."""

    @property
    def wanted(self) -> bool:
        return self.enabled or self.origins.source is not None
