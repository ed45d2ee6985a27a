from math import exp, log, log10
from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cinderfall
from cinderfall.fire.ignition import POWER_LAWS, REGRESSIONS
from cinderfall.scenario.fire import IgnitionModel
from cinderfall.shaking.intensity import (
    JMA_CLASSES,
    Shaking,
    jma_class,
    jma_intensity,
    mmi_from_pga,
    pga_from_pgv,
    pgv_from_pga,
)
from tests.support import row_of_houses

FT2 = 0.3048**2
MMI = -1.60 + 3.70 * log10(0.7 * 980.665)
# Kang et al. 2023, eq. 6 and Table 1, at 0.7 g and a collapse ratio of 0.12, for 200 m² of floor.
PRINTED = {
    "hazus-2009": (0.581895 * 0.49 - 0.029444 * 0.7) * 200 / (1e6 * FT2),
    "kawasumi-1961": exp(0.684 * log(0.12) - 5.807),
    "mizuno-1978": 0.00289 * 0.12**0.575,
    "kobayashi-1984": (0.00356 * 0.12 - 0.00031) * 200 / 10_000,
    "scawthorn-1986": (0.015 * MMI**2 - 0.185 * MMI + 0.61) * 200 / (1000 * 1500 * FT2),
    "hazus-1999": (-0.025 + 0.59 * 0.7 - 0.29 * 0.49) * 200 / (1e6 * FT2),
    "ren-xie-2004": (-0.11749 + 1.3453 * 0.7 - 0.8476 * 0.49) * 200 / (1e6 * FT2),
    "scawthorn-2005": 0.028 * exp(4.16 * 0.7) * 200 / (1e6 * FT2),
    "cousins-smith-2004": (MMI - 8.5) * 200 / (1e6 * FT2),
    "zhao-2006": (0.0042 + 0.5985 * 0.7) * 200 / 10_000,
}
TABLE = """use,intensity,season,hour,rate
,5+,,,0.0001
,6-,,,0.0002
01,6-,winter,,0.001
01,6-,winter,18,0.002
01,6-,summer,12,0.0005
01003,5+,,,0.3%
"""


def assess(houses=None, hazard=None, **fire):
    houses = row_of_houses([50], structure=["timber", "masonry"]) if houses is None else houses
    return cinderfall.run(cinderfall.Scenario(buildings=houses, fire=fire, **(hazard or {"pga": "0.5g"})))


def rates(*arguments, **fire):
    return assess(*arguments, **fire).buildings["ignition_rate"].to_numpy()


def test_the_setting_offers_every_model():
    assert set(get_args(IgnitionModel)) == {*PRINTED, *POWER_LAWS, "use-table"} >= set(REGRESSIONS)


@pytest.mark.parametrize("name", PRINTED)
def test_regression_as_printed(name):
    shaking = Shaking(np.array([0.7]), p_collapse=np.array([0.12]))
    assert REGRESSIONS[name].rate(shaking, np.array([200.0]))[0] == pytest.approx(PRINTED[name])


@pytest.mark.parametrize("name", PRINTED)
def test_regression_rises_from_zero_and_keeps_unknowns(name):
    x = np.append(np.linspace(0, 3, 3001), np.nan)
    rate = REGRESSIONS[name].rate(Shaking(x, p_collapse=x / 3), np.ones(len(x)))
    assert rate[0] == 0
    assert (np.diff(rate[:-1]) >= 0).all()
    assert rate[-2] > 0
    assert np.isnan(rate[-1])


def test_intensity_check_values():
    np.testing.assert_allclose(mmi_from_pga(np.array([10, 100, 0]) / 980.665), [3.33, 5.8, 1])
    np.testing.assert_allclose(mmi_from_pga(pga_from_pgv(np.array([1.0, 10, 100]))), [3.78, 6.05, 9.21])
    intensity = jma_intensity(np.array([1.0, 10, 100]))
    np.testing.assert_allclose(intensity, [2.165, 4.392, 6.356])
    classes = jma_class(np.array([4.49, 4.5, 5, 5.5, 6, 6.49, 6.5]))
    assert [JMA_CLASSES[k] for k in classes] == ["4", "5-", "5+", "6-", "6+", "6+", "7"]


@given(st.floats(1e-4, 5))
def test_conversions_reverse_each_other(pga):
    assert pga_from_pgv(pgv_from_pga(np.array([pga])))[0] == pytest.approx(pga)


def test_pgv_alone_gives_what_the_matching_pga_gives():
    pga = 10 ** ((2.89 + 3.16 * log10(50) + 1.60) / 3.70) / 980.665
    by_pgv, by_pga = (assess(None, hazard).buildings for hazard in ({"pgv": "50cm/s"}, {"pga": f"{pga}g"}))
    columns = ["ignition_rate", "p_burn", "p_burn_6h"]
    np.testing.assert_allclose(by_pgv[columns], by_pga[columns])
    assert "pga_g" not in by_pgv


