"""What a measure is worth: discounting, and what each firebreak and each breaker saves."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from cinderfall._compiled import kernel
from cinderfall.fire.links import Links


def discount_factor(rate: float, years: float) -> float:
    """The present value of 1 at the end of each year: (1 − (1 + r)^−n)/r."""
    return float(-np.expm1(-years * np.log1p(rate)) / rate) if rate else float(years)


def credited_to_sources(labels: np.ndarray, ignition_rate: np.ndarray, saved: np.ndarray) -> np.ndarray:
    """What a cluster's members are spared, credited to them by the fires that each would have started.

    A building outside every cluster keeps its own. One whose ignition rate is unknown gets NaN.
    """
    slot = labels + 1
    whole, rate = (np.bincount(slot, np.nan_to_num(values))[slot] for values in (saved, ignition_rate))
    return np.where(labels < 0, saved, whole * ignition_rate / np.where(rate > 0, rate, 1))


@dataclass(frozen=True)
class Cuts:
    """The pieces that a plan leaves, and the links between them that each firebreak cuts, the last firebreak first."""

    piece: np.ndarray
    ends: np.ndarray
    step: np.ndarray
    n_steps: int

    @classmethod
    def of(cls, links: Links, rank: np.ndarray) -> "Cuts":
        """``rank`` is each building's firebreak, from 0, or −1."""
        n, n_steps = len(rank), int(rank.max(initial=-1)) + 1
        when = np.where(rank < 0, n_steps, rank)
        step = np.minimum(when[links.i], when[links.j])
        kept = step == n_steps
        graph = coo_array((np.ones(kept.sum(), bool), (links.i[kept], links.j[kept])), shape=(n, n))
        piece = connected_components(graph, directed=False)[1].astype(np.int64)
        cut = np.flatnonzero(~kept)[np.argsort(-step[~kept], kind="stable")]
        return cls(
            piece,
            np.column_stack([piece[links.i[cut]], piece[links.j[cut]]]),
            step[cut].astype(np.int64),
            n_steps,
        )

    def savings(self, ignition_rate: np.ndarray, worth: np.ndarray) -> np.ndarray:
        """The ``worth`` that each firebreak keeps from spreading fire, once those before it stand."""
        rate, held = (np.bincount(self.piece, np.nan_to_num(values)) for values in (ignition_rate, worth))
        return _rejoin(self.ends, self.step, rate, held, self.n_steps)


@kernel
def _rejoin(
    ends: np.ndarray, step: np.ndarray, rate: np.ndarray, worth: np.ndarray, n_steps: int
) -> np.ndarray:
    """Join the pieces again; what each join adds to the expected loss is what its cut saved."""
    parent, saved = np.arange(len(rate)), np.zeros(n_steps)
    for link in range(len(step)):
        a, b = ends[link, 0], ends[link, 1]
        while parent[a] != a:
            parent[a] = a = parent[parent[a]]
        while parent[b] != b:
            parent[b] = b = parent[parent[b]]
        if a != b:
            p_a, p_b = -np.expm1(-rate[a]), -np.expm1(-rate[b])
            saved[step[link]] += worth[a] * (1 - p_a) * p_b + worth[b] * (1 - p_b) * p_a
            parent[b] = a
            rate[a] += rate[b]
            worth[a] += worth[b]
    return saved
