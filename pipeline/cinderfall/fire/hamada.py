"""Hamada's model of a fire that spreads as an ellipse, as Hazus uses it.

The number burnt is eq. 7 of Kang et al. 2023; the coefficients are as in Hazus. Triples are in the order
downwind, side, upwind.
"""

import numpy as np

RESISTANT_SHARE = np.array([0.0, 0.5, 1.0, 1.0])
"""Hamada's f for each of ``FIRE_CLASSES`` (this project's assumption)."""
Triple = tuple[np.ndarray, np.ndarray, np.ndarray]


def crossing_minutes(side_m: np.ndarray, gap_m: np.ndarray, resistant: np.ndarray, wind_ms: float) -> Triple:
    """From one building to the next: T = [(1−f)(3 + 0.375a + 8d/G) + f(5 + 0.625a + 16d/G)] / C."""
    burning, jumping = (3 + 0.375 * side_m) * (1 + resistant * 2 / 3), 8 * gap_m * (1 + resistant)
    return (
        (burning + jumping / (25 + 2.5 * wind_ms)) / (1.6 * (1 + 0.1 * wind_ms + 0.007 * wind_ms**2)),
        (burning + jumping / (5 + 0.25 * wind_ms)) / (1 + 0.005 * wind_ms**2),
        (burning + jumping / (5 + 0.2 * wind_ms)) / (1 + 0.002 * wind_ms**2),
    )


def blend_low_wind(down: np.ndarray, side: np.ndarray, up: np.ndarray, wind_ms: float) -> Triple:
    """Below 10 m/s, lengths or speeds tend to those of a circle of the same area."""
    weight = min(wind_ms / 10, 1.0)
    circle = (1 - weight) * np.sqrt(side * (down + up) / 2)
    return weight * down + circle, weight * side + circle, weight * up + circle


def hamada_burnt(
    side_m: np.ndarray,
    gap_m: np.ndarray,
    resistant: np.ndarray,
    built_share: np.ndarray,
    wind_ms: float,
    minutes: float,
) -> np.ndarray:
    """Buildings that one fire burns in an endless town of equal squares: N = 1.5 δ Ks (Kd + Ku) / a²."""
    down, side, up = (
        (side_m + gap_m) * minutes / crossing
        for crossing in crossing_minutes(side_m, gap_m, resistant, wind_ms)
    )
    # a/2 + d + (a + d)(t − T)/T is (a + d)t/T − a/2.
    side, up = np.maximum(side - side_m / 2, 0), np.maximum(up - side_m / 2, 0)
    down, side, up = blend_low_wind(down, side, up, wind_ms)
    return 1.5 * built_share * side * (down + up) / side_m**2


def hamada_probability(ignition_rate: np.ndarray, burnt: np.ndarray, n_buildings: np.ndarray) -> np.ndarray:
    """The chance that a member of a cluster burns, if each fire burns ``burnt`` members at random.

    That is this project's way to keep several fires from burning a building twice. A fire burns at
    least its origin and at most the cluster.
    """
    return -np.expm1(-ignition_rate * (np.clip(burnt, 1, n_buildings) / n_buildings))
