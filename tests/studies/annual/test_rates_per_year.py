import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Transformer
from rasterio.transform import from_origin
from scipy import integrate, stats

import cinderfall
from cinderfall import InputError, Scenario, fragility
from cinderfall.runner.context import quietly
from cinderfall.runner.engine.executor import Executor
from cinderfall.runner.fire.layout import lay_out
from cinderfall.runner.hazards.sampling import open_hazards, sample_hazards
from cinderfall.runner.pipeline import assess
from cinderfall.runner.reading.exposure import open_run, read_exposure
from tests.risk.test_rates import OPENQUAKE_CURVES, OPENQUAKE_POE
from tests.support import EAST, NORTH, layer, random_town, row_of_houses, write_raster

LON, LAT = Transformer.from_crs(5186, 4326, always_xy=True).transform(EAST, NORTH)
GREENHOUSE = layer([shapely.Point(0, 0)], facility_type=["10-single-13"])
HOUSE = row_of_houses([], structure=["masonry"], floors=[1])


def annual(**settings):
    return cinderfall.annual(Scenario(**settings))


def test_the_check_value_for_masonry():
    result = annual(buildings=HOUSE, region="서울", damage={"model": "hazus"})
    assert result.buildings["complete_per_year"][0] == pytest.approx(3.364e-4, abs=5e-8)
    quake = result.summary["annual"]["hazards"]["quake"]
    assert quake["by_trapezoid"]["complete"] == pytest.approx(3.009e-4, abs=5e-8)
    tail = quake["levels"][-1]["expected"]["complete"] / 4800
    assert quake["tail_share"]["complete"] == pytest.approx(tail / 3.364e-4, rel=1e-3)
    assert result.buildings["p_collapse_30y"][0] == pytest.approx(
        1 - np.exp(-30 * result.buildings["collapse_per_year"][0])
    )


def test_the_check_value_for_ash():
    result = annual(
        facilities=GREENHOUSE, annual={"ash": {2400: "8cm", "100년": "20mm", "500": "40mm"}, "years": "50"}
    )
    assert result.facilities["fail_ash_per_year"][0] == pytest.approx(8.985e-4, abs=5e-8)
    assert result.facilities["p_fail_ash_50y"][0] == pytest.approx(1 - np.exp(-50 * 8.985e-4), rel=1e-3)


def test_rates_agree_with_fine_quadrature_over_plain_runs_under_varying_maps(tmp_path):
    """The maps differ in shape from level to level, so no one curve serves a cluster."""
    rng, periods, place = (
        np.random.default_rng(3),
        np.array([100, 475, 5000]),
        from_origin(EAST - 20, NORTH + 160, 30, 30),
    )
    maps = {
        "pga": np.cumprod(rng.uniform(1.2, 3.5, (3, 6, 6)), axis=0) * 0.04,
        "ash": np.cumprod(rng.uniform(1.2, 4, (3, 6, 6)), axis=0) * 25,
    }
    units = {"pga": {"unit": "g"}, "ash": {"unit": "mm"}}
    settings = {
        "buildings": random_town(5, 80, 120).assign(floor_area_m2=400.0),
        "costs": {"building_per_m2": 2e6, "roof_per_m2": 1e5},
        "people": {"total": 300},
        "fire": {"ignition_factor": 300, "samples": 100},
    }
    tables = {
        kind: {
            int(t): write_raster(tmp_path / f"{kind}{t}.tif", cells, place)
            for t, cells in zip(periods, levels, strict=True)
        }
        for kind, levels in maps.items()
    }
    found = annual(**settings, **units, annual=tables)

    files = {kind: units[kind] | {"source": tmp_path / f"{kind}.tif"} for kind in maps}
    run, sources = open_run(Scenario(**settings, **files), Executor(), quietly)
    exposure = read_exposure(run, sources)
    layout = lay_out(run, exposure.stock)

    def plain_run(period):
        k = min(np.searchsorted(periods, period, "right"), 2)
        share = np.log(period / periods[k - 1]) / np.log(periods[k] / periods[k - 1])
        for kind, levels in maps.items():
            write_raster(files[kind]["source"], levels[k - 1] ** (1 - share) * levels[k] ** share, place)
        return assess(run.aside(), exposure, layout, sample_hazards(run, open_hazards(run), exposure.frames))

    steps = [np.geomspace(a, b, 17) for a, b in (periods[:2], periods[1:])]
    runs = [[plain_run(period) for period in part] for part in steps]
    pairs = {
        "buildings": {
            "p_burn": "burn",
            "p_collapse": "collapse",
            "p_roof_ash": "roof_ash",
            "expected_displaced": "displaced",
        },
        "clusters": {"p_burn": "burn", "expected_burnt_m2": "burnt_m2"},
        "grid": {"loss_fire": "loss_fire", "loss_shaking": "loss_shaking", "loss_roofs": "loss_roofs"},
    }
    for name, columns in pairs.items():
        for plain, rate in columns.items():
            values = [np.array([one.frame(name)[plain] for one in part]) for part in runs]
            exact = values[-1][-1] / periods[-1] + sum(
                integrate.simpson(v / t[:, None], x=np.log(t), axis=0)
                for v, t in zip(values, steps, strict=True)
            )
            ours = found._bundle.layers[name].values[f"{rate}_per_year"]
            np.testing.assert_allclose(ours, exact, rtol=0.01, atol=1e-6 * exact.max(), err_msg=rate)
    total = found.summary["annual"]["per_year"]
    assert (
        found.grid["loss_per_year"].sum()
        == pytest.approx(total["loss"])
        == found.buildings["loss_per_year"].sum()
    )
    assert total["loss"] < total["loss_fire"] + total["loss_shaking"] + total["loss_roofs"]


