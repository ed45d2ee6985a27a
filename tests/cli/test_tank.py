import numpy as np
import pandas as pd
import pytest

from cinderfall.fragility.tanks import Analysis, Tank, tank_curves

COMMAND = ("fragility", "tank", "--diameter-m", 25, "--height-m", 15, "--wall-thickness-mm")


def test_the_figure_and_the_table(cli, tmp_path):
    outputs = ("--out", tmp_path / "tank.png", "--out", tmp_path / "tank.csv")
    outcome = cli(*COMMAND, "12 10", "--set", "tanks.yield_mpa=300", "--lang", "ko", *outputs)
    curves = tank_curves(Tank(25, 15, 13.5, (12, 10)), analysis=Analysis(yield_mpa=300))
    assert outcome.code == 0 and "인공지진파" in outcome.out and f"{curves.lognormal()[0]:.3f}" in outcome.out
    assert (tmp_path / "tank.png").read_bytes().startswith(b"\x89PNG")
    table = pd.read_csv(tmp_path / "tank.csv")
    np.testing.assert_allclose(table["mean"], curves.p_fail(table["pga_g"]), atol=1e-6)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("ten",), "--wall-thickness-mm"),
        ((10, "--fill-height-m", 20), "fill_height_m cannot be 20"),
        ((2,), "would yield at rest"),
        ((10, "--records", "nowhere"), "does not exist"),
        ((10, "--set", "tanks.command=ccx"), "no setting"),
    ],
)
def test_bad_input_is_explained(cli, arguments, cause):
    outcome = cli(*COMMAND, *arguments)
    assert outcome.code == 2 and cause in outcome.err
