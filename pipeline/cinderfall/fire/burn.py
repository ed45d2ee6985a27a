"""How much burns: Kato's cluster method, and the combustion-resistance regression."""

import numpy as np
import pandas as pd

_COVERING_FACTOR = np.array([3.293, 2.136, 1.340, 0.0])
COMPARTMENT_M2 = 1000.0


def burn_probability(ignition_rate: np.ndarray) -> np.ndarray:
    """The chance of at least one fire, 1 − exp(−rate)."""
    return -np.expm1(-ignition_rate)


def member_burn_probability(
    labels: np.ndarray, ignition_rate: np.ndarray, cluster_rate: np.ndarray
) -> np.ndarray:
    """A building burns with its cluster or, where its label is -1, by its own ignition alone."""
    return burn_probability(np.where(labels < 0, ignition_rate, np.append(cluster_rate, 0)[labels]))


def compartment_m2(floor_area_m2: np.ndarray, floors: np.ndarray) -> np.ndarray:
    """What one fire takes of a fire-resistive building: one storey, and at most 1,000 m² of it.

    The law divides such a building at these limits (Building Act Decree art. 46). That they hold is our assumption.
    """
    return np.minimum(floor_area_m2 / np.maximum(floors, 1), COMPARTMENT_M2)


def covered_m2(classes: np.ndarray, footprint_m2: np.ndarray) -> np.ndarray:
    """The ground that each building's fire zone covers (Kang et al. 2023, eq. 8)."""
    return _COVERING_FACTOR[classes] * footprint_m2


def cluster_site_m2(
    hull_area_m2: np.ndarray, hull_perimeter_m: np.ndarray, mean_limit_m: np.ndarray
) -> np.ndarray:
    """The members' convex hull grown by half their mean limit distance (this project's assumption)."""
    margin = mean_limit_m / 2
    return hull_area_m2 + hull_perimeter_m * margin + np.pi * margin**2


def combustion_resistance(covered: np.ndarray, site_m2: np.ndarray) -> np.ndarray:
    """CVF: the share of a site outside the fire zones. It is negative where the zones overlap much."""
    return 1 - covered / site_m2


def burn_ratio(cvf: np.ndarray, scale: float = 0.01307, exponent: float = 3.036) -> np.ndarray:
    """1 − exp(−scale / CVF^exponent), and 1 where CVF ≤ 0 (Kang et al. 2023, eq. 9).

    The regression is for city blocks, and means little for a few buildings.
    """
    with np.errstate(divide="ignore", over="ignore"):
        return -np.expm1(-scale / np.maximum(cvf, 0) ** exponent)


def noncombustible_ratio(open_share: np.ndarray, resistive_share: np.ndarray) -> np.ndarray:
    """s + (1 − s)·r: open space, and the fire-resistive share of footprint. No spread from 0.7."""
    return open_share + (1 - open_share) * resistive_share


def fire_rank(burnt_per_ha: np.ndarray) -> pd.Series:
    """1 to 5 by quintile of the values above zero. Equal values share a rank, and zero is 1."""
    values = pd.Series(burnt_per_ha)
    burning = values.where(values > 0)
    return np.ceil(5 * burning.rank() / burning.count()).mask(values == 0, 1).astype("Int32")
