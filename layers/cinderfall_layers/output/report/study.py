"""One run as the sentences, tables and maps read it."""

import datetime
from collections.abc import Mapping
from functools import cached_property
from typing import cast

import numpy as np
import pandas as pd
import shapely

from cinderfall_layers.language.words import Words
from cinderfall_layers.output.layer import Bundle, Column
from cinderfall_layers.output.summary import (
    Amount,
    AnnualSummary,
    Failures,
    FireSummary,
    HazardRange,
    Rows,
    Summary,
)
from cinderfall_layers.vector.crs import WGS84, transform_shapes, transform_xy

NUMBERED = 10
"""How many clusters or firebreaks are numbered on maps and listed in the report."""
FEW_DISTRICTS = 30
"""The report lists this many. With more, few names fit on a map, so the worst are numbered."""


class Study:
    """A bundle, a language, and what is worth working out only once."""

    def __init__(self, bundle: Bundle[Summary], lang: str | None = None) -> None:
        self.bundle, self.words = bundle, Words(lang or bundle.lang)
        self.summary, self.layers = bundle.summary, bundle.layers
        self.date = datetime.date.today().isoformat()

    @property
    def title(self) -> str:
        return self.summary.get("title") or self.words("Regional risk assessment")

    @property
    def fire(self) -> FireSummary:
        """The summary's fire section if burning was assessed, else nothing."""
        fire = self.summary.get("fire", {})
        return fire if "expected_burnt_m2" in fire else {}

    @property
    def annual(self) -> AnnualSummary:
        """The summary's section on risk per year, or nothing."""
        return self.summary.get("annual") or cast(AnnualSummary, {})

    @property
    def span(self) -> str:
        """What ends the name of a column of chances: ``_30y`` in a study of risk per year, and else nothing."""
        return f"_{self.annual['years']}y" if self.annual else ""

    @property
    def failures(self) -> Mapping[str, Failures]:
        return self.summary["facilities"]["failures"] if "facilities" in self.summary else {}

    @property
    def rows(self) -> Mapping[str, Rows]:
        """How many rows were read and used, for each of buildings and facilities that the run has."""
        both = {"buildings": self.summary.get("buildings"), "facilities": self.summary.get("facilities")}
        return {layer: rows for layer, rows in both.items() if rows}

    def ranges(self, kind: str) -> Mapping[str, HazardRange]:
        """A hazard's intensities at each of buildings and facilities that it acts on."""
        if (entry := self.summary.get("hazards", {}).get(kind)) is None:
            return {}
        both = {"buildings": entry.get("buildings"), "facilities": entry.get("facilities")}
        return {layer: found for layer, found in both.items() if found}

    @property
    def losses(self) -> Mapping[str, Amount]:
        """In money, by their keys in the summary."""
        return {
            key: cast(Amount, loss)
            for key, loss in self.summary.get("costs", {}).items()
            if key != "currency"
        }

    @property
    def currency(self) -> str:
        priced = (self.summary.get("costs"), self.summary.get("annual"), self.summary.get("measures"))
        return self.words.term(next((part["currency"] for part in priced if part), ""))

    @cached_property
    def run_info(self) -> dict[str, str]:
        values = self.layers["run_info"].values.dropna()
        return dict(zip(values["key"], values["value"], strict=True))

    def column(self, layer: str, name: str) -> Column:
        return next(column for column in self.layers[layer].columns if column.name == name)

    def knows(self, layer: str, column: str) -> bool:
        """Whether the run has this column, with a value in it."""
        values = self.layers[layer].values if layer in self.layers else {}
        return column in values and values[column].first_valid_index() is not None

    def worst(self, layer: str, column: str, most: int = NUMBERED) -> pd.DataFrame:
        """The rows with the largest values above zero. Ties keep the layer's order, as in the summary."""
        if not self.knows(layer, column):
            return pd.DataFrame(columns=["x", "y"], dtype=float)
        values = self.layers[layer].values
        top = values[column].nlargest(most)
        return values.loc[top.index[top > 0]]

    @cached_property
    def worst_clusters(self) -> pd.DataFrame:
        return self.worst("clusters", "burnt_down_per_year" if self.annual else "expected_burnt_buildings")

    def shapes(self, name: str, rows: np.ndarray) -> np.ndarray:
        """The geometry of a few rows, by position, in ground metres."""
        layer, left = self.layers[name], len(rows)
        found = np.full(left, None, dtype=object)
        if not left or layer.records is None or layer.crs is None:
            return found
        slot = np.full(len(layer.values), -1, dtype=np.int32)
        slot[rows] = np.arange(left)
        for positions, batch in layer.records():
            if len(wanted := np.flatnonzero(slot[positions] >= 0)):
                wkb = batch.wkb.take(wanted).to_numpy(zero_copy_only=False)
                found[slot[positions[wanted]]] = shapely.from_wkb(wkb)
                if not (left := left - len(wanted)):
                    break
        return transform_shapes(found, layer.crs, self.bundle.ground_crs)

    @cached_property
    def districts(self) -> pd.DataFrame:
        """``name``, ``shape`` and whether it holds anything assessed (``used``), the smallest first."""
        if "districts" not in self.layers:
            return pd.DataFrame({"name": [], "shape": np.array([], dtype=object), "used": []})
        values = self.layers["districts"].values
        shapes = self.shapes("districts", np.arange(len(values)))
        used = values.filter(items=["n_buildings", "n_facilities"]).sum(axis=1) > 0
        table = pd.DataFrame({"name": values["district_name"], "shape": shapes, "used": used})
        area = shapely.area(shapes)
        return table.take(np.argsort(area, kind="stable")[: np.isfinite(area).sum()])

    def located(self, rows: pd.DataFrame) -> pd.DataFrame:
        """A few rows with ``rank``, ``lon``, ``lat`` and, if there are districts, ``district``."""
        x, y = rows["x"].to_numpy(float), rows["y"].to_numpy(float)
        lon, lat = transform_xy(x, y, self.bundle.ground_crs, WGS84)
        rows = rows.assign(rank=np.arange(len(rows)) + 1, lon=lon, lat=lat)
        if self.districts.empty:
            return rows
        tree = shapely.STRtree(shapely.points(x, y))
        district, point = tree.query(self.districts["shape"].to_numpy(), "intersects")
        smallest = np.full(len(rows), len(self.districts))
        np.minimum.at(smallest, point, district)
        names = np.array([*self.districts["name"], self.words("(none)")], dtype=object)
        return rows.assign(district=names[smallest])
