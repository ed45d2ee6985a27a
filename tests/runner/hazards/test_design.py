import pytest
import shapely

import cinderfall
from cinderfall import Scenario
from tests.support import layer, row_of_houses

SEOUL, CHUNCHEON, PYEONGCHANG = (f"{code}1010010001{1:04}" for code in ("11680", "51110", "51760"))


def greenhouses(*x):
    return layer(shapely.points([(east, 30) for east in x]), facility_type=["10-single-01"] * len(x))


def run(lots, **settings):
    return cinderfall.run(Scenario(buildings=row_of_houses([10, 100, 10], pnu=lots), **settings))


def test_each_district_has_its_own_values(tmp_path):
    result = run(
        [SEOUL, None, CHUNCHEON, CHUNCHEON], pga="kds:2400", snow="mafra", facilities=greenhouses(0, 160)
    )
    assert result.buildings["pga_g"].tolist() == pytest.approx([0.22, 0.22, 0.14, 0.14])
    assert result.facilities["snow_mm"].tolist() == [260, 320]
    assert any("took that of the nearest" in text for text in result.summary["assumptions"])
    assert (result.write(tmp_path) / "hazard_pga.tif").exists()


def test_region_serves_only_where_there_is_no_lot():
    result = run([SEOUL, None, SEOUL, SEOUL], pga={"source": "kds:500", "site_class": "S4"}, region="춘천")
    assert result.buildings["pga_g"].tolist() == pytest.approx([0.1738, 0.112, 0.1738, 0.1738])
    assert any(
        "lie elsewhere" in text for text in run([SEOUL] * 4, pga="kds:500", region=47110).summary["warnings"]
    )


def test_the_design_wind_is_a_gust():
    def failures(**settings):
        return cinderfall.run(Scenario(facilities=greenhouses(0), **settings)).facilities["p_fail_wind"][0]

    assert (
        failures(wind="mafra", region="Pohang") == failures(wind={"source": "36m/s", "measure": "gust"}) > 0
    )


def test_a_mountain_station_is_pointed_out_and_can_be_chosen():
    valley = run([PYEONGCHANG] * 4, snow="mafra", facilities=greenhouses(0))
    assert valley.facilities["snow_mm"][0] == 550
    assert any("mafra:대관령" in text for text in valley.summary["warnings"])
    assert (
        run([PYEONGCHANG] * 4, snow="mafra:대관령", facilities=greenhouses(0)).facilities["snow_mm"][0]
        == 1670
    )


def test_a_scenario_file_does_not_take_the_name_for_a_path(tmp_path):
    row_of_houses([10]).to_file(tmp_path / "b.gpkg")
    (tmp_path / "s.toml").write_text('buildings = "b.gpkg"\npga = "KDS: 1,000"\nregion = 50110\n')
    assert cinderfall.run(tmp_path / "s.toml").buildings["pga_g"][0] == pytest.approx(0.098)


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--pga", "kds:2400"], "--region"),
        (["--pga", "kds:2400", "--region", "Atlantis"], "no Korean district"),
        (["--pga", "kds:2400", "--region", "강원"], "differ among"),
        (["--pga", "kds:300", "--region", "서울"], "50, 100, 200"),
        (["--ash", "mafra", "--region", "서울"], "no design value"),
    ],
)
def test_refusals(cli, tmp_path, flags, said):
    row_of_houses([10]).to_file(tmp_path / "b.gpkg")
    done = cli("run", "--buildings", tmp_path / "b.gpkg", "--out", tmp_path / "out", *flags)
    assert done.code == 2 and said in " ".join(done.err.split())
