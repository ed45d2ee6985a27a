"""Joining the register table (표제부) to the building stock."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import shapely

from cinderfall.exposure.attributes import mark_assumed
from cinderfall.exposure.register_join import LOCALITY, METHODS, match_register
from cinderfall.runner.context import Run
from cinderfall.runner.engine.stock import Stock
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text, sentences
from cinderfall_layers.notes import Finding, Problem
from cinderfall_layers.output.summary import RegisterSummary
from cinderfall_layers.registers.titles import ATTRIBUTES, Titles, lot_numbers, open_titles, register_keys
from cinderfall_layers.tables.table import FRAME

_NOT_USED = Text("not used")
_LEFT_OVER = Problem(Text("register row matches no footprint"), _NOT_USED)
_MALFORMED = Problem(Text("line has too few or too many cells"), _NOT_USED, Text("Download the table again."))
_UNPLACED = Text("The register's coordinates were not used, because their system is not known.")
_NAME_THE_CRS = Text(
    "Name it with --set register.crs=EPSG:CODE. Korean registers use EPSG:5174 or EPSG:5186."
)
_REPEATED = Problem(Text("register row is repeated"), Text("used once"))
_UNMATCHED = Problem(Text("no row in the register table"), Text("the layer's own attributes are used"))
_SHOWN = ("structure", "use", "roof", "floors", "approval_date")


def _in_area(buildings: pd.DataFrame) -> Callable[[pd.DataFrame], np.ndarray]:
    """Picks the rows in a locality of the buildings, among them by their coordinates, or with their key."""
    localities = np.unique(buildings["lot"][buildings["lot"] >= 0] // LOCALITY)
    keys = pd.Index(buildings["register_id"].dropna().unique())
    low, high = buildings[["x", "y"]].min().to_numpy() - 100, buildings[["x", "y"]].max().to_numpy() + 100

    def wanted(rows: pd.DataFrame) -> np.ndarray:
        xy = rows[["x", "y"]].to_numpy()
        near = ((xy >= low) & (xy <= high)).all(axis=1)
        return (
            near | np.isin(rows["lot"] // LOCALITY, localities) | (keys.get_indexer(rows["register_id"]) >= 0)
        )

    return wanted


def _read(run: Run, buildings: pd.DataFrame, own_codes: Mapping[str, Mapping[str, str]]) -> Titles:
    given, stage = run.scenario.register, Text("Reading the register")
    assert given.source is not None
    run.progress(stage, 0, 1)
    with open_titles(
        given.source, columns=given.columns, crs=given.crs, sheet=given.sheet, encoding=given.encoding
    ) as table:
        titles = table.read(_in_area(buildings), run.ground_crs, own_codes)
    run.progress(stage, 1, 1)
    run.log.read("register", [] if table.stream.path is FRAME else [table.stream.path])
    run.log.count("register", _MALFORMED, titles.n_malformed)
    if titles.unplaced:
        run.log.caveat(_UNPLACED, _NAME_THE_CRS, 2)
    if titles.n_rounded_keys:
        run.log.warn(
            Text(
                "A spreadsheet has rounded {n_rounded_keys:,} register keys, so those rows were matched without.",
                n_rounded_keys=titles.n_rounded_keys,
            )
        )
    return titles


def _distinct(rows: pd.DataFrame) -> pd.DataFrame:
    """One row for each key, the latest approved, in an order that does not depend on the file's."""
    rows = rows.sort_values(
        ["lot", "register_id", "approval_date", *ATTRIBUTES, "x", "y"], na_position="first"
    )
    repeated = rows["register_id"].notna() & rows.duplicated(["lot", "register_id"], keep="last")
    rows = rows[~repeated].reset_index(names="read_as")
    return rows.assign(ground_m2=rows["building_area_m2"].fillna(rows["floor_area_m2"] / rows["floors"]))