def test_power_law_factor_and_area():
    fitted = {"ignition_model": "pgv-power", "ignition_c": 0.002, "ignition_k": 1.5, "ignition_factor": 3}
    np.testing.assert_allclose(rates(None, {"pgv": "40cm/s"}, **fitted), 3 * 0.002 * 40**1.5 * 100 / 1e6)
    printed, mended = (assess(ignition_model="zhao-2006", ignition_area_m2=area) for area in (None, 1e5))
    np.testing.assert_allclose(printed.buildings["ignition_rate"], 10 * mended.buildings["ignition_rate"])
    assert ["zhao" in " ".join(run.summary["warnings"]) for run in (printed, mended)] == [True, False]


def test_kawasumi_goes_by_structure_and_not_by_class():
    houses = row_of_houses([50], structure=["timber", "masonry"], fire_class=["fire_resistive", "timber"])
    found = assess(houses, ignition_model="kawasumi-1961").buildings
    np.testing.assert_allclose(found["ignition_rate"], [exp(-5.807) * found["p_collapse"][0] ** 0.684, 0])


@pytest.mark.parametrize(
    ("fire", "remedy"),
    [
        ({"ignition_model": "pgv-power"}, "calibrate"),
        ({"ignition_model": "use-table"}, "fire.rate_table"),
        ({"ignition_model": "mizuno-1978", "ignition_area_m2": 100}, "ignition_factor"),
    ],
)
def test_settings_that_do_not_go_together(fire, remedy):
    with pytest.raises(cinderfall.InputError, match=remedy):
        assess(**fire)


def by_table(tmp_path, text, pgv=50, encoding="utf-8", **fire):
    (path := tmp_path / "rates.csv").write_text(text, encoding)
    houses = row_of_houses([50] * 3, use=["01001", "01003", "17100", None])
    return assess(
        houses, {"pgv": f"{pgv}cm/s"}, ignition_model="use-table", rate_table=path, **fire
    ).buildings


@pytest.mark.parametrize(
    ("pgv", "time", "expected"),
    [
        (50, {}, [0.002, 0.003, 0.0002, 0.0002]),  # intensity 5.8
        (50, {"hour": 5}, [0.001, 0.003, 0.0002, 0.0002]),
        (150, {"season": "summer", "hour": 12}, [0.0005, 0.003, 0.0002, 0.0002]),
        (25, {}, [0, 0.003, 0.0001, 0.0001]),  # 5.2
        (2, {}, [0, 0, 0, 0]),
    ],
)
def test_table_by_use_intensity_season_and_hour(tmp_path, pgv, time, expected):
    found = by_table(tmp_path, TABLE, pgv, brigade_success=0.5, **time)
    fires = np.array(expected) + 0.000355 * found["p_collapse"]
    np.testing.assert_allclose(found["ignition_rate"], fires * (1 - 0.366) * 0.5)


def test_table_as_a_korean_spreadsheet_saves_it(tmp_path):
    text = "용도,진도,계절,시각,출화율\n전체,6약,,,0.02%\n1,6약,겨울,18:00,0.2%\n1003,5강,,,3E-03\n"
    found = by_table(tmp_path, text, encoding="cp949")
    np.testing.assert_allclose(found["ignition_rate"], by_table(tmp_path, TABLE)["ignition_rate"])


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (",6,,,0.1", "'6' for intensity"),
        (",7,,,many", "'many' for rate"),
        (",7,,,-0.1", "for rate"),
        (",7,,25,0.1", "'25' for hour"),
        (",7,monsoon,,0.1", "for season"),
        ("house,7,,,0.1", "for use"),
        (",7,,,0.1\n,7,,,0.2", "two rates"),
        (",7,summer,,0.1", "no row for winter"),
        ("01,7,,,0.1", "no row for the use"),
    ],
)
def test_bad_table(tmp_path, rows, cause):
    with pytest.raises(cinderfall.InputError, match=f"rates.csv: .*{cause}"):
        by_table(tmp_path, f"use,intensity,season,hour,rate\n{rows}\n")


def test_settings_of_another_model_are_named():
    fire = {"brigade_success": 0.5, "hour": 5, "season": "winter", "ignition_k": 2}
    scenario = cinderfall.Scenario(buildings=row_of_houses([5]), pga="0.3g", fire=fire)
    unused = [warning for warning in cinderfall.run(scenario).summary["warnings"] if "Not used" in warning]
    assert unused == [
        "Not used, because fire.ignition_model is hazus-2009: fire.brigade_success, fire.hour.",
        "Not used, because fire.ignition_model is hazus-2009: fire.ignition_k.",
    ]
