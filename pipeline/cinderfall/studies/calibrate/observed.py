"""Reading fires that happened: the buildings, which of them burnt, where it started, and the wind."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from cinderfall.fire.simulation.hindcast import Hindcast
from cinderfall.fire.simulation.model import Wind
from cinderfall.runner.context import Progress, Run
from cinderfall.runner.engine.stock import Stock
from cinderfall.runner.fire.arrival import building_near, find_origin
from cinderfall.runner.fire.layout import Layout, lay_out
from cinderfall.runner.simulation.origins import find_origins
from cinderfall.runner.simulation.setting import ground_of
from cinderfall.runner.unused import warn_unused
from cinderfall.scenario import Scenario
from cinderfall.studies.calibrate.calibration import read_town
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.tables.table import name_key, read_table
from cinderfall_layers.tables.values import as_number, as_text
from cinderfall_layers.vector.geometry import clean_shapes
from cinderfall_layers.vector.source import open_vector

_BURNT, _ORIGIN = ("burnt", "burned", "소실", "소실여부"), ("origin", "출화", "발화")
_WORDS = {
    **dict.fromkeys(("true", "t", "yes", "y", "o", "예", "소실", "전소"), 1.0),
    **dict.fromkeys(("false", "f", "no", "n", "x", "아니오", "아니요", "미소실"), 0.0),
}
_CONDITIONS = {"wind_ms": "fire", "wind_from_deg": "fire", "hours": "simulation"}
_HEADERS = {"파일": "file", "풍속": "wind_ms", "풍향": "wind_from_deg", "시간": "hours"}


@dataclass(frozen=True)
class ObservedFire:
    name: str
    run: Run
    layout: Layout
    hindcast: Hindcast


def _marks(stock: Stock, names: tuple[str, ...]) -> np.ndarray | None:
    """The buildings' own column of one of these names, as 1, 0 or NaN."""
    marks, keys = np.full(len(stock.frame), np.nan), set(map(name_key, names))
    for positions, batch in stock.batches():
        column = next((name for name in batch.columns.column_names if name_key(name) in keys), None)
        if column is None:
            return None
        cells = as_text(batch.columns[column].to_pandas())
        values = pd.Series(as_number(cells), cells.index).fillna(cells.str.lower().map(_WORDS)).astype(float)
        if (wrong := cells.notna() & ~values.isin((0, 1))).any():
            raise InputError(
                Text(
                    "The column {column} has the value {value!r}.", column=column, value=cells[wrong].iloc[0]
                ),
                Text("Write 1 for yes and 0 for no, and leave the cell empty if it is not known."),
            )
        marks[positions] = values
    return marks


def _burnt_by_layer(run: Run, stock: Stock, path: str) -> np.ndarray:
    """A building burnt if it stands in one of the layer's areas, or is the nearest to one of its points."""
    source = open_vector(path, "burnt")
    run.log.read("burnt", source.files, source.warnings)
    shapes = clean_shapes(source.read().wkb, source.crs, run.ground_crs, areas_only=False).ground
    shapes, burnt = shapes[~shapely.is_missing(shapes)], np.zeros(len(stock.frame))
    places = shapely.STRtree(shapely.points(stock.frame[["x", "y"]].to_numpy()))
    burnt[places.query(shapes, predicate="contains")[1]] = 1
    points = shapely.get_coordinates(shapes[shapely.get_dimensions(shapes) == 0])
    nearest = [building_near(run, stock, x, y) for x, y in points]
    burnt[[building for building in nearest if building is not None]] = 1
    if lost := nearest.count(None):
        run.log.warn(
            Text("{n:count} of the burnt points {n:is|are} far from every building, and left out.", n=lost)
        )
    return burnt


def _burnt(run: Run, stock: Stock, given: str | None) -> np.ndarray:
    if (burnt := _marks(stock, (given,) if given else _BURNT)) is not None:
        return burnt
    if given and os.path.exists(os.path.expanduser(given)):
        return _burnt_by_layer(run, stock, given)
    raise InputError(
        Text("The buildings have no column {name!r}, and there is no such file.", name=given or _BURNT[0]),
        Text("Give --burnt a column with 1 for each burnt building, or a map layer of the burnt area."),
    )


