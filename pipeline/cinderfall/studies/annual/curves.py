"""A hazard at any return period: from a table of levels, from OpenQuake's sites, or from a station's record."""

import bisect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pyproj import CRS

from cinderfall.risk.extremes import FEWEST_YEARS, Gumbel, yearly_maxima
from cinderfall.risk.rates import between, on_curves
from cinderfall.runner.context import Run, quietly
from cinderfall.runner.hazards.sampling import COLUMNS, Intensities, open_hazards, sample_hazards
from cinderfall.runner.log import Log
from cinderfall.runner.unused import warn_unused
from cinderfall.scenario.hazards import Earthquake, design_source
from cinderfall.studies.annual.sources import Levels, one_level, record_files
from cinderfall_layers.errors import InputError
from cinderfall_layers.hazards.base import Hazard
from cinderfall_layers.hazards.site_curves import read_site_curves
from cinderfall_layers.language.text import Text
from cinderfall_layers.observations.weather import StationRecord, read_station
from cinderfall_layers.vector.crs import WGS84, transform_xy

Frames = Mapping[str, pd.DataFrame]
_MOST_FALLING = 0.01
_SITE_REACH_KM, _EARTH_KM = 15.0, 6371.0
_FEW_SITES = 20
_LONGEST_YEARS = 1e7
_ROUND_PERIODS = (10, 50, 100, 200, 500, 1000, 2400, 4800, 10_000, 100_000)
_RECORD_PERIODS = (2.0, 5.0, 10.0, 20.0, 30.0, 50.0, 100.0, 200.0, 500.0)
_SAFE_YEARS = 30


@dataclass(frozen=True)
class HazardCurve:
    """``at`` gives the intensities at any return period from the first of ``periods`` to the last.

    The curve is smooth between ``periods``. The losses are reported at those that are ``shown``.
    """

    name: str
    periods: Sequence[float]
    shown: Sequence[float]
    at: Callable[[float], Intensities]


def _only(run: Run, kind: str, settings: dict[str, Any]) -> Run:
    """The run with this one hazard. Its notes go to the log, but its counts of rows do not."""
    scenario = run.scenario
    sections = {
        name: getattr(scenario, name).model_copy(update=settings if name == kind else {"source": None})
        for name in COLUMNS
    }
    log = Log(run.log.assumptions, run.log.warnings, inputs=run.log.inputs)
    alone = scenario.model_copy(update=sections | {"earthquake": Earthquake()})
    return replace(run, scenario=alone, log=log, progress=quietly)


def _check_rising(
    run: Run, kind: str, pair: tuple[float, float], low: Intensities, high: Intensities
) -> None:
    """Two maps may cross at a few places, where their grids differ."""
    for layer, columns in high.columns.items():
        if COLUMNS[kind] not in columns:
            continue
        before, after = low.columns[layer][COLUMNS[kind]].to_numpy(), columns[COLUMNS[kind]].to_numpy()
        if not (falls := after < before * (1 - 1e-6)).any():
            continue
        worst = np.nan_to_num(before - after).argmax()
        cause = Text(
            "The hazard falls as the return period grows: {column:term} is {before:figure} at {first:figure} years "
            "but {after:figure} at {last:figure} years, at {n:count} of the {layer:term}.",
            column=COLUMNS[kind],
            before=before[worst],
            after=after[worst],
            first=pair[0],
            last=pair[1],
            n=falls.sum(),
            layer=layer,
        )
        if falls.mean() > _MOST_FALLING:
            raise InputError(cause, Text("Check the order and the units under [annual.{kind}].", kind=kind))
        run.log.warn(cause)


