"""Fire-prevention districts (방화지구), in which the law requires fire-resistive construction."""

import numpy as np
import pandas as pd
import shapely

from cinderfall.runner.areas.zones import open_polygons, read_polygons, zones_of
from cinderfall.runner.context import Run
from cinderfall.scenario.fire import FireDistricts
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.tables.table import name_key
from cinderfall_layers.tables.values import as_date
from cinderfall_layers.vector.slices import Batch
from cinderfall_layers.vector.source import VectorSource

_DATE_COLUMNS = (
    "designated",
    "designation_date",
    "지정일",
    "지정일자",
    "결정일자",
    "고시일",
    "고시일자",
    "ntfdate",
)
_GIVE_DATES = Text(
    "Name the column of dates in fire_districts.date_column, or give one date for all, as in --set "
    "fire_districts.designated=1976-03-27."
)


def _date_column(settings: FireDistricts, source: VectorSource) -> str | None:
    spelling = {name_key(column): column for column in source.columns}
    if settings.date_column is None:
        return next((spelling[key] for key in map(name_key, _DATE_COLUMNS) if key in spelling), None)
    if name_key(settings.date_column) not in spelling:
        raise InputError(
            Text("The districts have no column {wanted!r}.", wanted=settings.date_column),
            Text("Set fire_districts.date_column to one of: {columns}.", columns=", ".join(source.columns)),
            source.name,
        )
    return spelling[name_key(settings.date_column)]


def _dates(settings: FireDistricts, source: VectorSource, batch: Batch) -> np.ndarray:
    dates = np.full(len(batch.wkb), np.nan)
    if column := _date_column(settings, source):
        dates = as_date(batch.columns[column].to_pandas())
    if settings.designated is not None:
        if np.isnan(for_all := as_date(pd.Series([settings.designated]))[0]):
            raise InputError(
                Text(
                    "The setting {place} cannot be {input!r}.",
                    place="fire_districts.designated",
                    input=settings.designated,
                ),
                Text("Write {wanted}.", wanted=Text("a date such as 2005-07-18")),
            )
        dates = np.where(np.isnan(dates), for_all, dates)
    return dates


def required_by_district(run: Run, buildings: pd.DataFrame) -> np.ndarray | None:
    """Which buildings were approved inside a district after it was designated. None without the layer."""
    settings = run.scenario.fire_districts
    if (source := open_polygons(settings, "fire_districts")) is None:
        return None
    batch, shapes = read_polygons(run, source)
    dates, drawn = _dates(settings, source, batch), ~shapely.is_missing(shapes.ground)
    if not (usable := drawn & ~np.isnan(dates)).any():
        raise InputError(
            Text("No fire-prevention district has a date of designation."), _GIVE_DATES, source.name
        )
    n_undated = int((drawn & ~usable).sum())
    undated = Text("Fire-prevention districts that have no date, and were not used: {n:,}.", n=n_undated)
    run.log.caveat(undated, _GIVE_DATES, n_undated)

    dates = dates[usable]
    district = zones_of(buildings, shapes.ground[usable], order=np.argsort(dates, kind="stable"))
    inside, approved = district >= 0, buildings["approval_date"].to_numpy()
    required = inside & (approved >= dates[district])
    if not inside.any():
        run.log.caveat(
            Text("No building lies in a fire-prevention district."),
            Text("Check the districts' area and coordinate system."),
            len(dates),
        )
        return required
    run.log.assume(
        Text(
            "Of the {n_inside:,} buildings in fire-prevention districts, {n_required:,} were approved after the "
            "designation, and are taken to be built as the law required.",
            n_inside=inside.sum(),
            n_required=required.sum(),
        )
    )
    if n_unknown := (inside & np.isnan(approved)).sum():
        run.log.assume(
            Text(
                "Buildings in those districts that have no approval date, and are taken to be older: {n:,}.",
                n=n_unknown,
            )
        )
    return required