@pytest.mark.parametrize(
    ("kind", "unit", "levels"), [("snow", "mm", (150, 300, 700)), ("wind", "m/s", (14, 20, 34))]
)
def test_steep_curves_are_integrated_finely(kind, unit, levels):
    periods, curve = (10, 100, 1000), fragility.curve(kind, "10-single-13")
    table = {period: f"{level}{unit}" for period, level in zip(periods, levels, strict=True)}
    t = np.geomspace(10, 1000, 2001)
    p = curve(np.exp(np.interp(np.log(t), np.log(periods), np.log(levels))))
    found = annual(facilities=GREENHOUSE, annual={kind: table}).facilities[f"fail_{kind}_per_year"][0]
    assert found == pytest.approx(np.trapezoid(p / t, np.log(t)) + p[-1] / 1000, rel=0.002)


def curves_file(
    path, sites, head="#,,,\"generated_by='OpenQuake engine 3.26', investigation_time=50.0, imt='PGA'\""
):
    names = ",".join(f"poe-{level:.17g}" for level in (0.001, *np.arange(1, 8) * 0.2, 3.0))
    rows = [f"{LON + east},{LAT},0,1.0,{','.join(map(str, poe))},0" for east, poe in sites.items()]
    path.write_text("\n".join([head, f"lon,lat,depth,{names}", *rows]))
    return path


def test_openquakes_case_from_its_file(tmp_path):
    rows = [f"pga,tank,{0.2 * k:.1f},g,{p}" for k, p in enumerate(OPENQUAKE_CURVES[3], 1)]
    (tmp_path / "c.csv").write_text("\n".join(["hazard,facility_type,intensity,unit,probability", *rows]))
    tank = layer([shapely.Point(0, 0)], facility_type=["tank"])
    result = annual(
        facilities=tank, curves=tmp_path / "c.csv", pga=curves_file(tmp_path / "h.csv", {0.01: OPENQUAKE_POE})
    )
    rate = result.summary["annual"]["hazards"]["quake"]["by_trapezoid"]["fail_quake"]
    assert 1 - np.exp(-100 * rate) == pytest.approx(0.05061299, rel=1e-4)


def test_each_building_takes_its_own_sites_curve(tmp_path):
    sites = {0.0: OPENQUAKE_POE, 0.1: np.array(OPENQUAKE_POE) ** 1.3}
    houses = row_of_houses([8800, 40_000], structure=["masonry"] * 3)
    found = annual(
        buildings=houses, pga=curves_file(tmp_path / "h.csv", sites, '# investigation_time=50.0, imt="PGA"')
    )
    for rate, poe in zip(found.buildings["complete_per_year"], sites.values(), strict=False):
        table = {-50 / np.log1p(-p): f"{0.2 * k:g}g" for k, p in enumerate(poe, 1) if p > 5e-6}
        assert rate == pytest.approx(
            annual(buildings=HOUSE, annual={"pga": table}).buildings["complete_per_year"][0], rel=0.005
        )
    assert np.isnan(found.buildings["complete_per_year"][2])


