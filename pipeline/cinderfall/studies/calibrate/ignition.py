"""Scaling or refitting the ignition model to observed fires."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from cinderfall.exposure.attributes import joined
from cinderfall.fire.calibration import fit_power_law, scale_factor
from cinderfall.fire.ignition import POWER_LAWS
from cinderfall.runner.context import Progress, Run
from cinderfall.runner.damage.shaking import shaking_at
from cinderfall.runner.fire.ignition import POWER_LAW_SETTINGS, TABLE_SETTINGS, chosen_regression
from cinderfall.runner.hazards.sampling import open_hazards, sample_hazards
from cinderfall.runner.pipeline import ignite
from cinderfall.runner.unused import changed_settings
from cinderfall.scenario import Scenario
from cinderfall.studies.calibrate.calibration import Calibration, read_town
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text, sentences
from cinderfall_layers.tables.table import read_table
from cinderfall_layers.tables.values import as_number
from cinderfall_layers.vector.geometry import clean_shapes, representative_xy
from cinderfall_layers.vector.source import open_vector

_FARTHEST_FIRE_M = 200.0


_ZONE_HEADERS = {"화재건수": "fires", "출화건수": "fires", "연면적": "floor_area_m2"}
_ZONE_UNITS = {"floor_area_m2": "m2", "pga_g": "g", "pgv_cms": "cm/s"}
_ZONE_CELLS = {
    "fires": (0, 1e6, Text("a whole number of fires, 0 included")),
    "floor_area_m2": (1, np.inf, Text("the zone's floor area in m²")),
    "pga_g": (0, 5, Text("the acceleration in g, such as 0.27")),
    "pgv_cms": (0, 1000, Text("the velocity in cm/s")),
}


def _zones(
    scenario: Scenario, path: Path, needs_expected: bool, warn: Callable[[Text], None]
) -> pd.DataFrame:
    """The user's table of zones as numbers, with the fires that the scenario's model expects in each."""
    table = read_table(
        path,
        ("fires", "floor_area_m2"),
        optional=_ZONE_CELLS,
        aliases=_ZONE_HEADERS,
        numbered=True,
        warn=warn,
    )
    if not {"pga_g", "pgv_cms"} & set(table):
        raise InputError(Text("The table gives no shaking."), Text("Add a column pga_g or pgv_cms."), path)
    zones = pd.DataFrame(
        {
            name: as_number(table[name], _ZONE_UNITS.get(name, "count"))
            for name in _ZONE_CELLS
            if name in table
        },
        table.index,
    )
    for name, numbers in zones.items():
        low, high, wanted = _ZONE_CELLS[name]
        if not (good := numbers.between(low, high) & ((numbers % 1 == 0) | (name != "fires"))).all():
            line = good.idxmin()
            raise InputError(
                Text(
                    "Line {line} has {cell!r} for {name}.",
                    line=line,
                    cell=table[name].fillna("")[line],
                    name=name,
                ),
                Text("Write {wanted}.", wanted=wanted),
                path,
            )
    if zones.empty:
        raise InputError(Text("The table has no zones."), Text("Add rows below its header."), path)
    if needs_expected:
        regression = chosen_regression(scenario.fire)
        if regression is None or regression.measure == "p_collapse":
            raise InputError(
                Text(
                    "{ignition_model} needs the buildings themselves, which a table of zones lacks.",
                    ignition_model=scenario.fire.ignition_model,
                ),
                Text("Give the buildings and the shaking, with --fires or --locations."),
            )
        zones["expected"] = regression.rate(shaking_at(zones), zones["floor_area_m2"].to_numpy())
    return zones


def _fires_by_building(run: Run, buildings: pd.DataFrame, path: Path) -> np.ndarray:
    source = open_vector(path, "locations")
    shapes = clean_shapes(source.read().wkb, source.crs, run.ground_crs, areas_only=False)
    places = np.column_stack(representative_xy(shapes.ground))
    distance, nearest = KDTree(buildings[["x", "y"]]).query(places[np.isfinite(places).all(axis=1)])
    nearest = nearest[distance <= _FARTHEST_FIRE_M]
    if not len(nearest):
        raise InputError(
            Text(
                "No fire lies within {farthest_fire_m:g} m of a building that has a shaking value.",
                farthest_fire_m=_FARTHEST_FIRE_M,
            ),
            Text("Check the area and coordinate system of the file. If there were no fires, give --fires 0."),
            path,
        )
    if lost := len(places) - len(nearest):
        run.log.warn(
            Text(
                "{lost:,} of {n_places:,} fires are left out: no building with a shaking value is within "
                "{farthest_fire_m:g} m.",
                lost=lost,
                n_places=len(places),
                farthest_fire_m=_FARTHEST_FIRE_M,
            )
        )
    return np.bincount(nearest, minlength=len(buildings))


def _shaken_buildings(scenario: Scenario, progress: Progress) -> tuple[Run, pd.DataFrame]:
    run, stock = read_town(scenario, progress)
    motion = sample_hazards(run, open_hazards(run), {"buildings": stock.frame}).columns["buildings"]
    if not motion.filter(["pga_g", "pgv_cms"]).notna().to_numpy().any():
        raise InputError(
            Text("No building has a shaking value."), Text("Give the earthquake's --pga or --pgv.")
        )
    _, _, rate = ignite(run, stock.frame, motion)
    buildings = joined(stock.frame, motion).assign(expected=rate / scenario.fire.ignition_factor)
    return run, buildings[buildings["expected"].notna()]


def calibrate_ignition(
    scenario: Scenario,
    progress: Progress,
    *,
    fires: int | None = None,
    zones: Path | None = None,
    locations: Path | None = None,
    fit: str | None = None,
    prior_fires: float = 1.0,
    level: float = 0.95,
) -> Calibration:
    """A factor on the scenario's ignition model or, with ``fit`` (pga or pgv), a power law of its own."""
    if sum(given is not None for given in (fires, zones, locations)) != 1:
        raise InputError(
            Text("The observed fires must be given in one way."),
            Text("Give --fires, --zones or --locations."),
        )
    if fit and fires is not None:
        raise InputError(
            Text("A regression needs to know where the fires were."), Text("Give --zones or --locations.")
        )
    if zones is not None:
        warnings: list[Text] = []
        units = _zones(scenario, zones, not fit, warnings.append)
    else:
        run, units = _shaken_buildings(scenario, progress)
        if locations is not None:
            units = units.assign(fires=_fires_by_building(run, units, locations))
        warnings = run.log.warnings
    observed = int(units["fires"].sum()) if fires is None else fires
    floor_m2, kind = units["floor_area_m2"].sum(), Text("zones") if zones else Text("buildings")
    seen = Text(
        "Observed fires: {observed:,}, in {n_units:,} {kind:term} with {floor_m2:,.0f} m² of floor.",
        observed=observed,
        n_units=len(units),
        kind=kind,
        floor_m2=floor_m2,
    )
    if fit:
        shaking = getattr(shaking_at(units), measure := POWER_LAWS[model := f"{fit}-power"])
        known = ~np.isnan(shaking)
        counts, area = (units[name].to_numpy()[known] for name in ("fires", "floor_area_m2"))
        c, k = fit_power_law(counts, area, shaking[known], level)
        low, high = np.nanmin(shaking), np.nanmax(shaking)
        span = Text(
            "The fit holds for {measure} from {low:.3g} to {high:.3g}.", measure=measure, low=low, high=high
        )
        if measure not in units:
            span = sentences(span, Text("It was converted from the other measure (Worden 2012)."))
        choices = {"fire.ignition_model": model, "fire.ignition_factor": 1.0, "fire.ignition_area_m2": None}
        return Calibration({"fire.ignition_c": c, "fire.ignition_k": k}, [seen, span], warnings, choices)

    model, expected = scenario.fire.ignition_model, units["expected"].sum()
    if not expected > 0:
        raise InputError(
            Text("{model} expects no fires in this shaking, so no factor can be estimated.", model=model),
            Text("Check the shaking and its unit, or choose another fire.ignition_model."),
        )
    ratio = observed / expected
    evidence = [
        seen,
        Text(
            "{model} expects {expected:.4g}: a ratio of {ratio:.4g}, before the prior draws it towards 1.",
            model=model,
            expected=expected,
            ratio=ratio,
        ),
    ]
    factor = scale_factor(observed, expected, prior_fires, level)
    # The factor is on the model as it was set, so those settings must go wherever the factor goes.
    shaping = ("ignition_area_m2", *POWER_LAW_SETTINGS, *TABLE_SETTINGS)
    choices = {"fire.ignition_model": model} | changed_settings(scenario, "fire", shaping)
    return Calibration({"fire.ignition_factor": factor}, evidence, warnings, choices)
