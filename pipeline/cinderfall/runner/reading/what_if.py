"""Applying a what-if layer to the stock."""

import numpy as np
import pandas as pd
import shapely

from cinderfall.fire.classes import FIRE_CLASSES
from cinderfall.runner.context import Run
from cinderfall.runner.engine.stock import BOUNDS, Stock
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import CORRECT_THE_ROWS, LEFT_OUT, Finding, Problem
from cinderfall_layers.output.summary import WhatIfSummary
from cinderfall_layers.registers.what_if import Changes, read_changes
from cinderfall_layers.vector.geometry import representative_xy

_DEMOLISHED = Problem(Text("demolished by the what-if layer"), LEFT_OUT)
_UNMATCHED = Problem(Text("change meets no building"), Text("ignored"), CORRECT_THE_ROWS)
_TWO_CLASSES = Problem(Text("the what-if layer gives several classes"), Text("the least resistant was used"))
_TOUCH_M = 0.01  # a road may run along a wall without taking the building
_BLOCK_ROWS = 256


def _near(buildings: pd.DataFrame, shapes: np.ndarray, reach_m: float) -> np.ndarray:
    """The buildings whose boxes come near a shape. Consecutive rows lie together, so blocks are tried first."""
    tree, bounds = shapely.STRtree(shapes), buildings[BOUNDS].to_numpy()

    def meeting(boxes: np.ndarray) -> np.ndarray:
        return np.unique(tree.query(shapely.box(*boxes.T), "dwithin", reach_m + _TOUCH_M)[0])

    first = np.arange(0, len(bounds), _BLOCK_ROWS)
    blocks = meeting(
        np.hstack([np.minimum.reduceat(bounds[:, :2], first), np.maximum.reduceat(bounds[:, 2:], first)])
    )
    positions = np.flatnonzero(np.isin(np.arange(len(bounds)) // _BLOCK_ROWS, blocks))
    return positions[meeting(bounds[positions])]


def _by_place(run: Run, stock: Stock, changes: Changes) -> pd.DataFrame:
    """An area takes the buildings whose inner point it holds; a road, line or point takes all that it meets."""
    drawn = np.flatnonzero(changes.rows["building_id"].isna())
    rows, shapes = changes.rows.take(drawn), changes.shapes[drawn]
    area, road = shapely.get_dimensions(shapes) == 2, (rows["action"] == "road").to_numpy()
    shapes[area & road] = shapely.buffer(shapes[area & road], -_TOUCH_M)
    reach_m = np.maximum(rows["width_m"].to_numpy() / 2 - _TOUCH_M, 0)
    near = _near(stock.frame, shapes, reach_m.max(initial=0))
    change, building = shapely.STRtree(stock.ground_shapes(run, near)).query(shapes, "dwithin", reach_m)
    positions = near[building]
    shapely.prepare(shapes)
    inside = shapely.intersects_xy(
        shapes[change], *(stock.frame[axis].to_numpy()[positions] for axis in "xy")
    )
    taken = inside | (road | ~area)[change]
    return pd.DataFrame({"change": drawn[change[taken]], "position": positions[taken]})


def _by_id(buildings: pd.DataFrame, changes: Changes) -> pd.DataFrame:
    ids = changes.rows["building_id"].dropna()
    named = buildings["building_id"][buildings["building_id"].isin(ids)]
    return (
        ids.rename_axis("change")
        .reset_index()
        .merge(named.rename_axis("position").reset_index())[["change", "position"]]
    )


def _report_unmatched(run: Run, changes: Changes, unmatched: np.ndarray) -> None:
    rows = changes.rows.copy()
    rows["x"], rows["y"] = representative_xy(changes.shapes)
    if len(unmatched) == len(rows):
        ids = rows["building_id"].dropna()
        raise InputError(
            Text("None of the {n_rows:,} changes meets a building.", n_rows=len(rows)),
            Text(
                "Use the ids in building_id of the results; {example!r} is not one of them.",
                example=ids.iloc[0][:60],
            )
            if len(ids)
            else Text("Check where the layer lies, and its coordinate system (what_if.crs)."),
            changes.name,
        )
    run.log.flag(
        "what_if", rows, "row", Finding(_UNMATCHED, unmatched, rows["building_id"].to_numpy()[unmatched])
    )
    if len(unmatched):
        run.log.warn(
            Text(
                "{n_unmatched:,} of the {n_rows:,} what-if changes meet no building; see data_issues.",
                n_unmatched=len(unmatched),
                n_rows=len(rows),
            )
        )


def apply_what_if(run: Run, stock: Stock) -> tuple[Stock, WhatIfSummary]:
    """The stock with classes changed and demolished buildings dropped. The order of the layer's rows does not matter."""
    given, buildings = run.scenario.what_if, stock.frame
    assert given.source is not None
    changes = read_changes(
        given.source,
        run.ground_crs,
        layer=given.layer,
        crs=given.crs,
        encoding=given.encoding,
        road_width_m=given.road_width_m,
    )
    run.log.read("what_if", changes.files, changes.warnings)
    hits = pd.concat([_by_id(buildings, changes), _by_place(run, stock, changes)])
    unmatched = np.setdiff1d(np.arange(len(changes.rows)), hits["change"])
    _report_unmatched(run, changes, unmatched)

    hits["code"] = pd.Categorical(changes.rows["fire_class"], FIRE_CLASSES).codes[hits["change"]]
    codes = hits.groupby("position")["code"].agg(["min", "max"])  # demolition, which has no class, is -1
    demolished, reclassed = codes.index[codes["min"] < 0].to_numpy(), codes[codes["min"] >= 0]
    if len(demolished) == len(buildings):
        raise InputError(
            Text("The changes demolish every building."), Text("Check their shapes and widths."), changes.name
        )
    stock = stock.with_classes(reclassed.index.to_numpy(), reclassed["min"].to_numpy())
    disputed = reclassed.index[reclassed["min"] < reclassed["max"]].to_numpy()
    for finding in (Finding(_TWO_CLASSES, disputed), Finding(_DEMOLISHED, demolished)):
        run.log.flag("buildings", buildings, "building_id", finding)
    if len(demolished):
        stock = stock.without(buildings.index.isin(demolished))

    summary: WhatIfSummary = {
        "n_changes": len(changes.rows),
        "n_unmatched": len(unmatched),
        "n_demolished": len(demolished),
        "demolished_m2": buildings["floor_area_m2"].to_numpy()[demolished].sum(),
        "n_reclassed": len(reclassed),
    }
    run.log.warn(
        Text(
            "This is a what-if run, not the city as it stands: {n_demolished:,} buildings are demolished and "
            "{n_reclassed:,} are given a fire-resistance class.",
            n_demolished=len(demolished),
            n_reclassed=len(reclassed),
        )
    )

    return stock, summary
