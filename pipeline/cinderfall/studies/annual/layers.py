"""The layers of a study of risk per year."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from cinderfall.exposure.attributes import as_modelled, joined
from cinderfall.fire.clusters import cluster_sums
from cinderfall.risk.rates import chance_within
from cinderfall.runner.context import Run
from cinderfall.runner.facilities.failures import summarise_facilities
from cinderfall.runner.fire.layout import Layout
from cinderfall.runner.layers import defined, streamed_layer
from cinderfall.runner.outcome import Findings
from cinderfall.runner.reading.facilities import Facilities
from cinderfall.runner.reading.features import label_assumed
from cinderfall.studies.annual.integration import Key
from cinderfall_layers.output.summary import BuildingsSummary

PerYear = Mapping[Key, np.ndarray]
# Of the stages' columns, these hold for one event only.
_OF_ONE_EVENT = "^(p_|expected_|ignition_rate$)|_(g|cms|mm|kpa|ms)$"


def _columns(run: Run, layer: str, per_year: PerYear) -> pd.DataFrame:
    """The layer's rates, and as chances those for which the layer has such a column."""
    years, known = run.scenario.annual.years, defined(layer)
    rates = {name: values for (held_by, name), values in per_year.items() if held_by == layer}
    chances = {
        column: chance_within(years, rate)
        for name, rate in rates.items()
        if (column := f"p_{name}_{years}y") in known
    }
    return pd.DataFrame({f"{name}_per_year": rate for name, rate in rates.items()} | chances, copy=False)


def _lasting(columns: pd.DataFrame) -> pd.DataFrame:
    """What the stages found that holds at every return period, such as the roof's class."""
    return columns.drop(
        columns=columns.filter(regex=_OF_ONE_EVENT).columns.difference(columns.filter(like=":").columns)
    )


def _cluster_totals(layout: Layout, buildings: pd.DataFrame) -> pd.DataFrame:
    summed = buildings.filter(regex="_per_year$").drop(columns="burn_per_year", errors="ignore")
    return pd.DataFrame(
        {name: cluster_sums(layout.labels, values.to_numpy()) for name, values in summed.items()}
    )


def building_layers(
    run: Run, layout: Layout, found: pd.DataFrame, per_year: PerYear, read: BuildingsSummary
) -> Findings:
    """``clusters`` and ``buildings``. ``found`` has the stages' columns at each hazard's last level."""
    buildings = joined(layout.buildings, _lasting(found), _columns(run, "buildings", per_year))
    clusters = joined(
        layout.clusters, _cluster_totals(layout, buildings), _columns(run, "clusters", per_year)
    )
    assumed, stock = label_assumed(run, "buildings", buildings), layout.stock
    return Findings.of(
        {"fire": layout.summary(), "buildings": {**read, "assumed": assumed.summary}},
        streamed_layer(run, "clusters", clusters, layout.shapes.batches, "Polygon"),
        streamed_layer(
            run,
            "buildings",
            joined(buildings, assumed.columns, as_modelled(buildings)),
            stock.batches,
            stock.geometry_type,
        ),
    )


def facility_layer(run: Run, facilities: Facilities, found: pd.DataFrame, per_year: PerYear) -> Findings:
    frame = joined(facilities.frame, _lasting(found), _columns(run, "facilities", per_year))
    assumed = label_assumed(run, "facilities", frame)
    summary = summarise_facilities(run, facilities, joined(facilities.frame, found), assumed.summary)
    summary["failures"] = {}  # they are those of one event
    return Findings.of({"facilities": summary}, facilities.layer(run, joined(frame, assumed.columns)))
