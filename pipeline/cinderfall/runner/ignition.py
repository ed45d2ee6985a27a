"""Ignition rates by the scenario's model, and by the others for comparison."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from cinderfall._errors import InputError
from cinderfall.fire.ignition import POWER_LAWS, REGRESSIONS, Regression, power_law
from cinderfall.fire.intensity import Shaking
from cinderfall.fire.rate_table import RATE_COLUMNS, rates_by_use, table_ignition_rate
from cinderfall.runner.context import Run
from cinderfall.runner.shaking import shaking_at
from cinderfall.runner.unused import warn_unused
from cinderfall.scenario.fire import Fire
from cinderfall_layers.notes import Text
from cinderfall_layers.tables import read_table
from cinderfall_layers.values import as_number

TABLE_SETTINGS = ("rate_table", "collapsed_ignition_rate", "resident_success", "brigade_success")
POWER_LAW_SETTINGS = ("ignition_c", "ignition_k")
_KOREAN_HEADERS = {"용도": "use", "진도": "intensity", "계절": "season", "시각": "hour", "출화율": "rate"}
_DOUBTS = {
    "kobayashi-1984": Text(
        "As printed, kobayashi-1984 gives no fires until 8.7 % of buildings collapse, and far fewer than the "
        "other regressions after that. Its collapse ratio may be meant in per cent.",
        "kobayashi-1984는 논문의 식대로라면 붕괴율 8.7 %까지 출화가 없고 그 뒤에도 다른 회귀식보다 훨씬 적습니다. "
        "붕괴율의 단위가 %일 수 있습니다.",
    ),
    "cousins-smith-2004": Text(
        "cousins-smith-2004 is printed per million ft², but is probably per million m². For that, set "
        "fire.ignition_area_m2=1000000.",
        "cousins-smith-2004는 논문에 100만 ft²당으로 적혀 있으나 100만 m²당일 가능성이 큽니다. 그렇게 쓰려면 "
        "fire.ignition_area_m2=1000000으로 설정하십시오.",
    ),
    "zhao-2006": Text(
        "As printed, per 10,000 m², zhao-2006 gives 8 to 40 times the fires of the other regressions. It agrees "
        "with them if fire.ignition_area_m2=100000.",
        "zhao-2006은 논문대로 10,000 m²당으로 쓰면 출화가 다른 회귀식의 8~40배입니다. "
        "fire.ignition_area_m2=100000이면 서로 비슷해집니다.",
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
            f"{fire.ignition_model} counts fires per building, so fire.ignition_area_m2 does not apply.",
            "Remove that setting, or scale the rates with fire.ignition_factor.",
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
    table = read_table(fire.rate_table, ("intensity", "rate"), optional=RATE_COLUMNS, aliases=_KOREAN_HEADERS)
    run.log.read("fire_rates", [fire.rate_table])
    table = table.reindex(columns=RATE_COLUMNS).astype("str")
    per_cent = table["rate"].str.endswith("%")
    table["fires"] = as_number(table["rate"].str.rstrip("% ")) / np.where(per_cent, 100, 1)
    try:
        return table_ignition_rate(
            rates_by_use(table, fire.season, fire.hour),
            buildings["use"],
            shaking.pgv_cms,
            buildings["p_collapse"].to_numpy() * fire.collapsed_ignition_rate,
            fire.resident_success,
            fire.brigade_success,
        )
    except InputError as error:
        raise InputError(error.cause, error.remedy, fire.rate_table) from None


def _explain(run: Run, buildings: pd.DataFrame, regression: Regression | None) -> None:
    fire, log = run.scenario.fire, run.log
    model = fire.ignition_model
    if regression is None:
        log.assume(
            f"Ignitions follow the given table for {fire.season} at {fire.hour} h. Residents put out "
            f"{fire.resident_success:.1%} of fires and brigades {fire.brigade_success:.1%} of the rest.",
            f"출화율은 입력한 표({fire.season}, {fire.hour}시)를 따릅니다. 출화의 {fire.resident_success:.1%}는 주민이, "
            f"나머지의 {fire.brigade_success:.1%}는 소방대가 끈다고 보았습니다.",
        )
    elif model in POWER_LAWS:
        log.assume(
            f"Ignitions follow {model} with c = {fire.ignition_c:g} and k = {fire.ignition_k:g}.",
            f"출화율은 {model} 식(c = {fire.ignition_c:g}, k = {fire.ignition_k:g})을 따릅니다.",
        )
    else:
        log.assume(
            f"Ignitions follow the regression {model}, which was fitted to earthquakes outside Korea.",
            f"출화율은 국외 지진 자료에 근거한 {model} 회귀식을 따릅니다.",
        )
    if fire.ignition_factor != 1:
        log.assume(
            f"Every ignition rate is multiplied by {fire.ignition_factor:g}.",
            f"모든 출화율에 {fire.ignition_factor:g}배를 적용했습니다.",
        )
    if "pgv_cms" not in buildings and (regression is None or regression.measure == "pgv_cms"):
        log.assume(
            "No PGV was given. Ignitions use the PGV of the same intensity as the PGA (Worden 2012).",
            "PGV가 없어, 출화율 계산에는 PGA와 진도가 같은 PGV로 환산한 값을 썼습니다(Worden 2012).",
        )
    if regression and regression.doubtful_unit:
        log.warn(_DOUBTS[model].en, _DOUBTS[model].ko)
    if regression and regression.timber_only:
        log.warn(
            f"{model} starts fires only in timber buildings, and in those of unknown structure under four storeys.",
            f"{model} 식은 목조 건물과 3층 이하의 구조 미상 건물에서만 출화를 계산합니다.",
        )
    because = Text(f"fire.ignition_model is {model}", f"fire.ignition_model이 {model}이므로")
    if regression:
        warn_unused(run, "fire", (*TABLE_SETTINGS, "season", "hour"), because)
    if model not in POWER_LAWS:
        warn_unused(run, "fire", POWER_LAW_SETTINGS, because)


def ignition_rate(run: Run, buildings: pd.DataFrame) -> np.ndarray:
    """Expected fires in each building. It needs ``p_collapse``, and does not depend on the fire class."""
    regression, shaking = chosen_regression(run.scenario.fire), shaking_at(buildings)
    rate = (
        _by_regression(regression, buildings, shaking) if regression else _by_table(run, buildings, shaking)
    )
    _explain(run, buildings, regression)
    return rate * run.scenario.fire.ignition_factor


def published_rates(buildings: pd.DataFrame) -> Iterator[tuple[str, np.ndarray]]:
    """The rates by each published regression as printed, one at a time."""
    shaking = shaking_at(buildings)
    for name, regression in REGRESSIONS.items():
        yield name, _by_regression(regression, buildings, shaking)
