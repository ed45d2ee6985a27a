"""P(V ≤ b) for correlated standard normal V, to a relative accuracy however small it is.

Genz's separation of variables: with V = A·y and A triangular, each y is drawn within the bounds that the
earlier ones leave it, and the masses of those intervals multiply. A singular matrix gives A fewer columns
than rows, and a column several bounds.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr, ndtri

_NEGLIGIBLE = 1e-10


def lattice(n_points: int, dimensions: int, n_shifts: int = 1) -> np.ndarray:
    """Richtmyer's points, folded, under fixed random shifts: (dimensions, n_shifts × n_points) in (0, 1)."""
    sieve = np.ones(30 + 15 * dimensions, dtype=bool)
    for factor in range(2, int(len(sieve) ** 0.5) + 1):
        sieve[factor * factor :: factor] = False
    strides = np.sqrt(np.flatnonzero(sieve)[2 : 2 + dimensions])
    shifts = np.random.default_rng(0).random((dimensions, n_shifts, 1))
    points = (strides[:, None, None] * np.arange(n_points) + shifts) % 1
    return np.abs(2 * points - 1).reshape(dimensions, -1).clip(1e-12, 1 - 1e-12)


def triangular(correlation: np.ndarray) -> np.ndarray:
    """A with A·Aᵀ = correlation and one column for each row that the rows above it do not determine."""
    factor, rank = np.zeros_like(correlation), 0
    for i in range(len(correlation)):
        rest = correlation[i:, i] - factor[i:, :rank] @ factor[i, :rank]
        if rest[0] > _NEGLIGIBLE:
            factor[i:, rank] = rest / np.sqrt(rest[0])
            rank += 1
    return factor[:, :rank]


def _last_columns(factor: np.ndarray) -> np.ndarray:
    return factor.shape[1] - 1 - np.argmax(np.abs(factor[:, ::-1]) > _NEGLIGIBLE**0.5, axis=1)


def tilt(factor: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """Means for y that lean towards what the later bounds will demand, from the domain's nearest point."""
    from scipy.optimize import nnls

    stacked, target = np.vstack([-factor.T, -bounds]), np.append(np.zeros(factor.shape[1]), 1)
    dual, distance = nnls(stacked, target)  # Lawson and Hanson's least-distance problem
    if distance < 1e-6:  # the domain is empty
        return np.zeros(factor.shape[1])
    later = _last_columns(factor)[:, None] > np.arange(factor.shape[1])
    return -(dual / distance**2) @ (factor * later)


def running_weights(
    factor: np.ndarray, bounds: np.ndarray, points: np.ndarray, means: np.ndarray | None = None
) -> Iterator[np.ndarray]:
    """Each point's weight after each column. The last weights average to P(factor·y ≤ bounds)."""
    rank, last = factor.shape[1], _last_columns(factor)
    y, weights = np.zeros((rank, points.shape[1])), np.ones(points.shape[1])
    for j, mean in enumerate(np.zeros(rank) if means is None else means):
        rows = np.flatnonzero(last == j)
        limits = (bounds[rows, None] - factor[rows, :j] @ y[:j]) / factor[rows, j, None] - mean
        rising = factor[rows, j] > 0
        upper = limits[rising].min(axis=0)
        side, below = 1.0, 0.0
        if not rising.all():  # mirror an interval in the upper tail, where Φ rounds to 1
            lower = np.minimum(limits[~rising].max(axis=0), upper)
            side = np.where(lower > 0, -1.0, 1.0)  # type: ignore[assignment]
            below, upper = (
                ndtr(np.minimum(side * lower, side * upper)),
                np.maximum(side * lower, side * upper),
            )
        mass = ndtr(upper) - below
        weights = weights * mass
        if j < rank - 1:
            y[j] = mean + side * ndtri(below + points[j] * mass).clip(-38, 38)
            if mean:
                weights *= np.exp(mean * (mean / 2 - y[j]))
        yield weights