def _origins(run: Run, stock: Stock) -> np.ndarray:
    if (given := find_origins(run, stock, shaken=True)) is not None:
        return given
    if (named := find_origin(run, stock)) is not None:
        return np.array([named])
    if (marks := _marks(stock, _ORIGIN)) is None or not (marks == 1).any():
        raise InputError(
            Text("It is not known where the fire started."),
            Text("Set simulation.origins, or give the buildings a column origin with 1 where it started."),
        )
    return np.flatnonzero(marks == 1)


def read_fire(
    scenario: Scenario, burnt: str | None, progress: Progress, name: str | None = None
) -> ObservedFire:
    run, stock = read_town(scenario, progress)
    marks, origins, layout = _burnt(run, stock, burnt), _origins(run, stock), lay_out(run, stock)
    wind = Wind(scenario.fire.wind_ms, scenario.fire.wind_from_deg)
    past = Hindcast(ground_of(run, layout), origins, wind, scenario.simulation.hours, marks)
    n_burnt, n_scored = int(marks[past.scored].sum()), int(past.scored.sum())
    if n_burnt in (0, n_scored):
        raise InputError(
            Text(
                "Apart from the origins, {n_burnt:count} of {n:count} buildings burnt.",
                n_burnt=n_burnt,
                n=n_scored,
            ),
            Text("Give both burnt and unburnt buildings, and write 0 for the unburnt ones."),
        )
    if unknown := int(np.isnan(marks).sum()):
        run.log.warn(
            Text(
                "Buildings that are not scored, because it is not known if they burnt: {n:count}.", n=unknown
            )
        )
    if "wind_ms" not in scenario.fire.model_fields_set:
        run.log.warn(
            Text(
                "The fire's wind was not given, so {wind_ms:g} m/s is assumed. Set fire.wind_ms and fire.wind_from_deg.",
                wind_ms=wind.speed_ms,
            )
        )
    warn_unused(run, "simulation", ["wind_file"], Text("a past fire has one wind"))
    source = scenario.buildings.source
    return ObservedFire(name or (source.stem if isinstance(source, Path) else "fire"), run, layout, past)


def read_fires(
    scenario: Scenario, table_path: Path, burnt: str | None, progress: Progress
) -> list[ObservedFire]:
    """A table with a row for each fire: its ``file`` of buildings, its wind and its hours."""
    table = read_table(table_path, ("file", *_CONDITIONS), aliases=_HEADERS, numbered=True)
    if table.empty:
        raise InputError(Text("The table has no fires."), Text("Add rows below its header."), table_path)
    numbers = pd.DataFrame({name: as_number(table[name]) for name in _CONDITIONS}, table.index)
    if (lacking := numbers.isna().any(axis=1) | table["file"].isna()).any():
        raise InputError(
            Text("Line {line} lacks the file or a number.", line=lacking.idxmax()),
            Text("Give every fire its file, wind_ms, wind_from_deg and hours."),
            table_path,
        )
    fires: list[ObservedFire] = []
    for line, file in table["file"].items():
        settings: dict[str, Any] = scenario.model_dump(exclude_unset=True)
        path = table_path.parent / file.strip().replace("\\", "/")
        settings.setdefault("buildings", {})["source"] = path
        for name, section in _CONDITIONS.items():
            settings.setdefault(section, {})[name] = float(numbers.at[line, name])
        name = f"{path.stem}-{line}" if any(fire.name == path.stem for fire in fires) else path.stem
        try:
            fires.append(read_fire(Scenario(**settings), burnt, progress, name))
        except InputError as error:
            cause = Text("Line {line}: {cause}", line=line, cause=error.cause)
            raise InputError(cause, error.remedy, error.file or table_path) from None
    return fires
