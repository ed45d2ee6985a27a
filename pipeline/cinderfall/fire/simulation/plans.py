"""Fireproofing plans in wind: choosing one, and finding how often its firebreaks are jumped."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cinderfall._compiled import kernel
from cinderfall.fire.mitigation.network import Network, find_pieces, make_network
from cinderfall.fire.simulation.estimate import Trial, Winds, work_shares
from cinderfall.fire.simulation.kernel import BUILDING, Burns, in_lanes
from cinderfall.fire.simulation.tally import draw_fires, draw_origins

LIKELY = (0.1, 0.2, 0.4)
"""The search for firebreaks takes links as certain. A plan is sought for the gaps crossed with each of these chances."""
_FEWEST_REACHING = 20
_ROUND = 500_000


def windy_networks(trial: Trial, winds: Winds, network: Network) -> Iterator[Network]:
    ground = trial.ground
    chance = sum(share * ground.chances(wind, trial.coefficients).mean(axis=0) for share, wind in winds)
    for least in LIKELY:
        links = ground.town.links.some(np.asarray(chance) > least)
        yield make_network(links, network.rate, network.area_m2, network.fireproofed_m2)


def carried_out(trial: Trial, network: Network, chosen: np.ndarray) -> Trial:
    loss_m2 = np.where(chosen, network.fireproofed_m2, network.area_m2)
    return replace(trial, ground=trial.ground.fireproofed(chosen, loss_m2))


def _borders(network: Network, rank: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Building v stands beside the firebreaks ``beside[first[v]:first[v + 1]]``, and is in none."""
    owner = np.repeat(np.arange(len(rank)), np.diff(network.starts))
    borders = (rank[owner] < 0) & (rank[network.neighbours] >= 0)
    return np.searchsorted(owner[borders], np.arange(len(rank) + 1)), rank[network.neighbours[borders]]


@kernel
def _count_jumps(
    burns: Burns, first: np.ndarray, beside: np.ndarray, side: np.ndarray, counts: np.ndarray
) -> None:
    met_in, met_on = np.full(len(counts), -1), np.empty(len(counts), np.int64)
    for run in range(len(burns.runs)):
        for here in burns.rows[burns.first[run] : burns.first[run + 1], BUILDING]:
            for k in beside[first[here] : first[here + 1]]:
                if met_in[k] != run:
                    met_in[k], met_on[k] = run, side[here]
                    counts[k, 0] += 1
                elif met_on[k] not in (side[here], -1):
                    met_on[k] = -1
                    counts[k, 1] += 1


def jump_chances(
    after: Trial, winds: Winds, network: Network, rank: np.ndarray, runs: int, seed: int
) -> np.ndarray:
    """For each firebreak, the share of the fires that come up to it which burn beside it on another side too.

    Its sides are the pieces that the plan leaves of ``network``. NaN where it parts none, or too few fires came.
    """
    n, spreading = rank.max(initial=-1) + 1, network.rate * after.ground.burnable
    if not (n and spreading.any()):
        return np.full(n, np.nan)
    side, (first, beside) = find_pieces(network, rank >= 0)[0], _borders(network, rank)
    pairs = np.unique(np.column_stack([beside, np.repeat(side, np.diff(first))]), axis=0)

    def count(batches: Iterator[Burns]) -> np.ndarray:
        counts = np.zeros((n, 2), np.int64)
        for burns in batches:
            _count_jumps(burns, first, beside, side, counts)
        return counts

    random, seen, chances = np.random.default_rng(seed), np.zeros(n), np.zeros((n, 2))
    for (share, wind), part in zip(winds, work_shares(winds), strict=True):
        field, rounds = after.ground.field(wind, after.coefficients), int(runs * part) // _ROUND + 1
        each = max(int(runs * part) // rounds, _FEWEST_REACHING)
        for _ in range(rounds):
            fires = draw_fires(draw_origins(spreading, each, random), after.hours, after.coefficients, random)
            counts = np.sum(in_lanes(field, fires, count), axis=0)
            seen += counts[:, 0]
            chances += counts * share / (each * rounds)
    known = (seen >= _FEWEST_REACHING) & (np.bincount(pairs[:, 0], minlength=n) > 1)
    return np.where(known, chances[:, 1] / chances[:, 0].clip(1e-300), np.nan)
