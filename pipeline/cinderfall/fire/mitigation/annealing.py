"""Simulated annealing of a batch of clusters at a given price.

The energy is loss + price × cost. At one price the clusters are independent of each other, so batches
run in parallel, and each cluster can afterwards take its own best state.
"""

from dataclasses import dataclass

import numpy as np

from cinderfall.fire.mitigation.firebreaks import drop_weak
from cinderfall.fire.mitigation.moves import add_strong, slide_firebreaks, split_pieces
from cinderfall.fire.mitigation.network import Network, find_pieces, own_losses_m2, piece_losses_m2

# Tuned on east Tokyo, where the result depends little on any of them.
_SWEEPS = 20
_COLDEST, _HOTTEST = 0.1, 0.8  # in charges for one typical building
_COST_NOISE = 0.5
_FIRST_SEEDS, _LATER_SEEDS = 1.5, 0.7  # per piece of the size whose loss equals that charge


@dataclass(frozen=True)
class Sample:
    """One state of a batch: the positions chosen, and each cluster's cost and loss."""

    chosen: np.ndarray
    cost: np.ndarray
    loss_m2: np.ndarray


class Batch:
    """Clusters, each with consecutive positions, and the states that they have been in.

    The first sample is the state with nothing chosen.
    """

    def __init__(self, network: Network, cost: np.ndarray, rng: np.random.Generator) -> None:
        self._network, self._cost, self._rng = network, cost, rng
        self._chosen = np.zeros(len(cost), dtype=bool)
        self._best = self._chosen.copy()
        self._first = np.unique(find_pieces(network, self._chosen)[0])
        self._own_m2 = own_losses_m2(network)
        self.samples: list[Sample] = []
        self._alone_m2 = -network.area_m2 * np.expm1(-network.rate)
        spread_m2 = self.record(self._chosen).loss_m2 - np.add.reduceat(self._own_m2, self._first)
        self._top_price = (spread_m2 / np.minimum.reduceat(cost, self._first)).max()

    @property
    def n_clusters(self) -> int:
        return len(self._first)

    def record(self, chosen: np.ndarray) -> Sample:
        cost = np.add.reduceat(self._cost * chosen, self._first)
        loss_m2 = np.add.reduceat(piece_losses_m2(self._network, chosen), self._first)
        self.samples.append(Sample(np.flatnonzero(chosen), cost, loss_m2))
        return self.samples[-1]

    def step(self, price: float, typical_cost: float, heat: float) -> float:
        """Cut too much, let the cuts settle, undo those that do not pay; return the cost of what is left.

        ``heat`` falls from 1 at the first step to 0 at the last.
        """
        network, cost, chosen, rng = self._network, self._cost, self._chosen, self._rng
        if price >= self._top_price:  # nothing here can pay
            return self.record(np.zeros_like(chosen)).cost.sum()
        charge_m2 = price * typical_cost
        density = _FIRST_SEEDS if heat == 1 else _LATER_SEEDS if heat > 0.1 else 0.0
        seeds = ~chosen & (rng.random(len(cost)) < density * np.sqrt(self._alone_m2 / charge_m2))
        split_pieces(network, chosen, np.flatnonzero(seeds))
        temperature_m2 = charge_m2 * (_COLDEST + (_HOTTEST - _COLDEST) * heat)
        slide_firebreaks(network, price * cost + self._own_m2, chosen, temperature_m2, _SWEEPS, rng)
        noise = _COST_NOISE * heat * rng.random(len(cost))
        self._chosen = drop_weak(network, cost * (1 + noise), chosen, price)
        self._best = self._better_parts(self._best, self._chosen, price)
        spent = self.record(self._best).cost.sum()
        add_strong(network, price * cost * (1 - noise), self._chosen)
        return spent

    def _better_parts(self, one: np.ndarray, other: np.ndarray, price: float) -> np.ndarray:
        """The buildings that both states choose cut the clusters into parts, and each part takes its better state.

        A large cluster is never at its best everywhere at once, so this finds what no single state holds.
        """
        part = find_pieces(self._network, one & other)[0]
        energy, rival = (
            np.bincount(part, piece_losses_m2(self._network, state) + price * self._cost * state)
            for state in (one, other)
        )
        return np.where((rival < energy)[part], other, one)

    def combine(self, picks: np.ndarray) -> np.ndarray:
        """The positions chosen when cluster k is in the state of sample ``picks[k]``."""
        wanted = np.repeat(picks, np.diff(self._first, append=len(self._cost)))
        return np.concatenate(
            [sample.chosen[wanted[sample.chosen] == k] for k, sample in enumerate(self.samples)]
        )
