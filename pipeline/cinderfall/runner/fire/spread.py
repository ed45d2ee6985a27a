"""Six hours of fire: spread from every building, a group of whole clusters at a time, and Hamada's ellipse."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cinderfall.fire.burn import burn_probability
from cinderfall.fire.clusters import cluster_sums
from cinderfall.fire.hamada import RESISTANT_SHARE, hamada_burnt, hamada_probability
from cinderfall.fire.links import Links
from cinderfall.fire.spread import SIX_HOURS_MIN, Town, Weather, spread_from_all
from cinderfall.runner.context import Run
from cinderfall.runner.engine.stock import BOUNDS
from cinderfall.runner.fire.layout import Layout
from cinderfall.runner.outcome import Outcome
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.summary import FireSummary


def weather_of(run: Run) -> Weather:
    fire = run.scenario.fire
    run.log.assume(
        Text(
            "Fire spreads unfought in a wind of {wind_ms:g} m/s from {wind_from_deg:g}°, and takes {pace:g} "
            "times Hamada's time between buildings. The default of 3 was calibrated on one fire, Wajima 2024. "
            "Flying embers are left out.",
            wind_ms=fire.wind_ms,
            wind_from_deg=fire.wind_from_deg,
            pace=fire.pace,
        )
    )
    return Weather(fire.wind_ms, fire.wind_from_deg, fire.pace)


def town_of(buildings: pd.DataFrame, members: np.ndarray, links: Links) -> Town:
    """Some buildings, in rising order, with ``links`` among them renumbered to suit."""
    west, south, east, north, area = (
        buildings[name].to_numpy()[members] for name in (*BOUNDS, "footprint_m2")
    )
    # Bearings are between the centres of the bounds: a representative point can jump when a vertex barely moves.
    x, y = (west + east) / 2, (south + north) / 2
    place = np.empty(len(buildings), dtype=np.int32)
    place[members] = np.arange(len(members))
    classes = buildings["fire_class"].array.codes[members]
    return Town(Links(place[links.i], place[links.j], links.gap_m), x, y, np.sqrt(area), classes)


def _groups(links: Links, labels: np.ndarray, rows: int) -> Iterator[tuple[np.ndarray, Links]]:
    """The members and links of consecutive clusters, about ``rows`` buildings at a time."""
    sizes = np.bincount(labels + 1)[1:]
    group_of_cluster = np.where(sizes > 1, (np.cumsum(sizes) - sizes) // rows, -1)
    group = np.append(group_of_cluster, -1).astype(np.int32)[labels]
    link_group = group[links.i]
    for number in np.unique(group_of_cluster[sizes > 1]):
        yield np.flatnonzero(group == number), links.some(link_group == number)


def spread_everywhere(
    run: Run,
    buildings: pd.DataFrame,
    links: Links,
    labels: np.ndarray,
    rate: np.ndarray,
    horizon_min: float = SIX_HOURS_MIN,
) -> tuple[np.ndarray, np.ndarray]:
    """``spread_from_all`` for the whole stock. A building without links reaches only itself."""
    weather, received = weather_of(run), np.fmax(rate, 0)
    groups, jobs = [], []
    for members, own in _groups(links, labels, run.executor.partition_rows):
        clusters = labels[members] - labels[members].min()
        groups.append(members)
        jobs.append((town_of(buildings, members, own), weather, clusters, received[members], horizon_min))
    reach = np.ones(len(buildings), dtype=np.int32)
    results = run.map(Text("Spreading fires"), spread_from_all, jobs)
    for members, result in zip(groups, results, strict=True):
        reach[members], received[members] = result
    return reach, received


def _hamada(run: Run, layout: Layout, cluster_rate: np.ndarray) -> np.ndarray:
    """Each cluster as a town of equal squares, with its own mean footprint, gap and class."""
    buildings, clusters, links, labels = layout.buildings, layout.clusters, layout.links, layout.labels
    size, of_link = clusters["n_buildings"].to_numpy(), labels[links.i]
    gaps, n_links = (np.bincount(of_link, weights, len(size)) for weights in (links.gap_m, None))
    footprint = clusters["footprint_m2"].to_numpy()
    burnt = hamada_burnt(
        np.sqrt(footprint / size),
        gaps / np.maximum(n_links, 1),
        cluster_sums(labels, RESISTANT_SHARE[buildings["fire_class"].array.codes]) / size,
        np.minimum(footprint / clusters["site_m2"].to_numpy(), 1),
        run.scenario.fire.wind_ms,
        SIX_HOURS_MIN,
    )
    return hamada_probability(cluster_rate, burnt, size)


def spread_six_hours(run: Run, layout: Layout, burn: Outcome[FireSummary]) -> Outcome[FireSummary]:
    """How much of what the cluster method would ``burn`` is reached in six hours."""
    p_burn, own_rate = (burn.columns[name].to_numpy() for name in ("p_burn", "ignition_rate"))
    floor_m2, labels = layout.at_risk_m2, layout.labels
    reach, rate = spread_everywhere(run, layout.buildings, layout.links, labels, own_rate)
    buildings, clusters = pd.DataFrame({"reach_6h": reach}), pd.DataFrame(index=layout.clusters.index)
    # Off the shaking map and beyond the reach of every known fire, nothing is known.
    buildings["p_burn_6h"] = p_6h = np.where(np.isnan(own_rate) & (rate == 0), np.nan, burn_probability(rate))
    # A sum and a product of the same chances can differ in the last bit; six hours must not come out ahead.
    clusters["expected_burnt_6h"] = np.minimum(
        cluster_sums(labels, p_6h), burn.clusters["expected_burnt_buildings"]
    )
    clusters["expected_burnt_6h_m2"] = np.minimum(
        cluster_sums(labels, p_6h * floor_m2), burn.clusters["expected_burnt_m2"]
    )
    p_hamada = _hamada(run, layout, burn.clusters["ignition_rate"].to_numpy())
    clusters["expected_burnt_hamada"] = p_hamada * layout.clusters["n_buildings"]
    p_hamada = pd.Series(np.where(labels < 0, p_burn, np.append(p_hamada, 0)[labels]))
    summary: FireSummary = {
        "expected_burnt_6h": buildings["p_burn_6h"].sum(min_count=1),
        "expected_burnt_6h_m2": (buildings["p_burn_6h"] * floor_m2).sum(min_count=1),
        "expected_burnt_hamada": p_hamada.sum(min_count=1),
        "expected_burnt_hamada_m2": (p_hamada * floor_m2).sum(min_count=1),
        "largest_reach_6h": reach.max(),
    }

    return Outcome(buildings, summary, clusters)
