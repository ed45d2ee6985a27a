"""Opening the hazards, and reading them at each building and facility."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cinderfall.exposure.attributes import joined
from cinderfall.fragility.ash import kpa_per_mm
from cinderfall.runner.context import Run
from cinderfall.runner.hazards.design import DesignHazard, design_hazard, place_by_district
from cinderfall.runner.hazards.earthquake import earthquake_hazards, out_of_reach
from cinderfall.runner.hazards.own_column import ColumnHazard, column_hazard, place_column
from cinderfall.runner.hazards.stations import StationHazard, station_hazard
from cinderfall.runner.outcome import Outcome
from cinderfall_layers.errors import InputError
from cinderfall_layers.hazards.base import Hazard
from cinderfall_layers.hazards.sources import open_hazard
from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import Problem
from cinderfall_layers.output.summary import HazardRange, HazardSummary, Summary
from cinderfall_layers.vector.crs import describe_extent, transform_xy

COLUMNS = {"pga": "pga_g", "pgv": "pgv_cms", "ash": "ash_mm", "snow": "snow_mm", "wind": "wind_ms"}
_ACTS_ON = {"buildings": ("pga", "pgv", "ash"), "facilities": ("pga", "ash", "snow", "wind")}
_LARGEST_ON_RECORD = {"pga": 4.5, "pgv": 500.0, "ash": 100_000.0, "snow": 12_000.0, "wind": 100.0}


@dataclass(frozen=True)
class Intensities:
    """The ``hazards`` by kind, and for each exposure layer the ``columns`` of those that act on it."""

    hazards: Mapping[str, Hazard]
    columns: Mapping[str, pd.DataFrame]
    summary: Summary


def _open(run: Run, kind: str) -> Hazard:
    given = getattr(run.scenario, kind)
    return (
        column_hazard(run, kind, [layer for layer, kinds in _ACTS_ON.items() if kind in kinds])
        or design_hazard(run, kind)
        or station_hazard(run, kind)
        or open_hazard(
            kind,
            given.source,
            unit=given.unit,
            crs=given.crs,
            band=given.band,
            column=given.column,
            layer=given.layer,
            nodata=given.nodata,
            measure=getattr(given, "measure", None),
            bilinear=given.interpolation == "bilinear",
        )
    )


def open_hazards(run: Run, optional: bool = False) -> dict[str, Hazard]:
    """The scenario's hazards by kind. Having none is an error, unless they are ``optional``."""
    shaking, hazards = earthquake_hazards(run), {}
    for kind in COLUMNS:
        if hazard := shaking.get(kind) if getattr(run.scenario, kind).source is None else _open(run, kind):
            if kind == "wind" and run.scenario.wind.measure == "gust":
                hazard = replace(hazard, gust=True)
            hazards[kind] = hazard
            run.log.read(kind, hazard.files, hazard.warnings)
            for note in hazard.assumptions:
                run.log.assume(note)
    if not (hazards or optional):
        raise InputError(
            Text("No hazard was given."), Text("Add one, such as --pga kds:2400, --pga 0.3g or --ash 100mm.")
        )
    return hazards


def _check_overlap(run: Run, hazard: Hazard, frames: Iterable[pd.DataFrame]) -> None:
    """Refuse a map that lies elsewhere. One that only has no data here gives NULLs and a warning."""
    if hazard.extent is None:
        return
    bounds, crs = hazard.extent
    x, y = (np.concatenate(axis) for axis in zip(*((f["x"], f["y"]) for f in frames), strict=True))
    east, north = transform_xy(x, y, run.ground_crs, crs)
    across = (east - bounds[0]) % 360 if crs.is_geographic else east - bounds[0]
    if not np.any(
        (across >= 0)
        & (across <= bounds[2] - bounds[0])
        & (north >= min(bounds[1::2]))
        & (north <= max(bounds[1::2]))
    ):
        ours = describe_extent((x.min(), y.min(), x.max(), y.max()), run.ground_crs)
        raise InputError(
            Text(
                "The hazard map does not overlap the data. It covers {bounds}; the data lies in {ours}.",
                bounds=describe_extent(bounds, crs),
                ours=ours,
            ),
            Text("Give a map of this area, or check the coordinate system (CRS) of both files."),
            hazard.name,
        )


def _mean_wind(run: Run, hazard: Hazard, gusts: np.ndarray) -> np.ndarray:
    from cinderfall.fragility.storms import gust_factor

    factor = gust_factor(run.scenario.wind)
    run.log.assume(
        Text(
            "{name} gives peak gusts at 10 m over open terrain. They were divided by {factor:.2f}, the wind model's "
            "own gust factor, to give the mean speed wind_ms. If they are means, set wind.measure=mean.",
            name=hazard.name,
            factor=factor,
        )
    )
    return gusts / factor


