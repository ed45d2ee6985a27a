"""The total that burns by the cluster method, as an expectation and as a distribution."""

from dataclasses import dataclass

import numpy as np

from cinderfall._compiled import kernel
from cinderfall.fire.burn import burn_probability

_CURVE_LEVELS = np.concatenate([np.linspace(0, 0.9, 19), 1 - np.geomspace(0.08, 0.001, 16)])


@dataclass(frozen=True)
class Fuel:
    """The units that burn independently, clusters and each fire-resistive building, with what a fire takes of each."""

    unit: np.ndarray
    n_buildings: np.ndarray
    floor_area_m2: np.ndarray

    @classmethod
    def from_labels(cls, labels: np.ndarray, floor_area_m2: np.ndarray) -> "Fuel":
        unit = np.where(labels < 0, labels.max(initial=-1) + np.cumsum(labels < 0), labels)
        return cls(unit, np.bincount(unit), np.bincount(unit, floor_area_m2))

    def rates(self, ignition_rate: np.ndarray) -> np.ndarray:
        """Each unit's ignition rate. Buildings without one add nothing."""
        return np.bincount(self.unit, np.fmax(ignition_rate, 0))

    def expected(self, ignition_rate: np.ndarray) -> dict[str, float]:
        chance = burn_probability(self.rates(ignition_rate))
        return {
            "expected_burnt_buildings": (chance * self.n_buildings).sum(),
            "expected_burnt_m2": (chance * self.floor_area_m2).sum(),
        }

    def sample(self, ignition_rate: np.ndarray, n_samples: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
        """The buildings and the floor area burnt in each of ``n_samples`` earthquakes."""
        rng = np.random.default_rng(seed)
        return _sample(self.rates(ignition_rate), self.n_buildings, self.floor_area_m2, n_samples, rng)


@kernel
def _sample(
    rates: np.ndarray, sizes: np.ndarray, areas: np.ndarray, n_samples: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Each unit skips from one earthquake in which it burns to the next, so the work is one step a fire."""
    buildings, floor_m2 = np.zeros(n_samples), np.zeros(n_samples)
    for unit in range(len(rates)):
        at = -np.log1p(-rng.random()) / rates[unit]
        while at < n_samples:
            buildings[int(at)] += sizes[unit]
            floor_m2[int(at)] += areas[unit]
            at = int(at) + 1 - np.log1p(-rng.random()) / rates[unit]
    return buildings, floor_m2


def describe(totals: np.ndarray) -> dict[str, object]:
    """Mean, percentiles, and points on the exceedance curve: the chance of ``at_least`` so much."""
    median, p90, p99 = np.quantile(totals, [0.5, 0.9, 0.99], method="inverted_cdf")
    burnt = np.sort(totals[totals > 0])
    levels = np.unique(np.quantile(burnt, _CURVE_LEVELS, method="inverted_cdf")) if len(burnt) else burnt
    chances = (len(burnt) - np.searchsorted(burnt, levels)) / len(totals)
    curve = [{"at_least": level, "probability": p} for level, p in zip(levels, chances, strict=True)]
    return {"mean": totals.mean(), "median": median, "p90": p90, "p99": p99, "exceedance": curve}
