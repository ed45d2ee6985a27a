"""Ash, snow and wind for a million facilities against writing them: ``python -m benchmarks.facilities``."""

import sys
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS

from benchmarks.common import best_time, verdict
from cinderfall import Scenario
from cinderfall.exposure.attributes import joined
from cinderfall.fragility import facility_types, houses, rafter_mechanisms, snow
from cinderfall.reliability import series
from cinderfall.runner.context import Run
from cinderfall.runner.engine.executor import Executor
from cinderfall.runner.facilities.loads import ash_failure, snow_failure, wind_failure
from cinderfall.runner.log import Log
from cinderfall.runner.reading.facility_types import resolve_types
from cinderfall_layers.hazards.sources import open_hazard

N = 1_000_000
RESULTS = ["p_fail_ash", "p_fail_snow", "p_fail_wind"]


def facilities() -> pd.DataFrame:
    """Every type, lengths up to 500 frames, each connection and terrain, and its own loads at every site."""
    rng = np.random.default_rng(0)

    def choice(*values: str | None) -> pd.Series:
        return pd.Series(values, dtype="str").take(rng.integers(len(values), size=N)).reset_index(drop=True)

    def sometimes(low: float, high: float) -> np.ndarray:
        return np.where(rng.random(N) < 0.1, rng.uniform(low, high, N), np.nan)

    return pd.DataFrame(
        {
            "facility_id": pd.Series(np.arange(N)).astype("str"),
            "facility_type": choice(*facility_types().index),
            "connection": choice(None, None, "decaying", "rigid", "hinged", "0.5"),
            "terrain": choice(None, "B", "C", "D"),
            "length_m": rng.uniform(5, 300, N),
            "height_m": rng.uniform(2.5, 8, N),
            "design_wind_ms": sometimes(25, 45),
            **dict.fromkeys(["rafter_spacing_m", "design_snow_mm", "footprint_length_m"], np.nan),
            **{axis: rng.uniform(1e5, 4e5, N) for axis in "xy"},
            "ash_kpa": rng.uniform(0, 3, N),
            "snow_mm": rng.uniform(0, 900, N),
            "wind_ms": rng.uniform(10, 40, N),
        }
    )


def assess(given: pd.DataFrame) -> pd.DataFrame:
    """From the columns as read to the probabilities, with the look-up tables computed afresh."""
    snow._beta_table.cache_clear()
    houses._log_steps.cache_clear()
    frame, crs = given.copy(deep=False), CRS(5186)
    run = Run(Scenario(), crs, crs, Executor(), lambda *_: None, Log())
    resolve_types(run, frame)
    ash = ash_failure(run, frame, frame["ash_kpa"].to_numpy(), roofs_too=False)
    snowed = snow_failure(run, frame, frame["snow_mm"].to_numpy())
    wind = wind_failure(run, frame, frame["wind_ms"].to_numpy(), open_hazard("wind", "25m/s"), {})
    return joined(frame, ash.columns, snowed.columns, wind.columns)


def table_error(frame: pd.DataFrame) -> float:
    """The largest relative difference from FORM and the general system solver, over houses short enough for it."""
    short = frame[
        (frame["kind"] == "greenhouse") & (frame["length_m"] < 20) & frame["p_fail_snow"].between(1e-6, 0.99)
    ]
    errors = []
    for house in short.fillna({"connection": "decaying"}).head(40).itertuples():
        places = np.arange(round(house.length_m / 0.6))
        decaying = np.maximum(0, 1 - np.abs(places - places[:, None]) / 7)
        correlation = {"decaying": decaying, "rigid": 1, "hinged": 0, "0.5": 0.5}[house.connection]
        beta = series(rafter_mechanisms(house.snow_mm, house.design_snow_mm)).beta
        errors.append(house.p_fail_snow / series([beta] * len(places), correlation).p_fail - 1)
    return np.abs(errors).max()


def main() -> bool:
    given = facilities()
    frame = assess(given)
    layer = gpd.GeoDataFrame(
        frame[["facility_id", "facility_type", "length_m", "ash_kpa", "snow_mm", "wind_ms", *RESULTS]],
        geometry=gpd.points_from_xy(frame["x"], frame["y"]),
        crs=5186,
    )
    with tempfile.TemporaryDirectory() as folder:
        writing = best_time(
            lambda: layer.to_file(Path(folder) / "facilities.gpkg", use_arrow=True), repeats=1
        )
    computing = best_time(lambda: assess(given), repeats=2)
    print(f"{N:,} facilities: {computing:.2f} s for ash, snow and wind; {writing:.2f} s to write them")
    accurate = verdict("Largest error of the snow tables, in per cent", 100 * table_error(frame), at_most=1)
    return verdict("Facility probabilities over writing", computing / writing, at_most=1) and accurate


if __name__ == "__main__":
    sys.exit(not main())
