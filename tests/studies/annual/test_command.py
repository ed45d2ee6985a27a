import json

import pandas as pd
import pytest

import cinderfall
from cinderfall import Scenario
from tests.layers.output.report.reading import page, said, section, workbook
from tests.layers.output.report.test_korean import english
from tests.support import SAMPLE, random_town, row_of_houses, shared

LOT = "4711310100100010000"


@pytest.fixture
def houses(tmp_path):
    row_of_houses([2, 2], pnu=[LOT] * 3, structure=["masonry"] * 3).to_file(tmp_path / "b.gpkg")
    return tmp_path / "b.gpkg"


def test_a_real_register_needs_nothing_else(cli, tmp_path):
    done = cli(
        "annual",
        "--buildings",
        shared("data/buildings/yeoksam/Seoul_Gangnam_Yeoksam_One_Block.shp"),
        "--out",
        tmp_path,
    )
    rate = json.loads((tmp_path / "summary.json").read_text("utf-8"))["annual"]["per_year"]["destroyed"]
    first = said(section(page(tmp_path), "answer"))
    assert "Not used" not in done.out + done.err
    assert done.code == 0 and f"about {30 * rate:.2g} of the 1,039 buildings" in first
    assert all(
        words in first
        for words in ("역삼동", "KDS 17 10 00", "1.2% chance", "masonry buildings bear", "magnitude 6.5")
    )


@pytest.mark.parametrize(
    ("flags", "cause", "remedy"),
    [
        ("--pga kds:2400", "one return period only", "at least two"),
        ("--snow mafra", "one return period only", "KMA station"),
        ("--set annual.ash.500=40mm", "one return period only", "[annual.ash]"),
        (
            "--set annual.pga.500=0.2g --set annual.pga.2400=0.1g",
            "falls as the return period grows",
            "order and the units",
        ),
        ("--set annual.pga.rare=0.2g", "annual.pga cannot be", "return period in years"),
        ("--wind RECORD", "too short", "30 years"),
        ("--set buildings.columns.pnu= --region 포향시", "no Korean district", "Set region"),
        ("--set buildings.columns.pnu=", "no lot numbers", "--region"),
        ("--set costs.currency=USD --set measures.breaker=5만원", "currencies are mixed", "costs.currency"),
        ("--set measures.fireproofing_per_m2=$200", "currencies are mixed", "one currency"),
        ("--budget 5억", "cost of fireproofing", "measures.fireproofing_per_m2"),
    ],
)
def test_refusals(cli, houses, tmp_path, flags, cause, remedy):
    days = pd.date_range("2015-01-01", "2024-12-31")
    pd.DataFrame({"지점": 138, "일시": days.date, "최대 풍속(m/s)": days.day / 2}).to_csv(
        tmp_path / "w.csv", index=False
    )
    flags = [flag.replace("RECORD", str(tmp_path / "w.csv")) for flag in flags.split()]
    done = cli("annual", "--buildings", houses, "--out", tmp_path / "out", *flags)
    told = " ".join(done.err.split())
    assert done.code == 2 and cause in told and remedy in told and not (tmp_path / "out").exists()


def test_init_starts_from_the_design_hazards_and_serves_both_commands(cli, houses, tmp_path):
    file = tmp_path / "s.toml"
    assert "To settle" not in cli("init", houses, "--out", file).out
    assert cinderfall.run(file).buildings["pga_g"].tolist() == [0.22] * 3
    assert cli("annual", file).code == 0 and (tmp_path / "cinderfall-results-annual/risk.qgz").exists()
    cli("init", SAMPLE / "facilities.gpkg", "--region", "Pohang", "--out", file, "--force")
    assert cinderfall.load_scenario(file).snow.source == "mafra"


def test_init_knows_a_population_grid(cli, houses, tmp_path):
    (tmp_path / "p.csv").write_text("gid,lbl,val\n다사495593,94.00,94\n", "utf-8")
    cli("init", houses, tmp_path / "p.csv", "--out", tmp_path / "s.toml")
    assert cinderfall.load_scenario(tmp_path / "s.toml").people.source == tmp_path / "p.csv"


def test_two_studies_compare_unless_their_currencies_differ(houses):
    rock, soil, dollars = (
        cinderfall.annual(
            Scenario(
                buildings=houses,
                pga={"site_class": site},
                costs={"building_per_m2": 2e6, "currency": currency},
            )
        )
        for site, currency in (("S1", "KRW"), ("S4", "KRW"), ("S1", "USD"))
    )
    change = cinderfall.compare(rock, soil)
    totals = change.totals.set_index("measure")
    assert totals.loc["loss_per_year", "total_b"] == pytest.approx(soil.summary["annual"]["per_year"]["loss"])
    assert (change.buildings["collapse_per_year_change"] > 0).all()
    with pytest.raises(cinderfall.InputError, match="currencies are mixed"):
        cinderfall.compare(rock, dollars)


def test_dask_gives_the_same_rates():
    scenario = Scenario(buildings=random_town(1), region="서울")
    alone, shared_out = cinderfall.annual(scenario), cinderfall.annual(scenario, workers=1)
    pd.testing.assert_frame_equal(alone.buildings, shared_out.buildings)


def test_a_whole_study_in_korean(tmp_path):
    settings = {
        "lang": "ko",
        "title": "가상읍",
        "region": "포항",
        "annual": {"pga": "kds", "ash": {100: "60mm", 2400: "100mm"}, "snow": {10: "30cm", 100: "45cm"}},
        "people.total": 5000,
        "costs": {"building_per_m2": "200만", "per_facility": {"greenhouse": "2천만"}},
        "measures": {
            "breaker": "5만",
            "greenhouse": "300만",
            "retrofit_per_m2": "30만",
            "fireproofing_per_m2": "20만",
        },
        "mitigation": {"budget": "1억", "steps": 0},
    }
    result = cinderfall.annual(cinderfall.load_scenario(SAMPLE / "scenario.toml", settings))
    report = page(result.write(tmp_path))
    assert not any("not assessed" in text for text in result.summary["warnings"])
    first = said(section(report, "answer"))
    assert "편익이 비용을 넘습니다" in first and "비용에 못 미칩니다" in first
    for name in ("answer", "annual", "measures", "people", "clusters", "areas"):
        assert english(said(section(report, name))) <= {"KDS", "km"}
    assert workbook(tmp_path)["대책 우선순위"]
    assert result.plot("measures").svg and result.plot("plan").svg and "대책" in result._repr_html_()
