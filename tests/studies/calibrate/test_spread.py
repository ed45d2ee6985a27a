from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import shapely
from scipy.stats import mannwhitneyu

import cinderfall
from cinderfall.fire.simulation.hindcast import Hindcast, refit
from cinderfall.fire.simulation.model import Wind
from tests.fire.simulation.twins import USUAL, scattered
from tests.support import layer, row_of_houses


def burnt_row():
    """A 9 m gap stops the cluster method, and not the fire."""
    burnt = [1, 1, 1, 1, 1, 0, 0, None]
    return row_of_houses(
        [2, 2, 9, 2, 400, 2, 2], fire_class="fire_protected", burnt=burnt, origin=[1] + [0] * 7
    )


def scores(out):
    rows = (line.rsplit(maxsplit=3) for line in out.splitlines() if line[-4:-3] == "." and line[-1].isdigit())
    return {" ".join(name.split()): list(map(float, numbers)) for name, *numbers in rows}


def test_the_scores_follow_their_definitions():
    rng = np.random.default_rng(0)
    p, burnt = rng.integers(0, 5, 60) / 4, (rng.random(60) < 0.4).astype(float)
    score = Hindcast(None, np.array([0]), None, 1, np.append(burnt[:-1], np.nan)).score(p)
    p, burnt = p[1:-1], burnt[1:-1] == 1
    assert score.auc == pytest.approx(
        mannwhitneyu(p[burnt], p[~burnt]).statistic / burnt.sum() / (~burnt).sum()
    )
    assert (score.brier, score.predicted_over_burnt) == pytest.approx(
        (np.var(p - burnt) + np.mean(p - burnt) ** 2, p.mean() / burnt.mean())
    )


def test_a_refit_moves_towards_the_truth_and_leaves_alone_what_a_calm_fire_cannot_tell():
    ground, truth = scattered(5, 400, 250), replace(USUAL, median_hours=2)
    origins = np.flatnonzero(ground.town.classes == 0)[:3]
    fire = Hindcast(ground, origins, Wind(2, 0), 24, np.zeros(400))
    fitted = refit([replace(fire, burnt=fire.predict(truth, 2000, 1))], USUAL, 0)
    assert 1.8 < fitted.median_hours < 3.5 and replace(fitted, median_hours=USUAL.median_hours) == USUAL


def test_one_fire_is_scored_mapped_and_refitted(cli, tmp_path):
    burnt_row().to_file(tmp_path / "row.gpkg")
    wind = ["--set", "fire.wind_ms=12", "--set", "fire.wind_from_deg=270", "--set", "simulation.runs=1000"]
    done = cli("calibrate", "spread", "--buildings", tmp_path / "row.gpkg", *wind, "--out", tmp_path)
    found = scores(done.out)
    assert found["row The same chance for all"] == [0.5, 0.222, 1] and found["row Cluster method"] == [
        0.75,
        0.333,
        0.5,
    ]
    assert (
        found["row Simulation as set"][0] == 1
        and "no test" in done.out
        and "not known if they burnt: 1" in done.out
    )
    outcomes = gpd.read_file(tmp_path / "spread-row.gpkg", layer="buildings")["fire_outcome"].fillna("")
    assert outcomes.tolist() == ["origin", "hit", "hit", "hit", "missed", "spared", "spared", ""]
    assert "burnt, as predicted" in (tmp_path / "spread-row.svg").read_text("utf-8")
    assert cinderfall.load_scenario(tmp_path / "calibrated-spread.toml").simulation.gap_growth > 0.1


def test_several_fires_are_each_left_out_and_what_burnt_may_be_a_layer(cli, tmp_path):
    burnt_row().drop(columns="burnt").to_file(tmp_path / "row.gpkg")
    layer([shapely.box(-5, -5, 50, 20), shapely.Point(60, 12)]).to_file(tmp_path / "area.gpkg")
    (tmp_path / "fires.csv").write_text(
        "file,wind_ms,wind_from_deg,hours\nrow.gpkg,12,270,5\nrow.gpkg,2,0,5\n"
    )
    flags = (
        "--fires",
        tmp_path / "fires.csv",
        "--burnt",
        tmp_path / "area.gpkg",
        "--set",
        "simulation.runs=200",
    )
    found = scores(cli("calibrate", "spread", *flags, "--out", tmp_path).out)
    assert found["row Cluster method"] == [0.75, 0.286, 0.5] and len(found) == 15
    # The calm fire says nothing of the wind, so a fit to it alone does no better in the gale.
    assert found["row Refitted without this fire"][1] > found["row Simulation refitted"][1]


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"burnt": 1}, "7 of 7"), ({"burnt": "half"}, "'half'"), ({"origin": 0}, "where the fire started")],
)
def test_observations_that_cannot_be_scored_are_refused(cli, tmp_path, change, cause):
    burnt_row().assign(**change).to_file(tmp_path / "row.gpkg")
    done = cli("calibrate", "spread", "--buildings", tmp_path / "row.gpkg", "--out", tmp_path)
    assert done.code == 2 and cause in done.err
