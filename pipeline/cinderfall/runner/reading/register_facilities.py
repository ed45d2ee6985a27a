"""The greenhouses and sheds among the buildings."""

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from cinderfall.runner.context import Run
from cinderfall.runner.engine.stock import Stock
from cinderfall.runner.reading.facility_types import has_loads
from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import Finding, Problem
from cinderfall_layers.registers.codes import FARM_USES, GREENHOUSE_USE, SHED_USES
from cinderfall_layers.registers.facilities import read_facility_fields

_SAME_SITE_M = 2.0
_UNTYPED = Problem(
    Text("a farm building, but not known to be a greenhouse or livestock shed"),
    Text("not assessed as a facility"),
    Text("Give a register with 기타용도 (--register), or list the greenhouses and sheds with --facilities."),
)


def facilities_in_stock(run: Run, stock: Stock, given: np.ndarray) -> tuple[pd.DataFrame, np.ndarray]:
    """Their fields and ground shapes, without those that one of the ``given`` shapes already stands for."""
    frame, use = stock.frame, stock.frame["use"]
    greenhouse = ((use == GREENHOUSE_USE) | (frame["building_kind"] == "greenhouse")).to_numpy()
    shed = use.isin([code for code in use.cat.categories if code.startswith(SHED_USES)]).to_numpy()
    farm = use.isin([code for code in use.cat.categories if code.startswith(FARM_USES)]).to_numpy()
    positions = np.flatnonzero(greenhouse | shed | (farm & has_loads(run)))
    shapes = stock.ground_shapes(run, positions)
    if len(positions) and len(given):
        centres = shapely.points(frame[["x", "y"]].take(positions).to_numpy())
        marked = shapely.STRtree(shapes).query(shapely.point_on_surface(given), "dwithin", _SAME_SITE_M)[1]
        covered = shapely.STRtree(centres).query(given, "intersects")[1]
        new = ~np.isin(np.arange(len(positions)), np.append(marked, covered))
        positions, shapes = positions[new], shapes[new]
    typed = (greenhouse | shed)[positions]
    run.log.flag("buildings", frame, "building_id", Finding(_UNTYPED, positions[~typed]))
    positions, shapes = positions[typed], shapes[typed]

    fields, _ = read_facility_fields(pa.table({}), len(positions), {})
    fields["facility_id"] = frame["building_id"].take(positions).array
    fields["facility_type"] = pd.array(np.where(greenhouse[positions], "greenhouse", "shed"), "str")
    fields["height_m"] = frame["height_m"].to_numpy()[positions]
    if len(positions):
        run.log.assume(
            Text(
                "{n_positions:,} buildings are greenhouses or livestock sheds by their use, and are assessed "
                "as facilities too.",
                n_positions=len(positions),
            )
        )
    return fields, shapes
