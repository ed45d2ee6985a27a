import numpy as np
import pandas as pd
import pytest
import shapely

import cinderfall
from cinderfall.fragility import curve, facility_types
from tests.support import layer

HAZARDS = {"ash": "85mm", "snow": "40cm", "wind": "28m/s"}
RESULTS = ["p_fail_ash", "p_fail_snow", "p_fail_wind"]


def assess(curves=None, **columns):
    sites = layer(shapely.points(np.arange(len(columns["facility_type"])) * 20, 0), **columns)
    return cinderfall.run(cinderfall.Scenario(facilities=sites, curves=curves, **HAZARDS)).facilities[RESULTS]


def test_list(cli):
    lines = cli("fragility", "list", "ash", "--set", "ash.density=750").out.splitlines()
    assert next(line for line in lines if "10-단동-9" in line).split()[1:4:2] == ["10-single-09", "104"]
    assert len(lines) == 2 + 31 + 1 and "fragility tank" in lines[-1]


def test_table_at_given_intensities(cli):
    lines = cli(
        "fragility", "table", "ash", "10-단동-9", "08-tangerine-01", "--at", "0,10cm,150kg/m2"
    ).out.splitlines()
    assert [line.split() for line in lines[2:]] == [["0", "0", "0"]] + [["100", "0.9306", "0.5"]] * 2


def test_a_written_table_is_a_curve_file(cli, tmp_path):
    cli("fragility", "table", "wind", "10-single-09", "--set", "wind.terrain=D", "--out", tmp_path / "t.csv")
    shown = cli(
        "fragility", "table", "wind", "10-단동-9", "--curves", tmp_path / "t.csv", "--at", "26"
    ).out.split()[-1]
    coast = curve("wind", "10-single-09", scenario=cinderfall.Scenario(wind={"terrain": "D"}))
    assert float(shown) == pytest.approx(coast(26), rel=1e-3)


def test_plot(cli, tmp_path):
    options = ("--fits", "--log", "--lang", "ko", "--out", tmp_path / "p.png")
    assert cli("fragility", "plot", "roof_ash", "weak", "strong", *options).code == 0
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_a_derived_type_runs_as_its_design_values_do(cli, tmp_path):
    design = {"design_snow_mm": 330, "design_wind_ms": 33, "length_m": 40, "terrain": "D", "connection": 0.5}
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in design.items()]
    assert cli("fragility", "derive", "우리 온실", *flags, "--out", tmp_path / "new.csv").code == 0
    direct = assess(facility_type=[None], **{name: [value] for name, value in design.items()})
    np.testing.assert_allclose(assess(tmp_path / "new.csv", facility_type=["우리 온실"]), direct, atol=0.003)
    assert direct.gt(0.05).all(axis=None)


@pytest.mark.parametrize(("flags", "error"), [((), 0.0105), (("--points",), 0.003)])
def test_a_run_reads_the_exported_database_back(cli, tmp_path, flags, error):
    assert cli("fragility", "export", *flags, "--out", tmp_path / "all.csv").code == 0
    types = list(facility_types().index)
    exported, built_in = assess(tmp_path / "all.csv", facility_type=types), assess(facility_type=types)
    np.testing.assert_allclose(exported, built_in, atol=error)
    assert not exported.equals(built_in)
    table = pd.read_csv(tmp_path / "all.csv").set_index(["hazard", "facility_type"]).sort_index()
    assert table.index.nunique() == 92 and set(table["format_version"]) == {1}
    if not flags:
        row = table.loc["ash", "shed-mountain"]
        assert [round(row[name], 3) for name in ("shape", "scale", "location")] == [0.257, 112.527, 373.183]


@pytest.mark.parametrize(
    "arguments",
    [
        "list hail",
        "table ash igloo",
        "table ash shed-coast --at -3",
        "table ash shed-coast --at 3g",
        "table ash shed-coast --at 200 --out one.csv",
        "derive new",
        "derive new --resistance-kpa 2 --length-m 50",
        "derive new --design-snow-mm 300 --terrain D",
        "derive new --design-wind-ms 30 --out new.xlsx",
        "table snow 10-single-09 --set snow.load_correlation=0.9",
        "derive new --design-snow-mm 300 --connection glued",
        "table snow shed-coast --curves absent.csv",
    ],
)
def test_mistakes_exit_2_with_a_remedy(cli, arguments):
    outcome = cli("fragility", *arguments.split())
    assert outcome.code == 2 and "Remedy:" in outcome.err


def test_a_table_with_repeats_can_still_be_read_back(cli, tmp_path):
    path = tmp_path / "sheds.csv"
    cli("fragility", "table", "ash", "shed-coast", "축사-해안형", "--at", "200,20cm,100", "--out", path)
    outcome = cli("fragility", "table", "ash", "shed-coast", "--at", "200", "--curves", path)
    assert outcome.out.split()[-1] == "0.6614"