def test_an_openquake_map_is_a_table(tmp_path):
    (tmp_path / "m.csv").write_text(
        f"#,,investigation_time=1.0\nlon,lat,PGA-0.0004,PGA-0.002105,SA(1.0)-0.002105\n{LON},{LAT},0.3,0.1,9"
    )
    table = {-1 / np.log1p(-0.002105): "0.1g", -1 / np.log1p(-0.0004): "0.3g"}
    ours, theirs = (
        annual(buildings=HOUSE, annual={"pga": given}).buildings["collapse_per_year"][0]
        for given in (tmp_path / "m.csv", table)
    )
    assert ours == pytest.approx(theirs)


def station(path, years):
    days = pd.date_range("1980-07-01", f"{1980 + years}-06-30")
    depth = pd.Series(np.nan, days)
    depth[[f"{1981 + k}-01-15" for k in range(years)]] = stats.gumbel_r(20, 8).ppf(
        (np.arange(years) + 0.5) / years
    )
    pd.DataFrame({"지점": 105, "일시": days.date, "일 최심적설(cm)": depth}).to_csv(
        path, index=False, encoding="cp949"
    )
    return path


def test_a_long_record_gives_gumbel_levels(tmp_path):
    levels = annual(facilities=GREENHOUSE, snow=station(tmp_path / "s.csv", 40)).summary["annual"]["hazards"][
        "snow"
    ]["levels"]
    found = {level["return_period"]: level["hazards"]["snow"]["facilities"]["max"] for level in levels}
    assert found[50] == pytest.approx(200 + 80 * np.log(50), rel=0.02)


def test_a_record_may_be_monthly_and_come_in_parts(tmp_path):
    months = pd.date_range("1990-01-01", "2019-12-01", freq="MS")
    gusts = np.where(months.month == 8, stats.gumbel_r(25, 4).ppf((months.year - 1989.5) / 30), 9).round(1)
    table = pd.DataFrame({"지점": 138, "일시": months.strftime("%Y-%m"), "최대순간풍속(m/s)": gusts})
    for first in (0, 120, 240):
        table[first : first + 120].to_csv(tmp_path / f"{first}.csv", index=False, encoding="cp949")
    levels = annual(facilities=GREENHOUSE, wind=tmp_path).summary["annual"]["hazards"]["wind"]["levels"]
    as_a_gust = {"source": f"{25 + 4 * np.log(50)}m/s", "measure": "gust"}
    mean = cinderfall.run(Scenario(facilities=GREENHOUSE, wind=as_a_gust)).facilities["wind_ms"][0]
    assert levels[5]["hazards"]["wind"]["facilities"]["max"] == pytest.approx(mean, rel=0.02)
    with pytest.raises(InputError, match="it has 12 whole years"):
        annual(facilities=GREENHOUSE, wind={"source": tmp_path, "first_day": "2008-01-01"})


def test_one_event_beside_a_curve_is_left_out_and_said():
    result = annual(buildings=HOUSE, region="서울", pga="kds:2400", ash="100mm", annual={"pga": "kds"})
    assert list(result.summary["annual"]["hazards"]) == ["quake"]
    assert "one event" in result.summary["caveats"][0]["text"]


@pytest.mark.parametrize(
    ("head", "poe", "said"),
    [
        ("# imt='PGA'", OPENQUAKE_POE, "how many years"),
        ("# investigation_time=50, imt='SA(1.0)'", OPENQUAKE_POE, "holds SA"),
        ("# investigation_time=50", OPENQUAKE_POE[::-1], "Line 3: the hazard falls"),
        ("# investigation_time=50", [7.7, *OPENQUAKE_POE[1:]], "not from 0 to 1"),
        ("# investigation_time=50", [0.1, 0, 0, 0, 0, 0, 0], "one return period"),
    ],
)
def test_faulty_curves_are_refused(tmp_path, head, poe, said):
    with pytest.raises(InputError, match=said):
        annual(buildings=HOUSE, pga=curves_file(tmp_path / "h.csv", {0: poe}, head))