def _from_table(run: Run, kind: str, levels: Levels, frames: Frames) -> HazardCurve:
    """Only two levels are held at a time, so ask for the return periods in rising order."""
    periods, counted = [period for period in levels if period], set[int]()

    @lru_cache(maxsize=2)
    def level(k: int) -> Intensities:
        alone = _only(run, kind, levels[periods[k]])
        if k == len(periods) - 1 and k not in counted:
            alone = replace(alone, log=run.log)
            counted.add(k)
        return sample_hazards(alone, open_hazards(alone), frames)

    @lru_cache(maxsize=1)
    def pair(k: int) -> tuple[Intensities, Intensities]:
        _check_rising(run, kind, (periods[k - 1], periods[k]), *(both := (level(k - 1), level(k))))
        return both

    def at(period: float) -> Intensities:
        if period in periods:
            return level(periods.index(period))
        low, high = pair(k := bisect.bisect(periods, period))
        share = np.log(period / periods[k - 1]) / np.log(periods[k] / periods[k - 1])
        columns = {
            layer: pd.DataFrame(
                {
                    name: between(low.columns[layer][name].to_numpy(), upper[name].to_numpy(), share)
                    for name in upper.columns.intersection(low.columns[layer].columns)
                },
                upper.index,
                copy=False,
            )
            for layer, upper in high.columns.items()
        }
        return replace(high, columns=columns)

    by_design = all(design_source(settings["source"]) for settings in levels.values()) and kind == "pga"
    name = f"KDS 17 10 00:2024, {run.scenario.pga.site_class}" if by_design else f"annual.{kind}"
    return HazardCurve(name, periods, periods, at)


def _computed(
    alone: Run, kind: str, hazard: Callable[[float], Hazard], frames: Frames
) -> Callable[[float], Intensities]:
    return lambda period: sample_hazards(alone, {kind: hazard(period)}, frames)


def _on_sphere_km(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    east, north = np.radians(lon), np.radians(lat)
    return _EARTH_KM * np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )


def _site_periods(periods: np.ndarray) -> tuple[list[float], list[float]]:
    """Where to break the sites' curves, and where to report. Sites that share their periods keep them."""
    usable = np.where((periods > 0) & np.isfinite(periods), np.minimum(periods, _LONGEST_YEARS), np.nan)
    own = np.unique(usable[~np.isnan(usable)]).tolist()
    if len(own) <= periods.shape[1]:
        return own, own
    shown = [own[0], *(float(period) for period in _ROUND_PERIODS if own[0] < period < own[-1]), own[-1]]
    starts = np.unique(np.fmin.reduce(usable, axis=1))
    ladder = np.geomspace(own[0], own[-1], 2 + int(3 * np.log10(own[-1] / own[0])))[1:-1]
    breaks = {
        *shown,
        *ladder.tolist(),
        *(starts[~np.isnan(starts)].tolist() if len(starts) <= _FEW_SITES else ()),
    }
    return sorted(breaks), shown


def _from_sites(run: Run, kind: str, settings: dict[str, Any], frames: Frames) -> HazardCurve:
    from scipy.spatial import KDTree

    sites = read_site_curves(settings["source"], kind)
    tree, name = KDTree(_on_sphere_km(sites.lon, sites.lat)), sites.path.name

    def nearest(x: np.ndarray, y: np.ndarray, crs: CRS) -> np.ndarray:
        return tree.query(
            _on_sphere_km(*transform_xy(x, y, crs, WGS84)), distance_upper_bound=_SITE_REACH_KM
        )[1]

    known = [
        (f["x"].to_numpy(), nearest(f["x"].to_numpy(), f["y"].to_numpy(), run.ground_crs))
        for f in frames.values()
    ]
    used = np.setdiff1d(np.concatenate([found for _, found in known]), [tree.n])
    if not len(used):
        raise InputError(
            Text("No site of the file lies within {reach:g} km of the data.", reach=_SITE_REACH_KM),
            Text("Give the hazard of this area, with sites that are closer together."),
            sites.path,
        )
    periods, shown = _site_periods(sites.periods[used])
    if len(periods) < 2:
        raise one_level(kind, sites.path)

    def hazard(period: float) -> Hazard:
        def sample(x: np.ndarray, y: np.ndarray, crs: CRS) -> np.ndarray:
            found = next((found for held, found in known if np.array_equal(held, x)), None)
            rows, values = used, np.full(tree.n + 1, np.nan)
            if found is None:
                rows = np.setdiff1d(found := nearest(x, y, crs), [tree.n])
            values[rows] = on_curves(sites.periods[rows], sites.levels[rows], period)
            return values[found]

        return Hazard(name, "g" if kind == "pga" else "cm/s", sample)

    run.log.read(kind, [sites.path])
    warn_unused(run, "pga", ["site_class"], Text("pga.source is not the design earthquake (kds)"))
    run.log.assume(
        Text(
            "Each building and facility takes the nearest site of {name}, if that is within {reach:g} km.",
            name=name,
            reach=_SITE_REACH_KM,
        )
    )
    return HazardCurve(name, periods, shown, _computed(_only(run, kind, settings), kind, hazard, frames))


