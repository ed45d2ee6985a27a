"""The cluster method: a fire anywhere in a cluster burns all of it."""

import numpy as np
import pandas as pd

from cinderfall.exposure.attributes import was_assumed
from cinderfall.fire import burn
from cinderfall.fire.clusters import cluster_sums
from cinderfall.runner.context import Run
from cinderfall.runner.fire.layout import Layout
from cinderfall.runner.layers import located
from cinderfall.runner.outcome import Outcome
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.summary import FireSummary, Located

_WORST = 10
_SHOWN = (
    "cluster_id",
    "n_buildings",
    "p_burn",
    "burn_ratio",
    "expected_burnt_buildings",
    "expected_burnt_m2",
    "expected_burnt_6h",
)


def _question_a_dominant_guess(run: Run, buildings: pd.DataFrame, burnt_m2: pd.Series) -> None:
    """Loss grows with the square of floor area, so one tower on a wide podium can make the total."""
    guessed = burnt_m2.where(was_assumed(buildings, "floor_area_m2"), 0).fillna(0)
    if len(buildings) >= 100 and (share := guessed.max() / (burnt_m2.sum() or 1)) > 0.25:
        name, area = buildings.loc[guessed.idxmax(), ["building_id", "floor_area_m2"]]
        run.log.warn(
            Text(
                "One building, {name}, makes up {share:.0%} of the expected burnt floor area, and its floor area "
                "of {area:,.0f} m² is only assumed. Check it.",
                name=name,
                share=share,
                area=area,
            )
        )


def burn_clusters(run: Run, layout: Layout, rate: np.ndarray) -> Outcome[FireSummary]:
    """``ignition_rate`` and ``p_burn`` for each building and cluster, and what each is expected to lose.

    The working column ``p_lost`` is ``p_burn`` without the fires that a fire-resistive building contains.
    """
    labels, cluster_rate = layout.labels, cluster_sums(layout.labels, rate)
    clusters = pd.DataFrame({"ignition_rate": cluster_rate, "p_burn": burn.burn_probability(cluster_rate)})
    clusters["n_no_hazard"] = cluster_sums(labels, np.isnan(rate)).astype(np.int64)
    clusters["expected_burnt_buildings"] = clusters["p_burn"] * layout.clusters["n_buildings"]
    clusters["expected_burnt_m2"] = clusters["p_burn"] * layout.clusters["floor_area_m2"]
    p_burn = burn.member_burn_probability(labels, rate, cluster_rate)
    buildings = pd.DataFrame({"ignition_rate": rate, "p_burn": p_burn}, copy=False)
    buildings["expected_burnt_share"] = p_burn * layout.buildings["burnt_share"]
    run.log.assume(Text("A fire burns its whole cluster: there is no firefighting."))
    contained = (labels < 0) & (compartments := run.scenario.fire.compartments)
    buildings["p_lost"] = p_burn * ~contained
    if contained.any():
        run.log.assume(
            Text(
                "A fire in a fire-resistive building burns one storey, and at most 1,000 m² of it. The shaking is "
                "taken to leave its fire walls and doors intact."
            )
        )
    burnt_m2 = buildings["p_burn"] * layout.at_risk_m2
    _question_a_dominant_guess(run, layout.buildings, burnt_m2)
    summary: FireSummary = {
        "ignition_model": run.scenario.fire.ignition_model,
        "expected_ignitions": buildings["ignition_rate"].sum(min_count=1),
        "expected_burnt_buildings": buildings["p_burn"].sum(min_count=1),
        "expected_burnt_m2": burnt_m2.sum(min_count=1),
        "compartments": compartments,
        "expected_lost_buildings": buildings["p_lost"].sum(min_count=1),
        "expected_contained_fires": (buildings["p_burn"] * contained).sum(min_count=1),
        "outside_clusters": {
            "expected_burnt_buildings": buildings["p_burn"][labels < 0].sum(),
            "expected_burnt_m2": burnt_m2[labels < 0].sum(),
        },
        "n_no_hazard": buildings["ignition_rate"].isna().sum(),
    }

    return Outcome(buildings, summary, clusters)


def worst_clusters(run: Run, clusters: pd.DataFrame) -> list[Located]:
    return located(run, clusters.nlargest(_WORST, "expected_burnt_buildings"), _SHOWN)
