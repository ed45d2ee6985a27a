"""Ignition rates by the scenario's model, and by the others for comparison."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from cinderfall.fire.ignition import POWER_LAWS, REGRESSIONS, Regression, power_law
from cinderfall.fire.rate_table import RATE_COLUMNS, rates_by_use, table_ignition_rate
from cinderfall.runner.context import Run
from cinderfall.runner.unused import warn_unused
from cinderfall.scenario.fire import Fire
from cinderfall.shaking.intensity import Shaking
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.tables.table import read_table
from cinderfall_layers.tables.values import as_number

TABLE_SETTINGS = ("rate_table", "collapsed_ignition_rate", "resident_success", "brigade_success")
POWER_LAW_SETTINGS = ("ignition_c", "ignition_k")
KOREAN_HEADERS = {"용도": "use", "진도": "intensity", "계절": "season", "시각": "hour", "출화율": "rate"}
_DOUBTS = {
    "kobayashi-1984": Text(
        "As printed, kobayashi-1984 gives no fires until 8.7 % of buildings collapse, and far fewer than "
        "the other regressions after that. Its collapse ratio may be meant in per cent."
    ),
    "cousins-smith-2004": Text(
        "cousins-smith-2004 is printed per million ft², but is probably per million m². For that, set "
        "fire.ignition_area_m2=1000000."
    ),
    "zhao-2006": Text(
        "As printed, per 10,000 m², zhao-2006 gives 8 to 40 times the fires of the other regressions. It "
        "agrees with them if fire.ignition_area_m2=100000."
    ),
}


def chosen_regression(fire: Fire) -> Regression | None:
    """The scenario's regression, without its factor; None for the table."""
    regression = REGRESSIONS.get(fire.ignition_model)
    if fire.ignition_model in POWER_LAWS and fire.ignition_c and fire.ignition_k:
        regression = power_law(fire.ignition_model, fire.ignition_c, fire.ignition_k)
    if fire.ignition_area_m2 is None:
        return regression
    if regression is None or regression.area_m2 is None:
        raise InputError(
            Text(
                "{ignition_model} counts fires per building, so fire.ignition_area_m2 does not apply.",
                ignition_model=fire.ignition_model,
            ),
            Text("Remove that setting, or scale the rates with fire.ignition_factor."),
        )
    return replace(regression, area_m2=fire.ignition_area_m2, doubtful_unit=False)


def _by_regression(regression: Regression, buildings: pd.DataFrame, shaking: Shaking) -> np.ndarray:
    rate = regression.rate(shaking, buildings["floor_area_m2"].to_numpy())
    if regression.timber_only:  # by structure, so that fireproofing a building leaves its rate alone
        structure = buildings["structure"]
        rate *= ((structure == "timber") | ((structure == "unknown") & (buildings["floors"] < 4))).to_numpy()
    return rate


def _by_table(run: Run, buildings: pd.DataFrame, shaking: Shaking) -> np.ndarray:
    fire = run.scenario.fire
    assert fire.rate_table is not None, "the scenario has checked it"
    table = read_table(
        fire.rate_table,
        ("intensity", "rate"),
        optional=RATE_COLUMNS,
        aliases=KOREAN_HEADERS,
        warn=run.log.warn,
    )
    run.log.read("fire_rates", [fire.rate_table])
    table = table.reindex(columns=RATE_COLUMNS).astype("str")
    per_cent = table["rate"].str.endswith(("%", "％"))
    table["fires"] = as_number(table["rate"].str.rstrip("%％ ")) / np.where(per_cent, 100, 1)
    try:
        return table_ignition_rate(
            rates_by_use(table, fire.season, fire.hour),
            buildings["use"],
            shaking.pgv_cms,
            np.asarray(shaking.p_collapse) * fire.collapsed_ignition_rate,
            fire.resident_success,
            fire.brigade_success,
        )
    except InputError as error:
        raise InputError(error.cause, error.remedy, fire.rate_table) from None


def _explain(run: Run, shaking: Shaking, regression: Regression | None) -> None:
    fire, log = run.scenario.fire, run.log
    model = fire.ignition_model
    if regression is None:
        log.assume(
            Text(
                "Ignitions follow the given table for {season:term} at {hour} h. Residents put out "
                "{resident_success:.1%} of fires and brigades {brigade_success:.1%} of the rest.",
                season=fire.season,
                hour=fire.hour,
                resident_success=fire.resident_success,
                brigade_success=fire.brigade_success,
            )
        )
    elif model in POWER_LAWS:
        log.assume(
            Text(
                "Ignitions follow {model} with c = {ignition_c:g} and k = {ignition_k:g}.",
                model=model,
                ignition_c=fire.ignition_c,
                ignition_k=fire.ignition_k,
            )
        )
    else:
        log.assume(
            Text(
                "Ignitions follow the regression {model}, which was fitted to earthquakes outside Korea.",
                model=model,
            )
        )
    if fire.ignition_factor != 1:
        log.assume(
            Text(
                "Every ignition rate is multiplied by {ignition_factor:g}.",
                ignition_factor=fire.ignition_factor,
            )
        )
    if shaking.given_pgv_cms is None and (regression is None or regression.measure == "pgv_cms"):
        log.assume(
            Text("No PGV was given. Ignitions use the PGV of the same intensity as the PGA (Worden 2012).")
        )
    if regression and regression.measure == "p_collapse" and run.scenario.damage.model == "macroseismic":
        log.warn(
            Text(
                "{model} was fitted to Japanese counts of destroyed houses, but is given the chance of collapse, "
                "which is several times smaller. It therefore gives too few fires.",
                model=model,
            )
        )
    if regression and regression.doubtful_unit:
        log.warn(_DOUBTS[model])
    if regression and regression.timber_only:
        log.warn(
            Text(
                "{model} starts fires only in timber buildings, and in those of unknown structure under four storeys.",
                model=model,
            )
        )
    because = Text("fire.ignition_model is {model}", model=model)
    if regression:
        warn_unused(run, "fire", (*TABLE_SETTINGS, "season", "hour"), because)
    if model not in POWER_LAWS:
        warn_unused(run, "fire", POWER_LAW_SETTINGS, because)


def ignition_rates(run: Run, buildings: pd.DataFrame, shaking: Shaking) -> np.ndarray:
    """Expected fires in each building. ``shaking`` has the chance of collapse. They do not depend on the fire class."""
    regression = chosen_regression(run.scenario.fire)
    rate = (
        _by_regression(regression, buildings, shaking) if regression else _by_table(run, buildings, shaking)
    )
    _explain(run, shaking, regression)
    return rate * run.scenario.fire.ignition_factor


def published_rates(buildings: pd.DataFrame, shaking: Shaking) -> Iterator[tuple[str, np.ndarray]]:
    """The rates by each published regression as printed, one at a time."""
    for name, regression in REGRESSIONS.items():
        yield name, _by_regression(regression, buildings, shaking)
