"""Signs that a building layer was not read as its maker meant it."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd
import shapely

from cinderfall.exposure.enclosing import MANY, boxed_in
from cinderfall.runner.context import Run
from cinderfall.runner.engine.stock import Stock
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import Finding, Problem
from cinderfall_layers.registers.attributes import not_understood
from cinderfall_layers.registers.likely import OF_BUILDINGS, ignored_columns
from cinderfall_layers.registers.places import PARTS, PLACE
from cinderfall_layers.registers.products import Product
from cinderfall_layers.vector.source import VectorSource

_LEAST_M2 = 0.01
_ENCLOSES = Problem(
    Text("footprint encloses {many} or more other buildings", many=MANY),
    Text("kept; it joins them all if it can burn"),
    Text("If it is a park, a block or a site, delete it from the layer. data_issues shows where it is."),
)


def check_sizes(frame: pd.DataFrame, source: VectorSource) -> None:
    """QGIS's "Set layer CRS" relabels degrees as metres, and a whole city then fits in a doormat."""
    if (typical := np.median(frame["footprint_m2"].to_numpy()[:: len(frame) // 1000 + 1])) < _LEAST_M2:
        raise InputError(
            Text(
                "In {crs}, a typical footprint measures {typical:.1g} m², so that system is wrong.",
                crs=source.crs.name,
                typical=typical,
            ),
            Text("If the coordinates are longitude and latitude, use --set buildings.crs=EPSG:4326."),
            source.name,
        )


def warn_of_misread_columns(run: Run, frame: pd.DataFrame, product: Product, names: Collection[str]) -> None:
    """Most of a column failing means the wrong column or a code list of the user's own."""
    modelled = product.columns.keys() - {"building_id", *PLACE, *PARTS}
    if not modelled and not product.tags and run.scenario.register.source is None:
        run.log.warn(
            Text(
                "No column of the buildings was recognised. If they have attributes, name them in buildings.columns."
            )
        )
    if "fire_class_rule" in names and "fire_class" in product.columns:
        run.log.warn(
            Text(
                "The buildings are an earlier result, so its classes and floor areas count as given, also those "
                'that were assumed. To class them anew, set buildings.columns.fire_class to "".'
            )
        )
    for field, column in product.columns.items():
        if (lost := run.log.problems["buildings", not_understood(field)]) and lost > frame[field].count():
            run.log.warn(
                Text(
                    "Most values of the column {column} ({lost:,}) are not understood as {field:term}. Check "
                    "buildings.columns, buildings.codes and buildings.encoding.",
                    column=column,
                    lost=lost,
                    field=field,
                )
            )


def warn_of_ignored_columns(run: Run, frame: pd.DataFrame, product: Product, names: Sequence[str]) -> None:
    """``frame`` has what the register added. A field that the user switched off is not missed."""
    missing = {field: pattern for field, pattern in OF_BUILDINGS.items() if frame[field].isna().all()}
    for field in (
        *run.scenario.buildings.columns,
        *product.columns,
        *(() if "floors" in missing else ["height_m"]),
    ):
        missing.pop(field, None)
    run.log.read("buildings", (), ignored_columns("buildings", names, product.columns.values(), missing))


def warn_of_enclosing(run: Run, stock: Stock) -> None:
    x, y = stock.frame["x"].to_numpy(), stock.frame["y"].to_numpy()
    for outer, inner in boxed_in(stock.frame):
        if len(outer):
            rows, back = np.unique(outer, return_inverse=True)
            shapely.prepare(shapes := stock.ground_shapes(run, rows))
            counts = np.bincount(back, shapely.contains_xy(shapes[back], x[inner], y[inner])).astype(int)
            found = Finding(_ENCLOSES, rows[counts >= MANY], counts[counts >= MANY])
            run.log.flag("buildings", stock.frame, "building_id", found)