def _sample(run: Run, kind: str, hazard: Hazard, layer: str, frame: pd.DataFrame) -> Outcome[HazardRange]:
    found = pd.DataFrame(index=frame.index)
    if isinstance(hazard, ColumnHazard):
        values = hazard.of(layer, frame, run.ground_crs)
    else:
        values = hazard.sample(frame["x"].to_numpy(), frame["y"].to_numpy(), run.ground_crs)
    if kind == "ash":
        weight = kpa_per_mm(density := run.scenario.ash.density)
        run.log.assume(Text("Ash weighs {density:,g} kg/m³.", density=density))
        found["ash_kpa"] = values if hazard.unit == "kPa" else values * weight
        values = values / weight if hazard.unit == "kPa" else values
    if kind == "snow" and hazard.unit == "kPa":
        values = values / kpa_per_mm(run.scenario.snow.density)
    if hazard.gust:
        values = _mean_wind(run, hazard, values)
    found[COLUMNS[kind]] = known = pd.Series(values)
    if hazard.magnitude is not None:
        found["magnitude"] = hazard.magnitude
    if hazard.scatter and layer == "buildings":  # PGV is sampled after PGA, so its scatter wins
        found["scatter"] = hazard.scatter(frame["x"].to_numpy(), frame["y"].to_numpy(), run.ground_crs)
    missing = int(known.isna().sum())

    issue = Text("no {kind:term} value here", kind=kind)
    run.log.count(layer, Problem(issue, Text("left NULL")), missing)
    if missing:
        run.log.caveat(
            Text(
                "{missing:,} of {total:,} {layer:term} have no {kind:term} value in {hazard:term}; totals leave "
                "them out.",
                missing=missing,
                total=len(frame),
                layer=layer,
                kind=kind,
                hazard=hazard.name,
            ),
            Text("Give a source that covers them."),
            missing,
        )
    if known.max() > _LARGEST_ON_RECORD[kind]:
        column = COLUMNS[kind]
        run.log.warn(
            Text(
                "{column:term} reaches {max:g}, which is not plausible. Check --{kind}-unit and nodata.",
                column=column,
                max=known.max(),
                kind=kind,
            )
        )
    return Outcome(
        found, {"min": known.min(), "median": known.median(), "max": known.max(), "n_no_hazard": missing}
    )


def _warn_unused(run: Run, kind: str) -> None:
    layer = "buildings" if kind in _ACTS_ON["buildings"] else "facilities"
    run.log.caveat(
        Text(
            "{kind:term} acts only on {layer:term}, and this run has none, so it changes no result.",
            kind=kind,
            layer=layer,
        ),
        Text("Add --{layer}.", layer=layer),
        1,
    )


def _placed(run: Run, hazard: Hazard, exposure: Mapping[str, pd.DataFrame]) -> Hazard:
    if isinstance(hazard, DesignHazard):
        return place_by_district(run, hazard, exposure)
    return place_column(run, hazard, exposure) if isinstance(hazard, ColumnHazard) else hazard


def sample_hazards(
    run: Run, hazards: Mapping[str, Hazard], exposure: Mapping[str, pd.DataFrame]
) -> Intensities:
    run.progress(Text("Sampling hazards"), 0, 1)
    columns = {layer: pd.DataFrame(index=frame.index) for layer, frame in exposure.items()}
    summary: Summary = {}
    hazards = {kind: _placed(run, hazard, exposure) for kind, hazard in hazards.items()}
    for kind, hazard in hazards.items():
        if isinstance(hazard, StationHazard):
            summary.setdefault("stations", {})[kind] = hazard.summary
        given = getattr(run.scenario, kind).source is not None
        frames = {layer: frame for layer, frame in exposure.items() if kind in _ACTS_ON[layer]}
        if not frames:
            if given:
                _warn_unused(run, kind)
            continue
        entry: HazardSummary = {"source": hazard.name, "column": COLUMNS[kind]}
        for layer, frame in frames.items():
            sampled = _sample(run, kind, hazard, layer, frame)
            columns[layer] = joined(columns[layer], sampled.columns)
            entry["buildings" if layer == "buildings" else "facilities"] = sampled.summary
        summary.setdefault("hazards", {})[kind] = entry
        if all(columns[layer][COLUMNS[kind]].isna().all() for layer in frames):
            if not given:
                raise out_of_reach(hazard)
            _check_overlap(run, hazard, frames.values())
    return Intensities(hazards, columns, summary)