def _distances(run: Run, stock: Stock, positions: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Shapes are fetched only for the points that are near a footprint's bounding box."""
    west, south, east, north = stock.frame[["west", "south", "east", "north"]].take(positions).to_numpy().T
    apart = np.hypot(x - x.clip(west, east), y - y.clip(south, north))
    close = apart <= run.scenario.register.distance_m
    distinct, back = np.unique(positions[close], return_inverse=True)
    apart[close] = shapely.distance(
        stock.ground_shapes(run, distinct)[back], shapely.points(x[close], y[close])
    )
    return apart


def _same_class(use: pd.Series, main: pd.Series) -> np.ndarray:
    """Where ``main`` is merely the class of ``use``. Both have the same categories."""
    known = use.cat.categories
    classes = np.append(known.get_indexer([f"{code[:2]}000" for code in known]), -1)
    return (classes[use.cat.codes] == main.cat.codes.to_numpy()) & main.notna().to_numpy()


def _take_attributes(frame: pd.DataFrame, rows: pd.DataFrame, row_of: np.ndarray, overwrite: bool) -> None:
    joined = pd.DataFrame(
        {name: rows[name].array.take(row_of, allow_fill=True) for name in ("register_id", *ATTRIBUTES)}
    )
    share = frame["footprint_m2"] / frame["footprint_m2"].groupby(row_of).transform("sum")
    for name in ("floor_area_m2", "households"):  # the parts of one building divide these
        joined[name] *= share
    used = joined["floor_area_m2"].notna() & (overwrite | frame["floor_area_m2"].isna())
    if (divided := used & (share < 1)).any():
        mark_assumed(frame, "floor_area_m2", divided)
    for name in ATTRIBUTES:
        ours, theirs = frame[name], joined[name]
        if isinstance(ours.dtype, pd.CategoricalDtype):
            both = sorted({*ours.cat.categories, *theirs.cat.categories})
            ours, theirs = ours.cat.set_categories(both), theirs.cat.set_categories(both)
        if name == "use":  # the table's main class does not undo the layer's detail within it
            theirs = theirs.mask(_same_class(ours, theirs), ours)
        frame[name] = theirs.fillna(ours) if overwrite else ours.fillna(theirs)
    frame["register_key"] = joined["register_id"]
    for name in _SHOWN:
        frame[f"register_{name}"] = joined[name].astype("Int64") if name == "approval_date" else joined[name]


def _file(run: Run) -> object:
    source = run.scenario.register.source
    return FRAME if isinstance(source, pd.DataFrame) else source


def _no_match(run: Run, buildings: pd.DataFrame, titles: Titles) -> InputError:
    none, file = (
        Text("None of the register's {n_rows:,} rows matches a building.", n_rows=titles.n_rows),
        _file(run),
    )
    if titles.unplaced:
        return InputError(sentences(none, _UNPLACED), _NAME_THE_CRS, file)
    if titles.example_lot < 0 and titles.has_coordinates:
        return InputError(none, Text("Check register.crs, and that the table is of the same area."), file)
    ours, theirs = (
        Text("lots such as {lot}", lot=lot) if lot >= 0 else Text("no lot numbers")
        for lot in (buildings["lot"].max(), titles.example_lot)
    )
    return InputError(
        Text(
            "None of the register's {n_rows:,} rows matches a building. The buildings have {ours}, and the "
            "register has {theirs}.",
            n_rows=titles.n_rows,
            ours=ours,
            theirs=theirs,
        ),
        Text(
            "Give the register of the same area, or name the buildings' lot column in buildings.columns.pnu."
        ),
        _file(run),
    )


def _report(
    run: Run,
    buildings: pd.DataFrame,
    titles: Titles,
    rows: pd.DataFrame,
    row_of: np.ndarray,
    method: np.ndarray,
) -> RegisterSummary:
    used = np.isin(np.arange(len(rows)), row_of)
    on_lots = (rows["lot"] >= 0) & rows["lot"].isin(buildings["lot"])
    lot_places = buildings[buildings["lot"] >= 0].groupby("lot")[["x", "y"]].first()
    places = rows[["x", "y"]].where(np.isfinite(rows[["x", "y"]]))
    places = places.fillna(lot_places.reindex(rows["lot"]).set_axis(rows.index)).assign(
        key=rows["register_id"]
    )
    # Without lot numbers, a row was kept because it lies among the buildings.
    expected = on_lots if on_lots.any() else places["x"].notna()
    left = np.flatnonzero(~used & expected)
    run.log.flag("register", places, "key", Finding(_LEFT_OVER, left, rows["lot"].to_numpy()[left]))
    position = pd.Series(np.flatnonzero(used), rows["read_as"][used])
    for found in titles.findings:
        if found.values is not None and (mine := np.isin(found.rows, position.index)).any():
            ours = Finding(found.problem, position[found.rows[mine]].to_numpy(), found.values[mine])
            run.log.flag("register", places, "key", ours)
    matched, total = int((row_of >= 0).sum()), len(buildings)
    run.log.count("register", _REPEATED, len(titles.rows) - len(rows))
    run.log.count("buildings", _UNMATCHED, total - matched)
    summary: RegisterSummary = {
        "input_rows": titles.n_rows,
        "rows_used": int(used.sum()),
        "rows_left_over": len(left),
        "rows_elsewhere": titles.n_rows - len(titles.rows) + int((~used & ~expected).sum()),
        "rows_repeated": len(titles.rows) - len(rows),
        "shared_lots": rows["lot"][on_lots].nunique(),
        "matched_buildings": matched,
        "match_rate": matched / total,
        "matched_by": {name: int((method == k).sum()) for k, name in enumerate(METHODS)},
    }
    if matched == total:
        said = [Text("The register table matched all {total:,} buildings.", total=total)]
    else:
        share = matched / total
        said = [
            Text(
                "The register table matched {matched:,} of {total:,} buildings ({share:.1%}); the others keep "
                "their own attributes.",
                matched=matched,
                total=total,
                share=share,
            )
        ]
    if len(left):
        said.append(Text("{n_left:,} of its rows for the same places were left over.", n_left=len(left)))
    (run.log.warn if matched < total / 2 else run.log.assume)(sentences(*said))
    return summary


def join_register(
    run: Run, stock: Stock, own_codes: Mapping[str, Mapping[str, str]]
) -> tuple[Stock, RegisterSummary]:
    """The stock with the attributes of its rows in the register table."""
    settings, frame = run.scenario.register, stock.frame.copy(deep=False)
    buildings = frame[["x", "y", "footprint_m2"]].assign(
        lot=lot_numbers(frame["pnu"]), register_id=register_keys(frame["register_id"])
    )
    titles = _read(run, buildings, own_codes)
    rows = _distinct(titles.rows)
    distances = partial(_distances, run, stock)
    row_of, method = match_register(buildings, rows, distances, settings.area_ratio, settings.distance_m)
    if (row_of < 0).all():
        raise _no_match(run, buildings, titles)
    _take_attributes(frame, rows, row_of, settings.overwrite)
    frame["register_match"] = pd.Categorical.from_codes(method, METHODS)
    return replace(stock, frame=frame), _report(run, buildings, titles, rows, row_of, method)