def _at_ten_metres(run: Run, record: StationRecord) -> float:
    """What turns the station's wind into the mean speed at 10 m over open terrain."""
    from cinderfall.fragility.storms import gust_factor
    from cinderfall.fragility.wind import convert_wind

    wind = run.scenario.wind
    height, terrain = wind.station_height_m, wind.station_terrain
    run.log.assume(
        Text(
            "The station's column {column} was measured {height:g} m over terrain {terrain} in every year.",
            column=record.column,
            height=height,
            terrain=terrain,
        )
    )
    mean = 1 / gust_factor(wind, height, terrain) if record.gust else 1.0
    return float(convert_wind(mean, from_height_m=height, from_terrain=terrain))


def _read_record(run: Run, kind: str) -> StationRecord:
    """The parts of a record as one. The days are chosen afterwards, since a part may hold none of them."""
    given = getattr(run.scenario, kind)
    options = {name: getattr(given, name) for name in ("unit", "measure", "station")}
    parts = [read_station(file, kind, **options) for file in record_files(given.source)]
    for part in parts:
        run.log.read(kind, [part.path], part.warnings)
        if (part.station, part.unit, part.gust) != (parts[0].station, parts[0].unit, parts[0].gust):
            raise InputError(
                Text("This file has another station or quantity than {other}.", other=parts[0].path.name),
                Text("Keep only the parts of one record in the folder."),
                part.path,
            )
    values = pd.concat([part.values for part in parts]).sort_index()[given.first_day : given.last_day]
    return replace(parts[0], path=Path(given.source).absolute(), values=values)


def _from_record(run: Run, kind: str, settings: dict[str, Any], frames: Frames) -> HazardCurve:
    alone = _only(run, kind, settings)
    record = _read_record(alone, kind)
    maxima, n_partial = yearly_maxima(record.values, winters=kind == "snow")
    if len(maxima) < FEWEST_YEARS:
        raise InputError(
            Text(
                "The record is too short to fit return periods to: it has {n:count} whole {n:year|years}, and "
                "{fewest} are needed.",
                n=len(maxima),
                fewest=FEWEST_YEARS,
            ),
            Text(
                "Give monthly or daily data for 30 years or more, as one file or a folder of them, or list return "
                "periods under [annual.{kind}].",
                kind=kind,
            ),
            record.path,
        )
    if maxima.nunique() < 3:
        raise InputError(
            Text(
                "The yearly maxima of {column} hardly vary, so no return periods can be fitted.",
                column=record.column,
            ),
            Text("Choose another station, or list return periods under [annual.{kind}].", kind=kind),
            record.path,
        )
    fit, factor = Gumbel.fit(maxima.to_numpy()), _at_ten_metres(run, record) if kind == "wind" else 1.0
    run.log.assume(
        Text(
            "{kind:term} follows a Gumbel distribution fitted to the {n} yearly maxima of {station}, {first} to "
            "{last}: {level:figure} {unit} at 50 years, against {highest:figure} on record.",
            kind=kind,
            n=len(maxima),
            station=record.station,
            first=maxima.index[0],
            last=maxima.index[-1],
            level=fit.level(50),
            unit=record.unit,
            highest=record.values.max(),
        )
    )
    if n_partial:
        run.log.assume(
            Text(
                "{n:count} {n:year|years} that {file} covers only in part {n:was|were} left out.",
                n=n_partial,
                file=record.path.name,
            )
        )
    if len(maxima) < _SAFE_YEARS:
        run.log.warn(
            Text(
                "{file} has only {n} whole years, so its long return periods are very uncertain.",
                file=record.path.name,
                n=len(maxima),
            )
        )

    def hazard(period: float) -> Hazard:
        return Hazard(
            record.path.name, record.unit, lambda x, y, crs: np.full(len(x), factor * fit.level(period))
        )

    name = record.path.name
    return HazardCurve(name, _RECORD_PERIODS, _RECORD_PERIODS, _computed(alone, kind, hazard, frames))


def hazard_curve(run: Run, kind: str, levels: Levels, frames: Frames) -> HazardCurve:
    if None not in levels:
        return _from_table(run, kind, levels, frames)
    return (_from_record if kind in ("snow", "wind") else _from_sites)(run, kind, levels[None], frames)
