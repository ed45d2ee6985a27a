"""A greenhouse as a row of like frames in series (Lee et al. 2022, eq. 19 to 22).

The house survives with the probability Φ(β)^m, where m, from 1 to the number of frames, counts how many
independent frames the row is worth. m changes slowly with β, so it is computed on a coarse grid and
interpolated, which serves a million houses as cheaply as one.
"""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline
from scipy.special import log_ndtr, logsumexp

from cinderfall.reliability._orthant import lattice, running_weights
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text

_BETA = np.linspace(-4.0, 9.0, 27)  # beyond either end m is held, and Pf is over 0.9999 or under 1e-15
_NODES = np.linspace(-12.0, 12.0, 241)
_POINTS = 2048
_CORRELATION = {"rigid": 1.0, "hinged": 0.0}


def _log_survival_constant(n_frames: np.ndarray, rho: float) -> np.ndarray:
    """ln Φn(β, ρ) on the grid, as (β, n).

    Each frame is √ρ·common + √(1 − ρ)·own. Of the common part and the largest own part, one is integrated
    in closed form and the other, whichever leaves the smoother integrand, by the trapezoid rule.
    """
    log_weight = np.log((_NODES[1] - _NODES[0]) / np.sqrt(2 * np.pi)) - _NODES**2 / 2
    summed, closed = np.sqrt(sorted([rho, 1 - rho]))
    power = n = n_frames[:, None]
    if rho > 0.5:  # sum over the largest own part instead of the common one
        power = np.ones((1, 1))
        log_weight = log_weight + np.log(n) + (n - 1) * log_ndtr(_NODES)
    table = np.empty((len(_BETA), len(n_frames)))
    for row, beta in enumerate(_BETA):
        log_safe = power * log_ndtr((beta - summed * _NODES) / closed)
        p_fail = -(np.exp(log_weight) * np.expm1(log_safe)).sum(axis=1)
        unlikely = np.log1p(-np.minimum(p_fail, 0.5))
        table[row] = np.where(p_fail < 0.5, unlikely, logsumexp(log_weight + log_safe, axis=1))
    return table


@cache
def _log_steps(decay_frames: int) -> np.ndarray:
    """ln P(frame k stands | those before it stand) on the grid, as (β, k), until that has settled.

    The row reads the same in both directions, so P(k is the first to fail) = P(the first frame fails and the
    next k stand). One pass along the row gives this for every k, without cancellation in the tail.
    """
    places = np.arange(3 * decay_frames + 1)
    factor = np.linalg.cholesky(np.maximum(0, 1 - np.abs(places[:, None] - places) / decay_frames))
    signs, points = np.where(places == 0, -1.0, 1.0), lattice(_POINTS, len(places))
    steps = np.empty((len(_BETA), len(places)))
    for row, beta in enumerate(_BETA):
        first = [w.mean() for w in running_weights(factor * np.outer(signs, signs), signs * beta, points)]
        stand = np.array(
            [1, *(w.mean() for w in running_weights(factor, np.full(len(places), beta), points))]
        )
        # Each of the two estimates is sharp where its own event is the rare one.
        by_failure = np.log1p(-np.minimum(first / stand[:-1], 0.9))
        steps[row] = by_failure if beta > 0 else np.diff(np.log(stand))
    return steps


def _log_survival_decaying(n_frames: np.ndarray, decay_frames: int) -> np.ndarray:
    steps = _log_steps(decay_frames)
    near = np.minimum(n_frames, steps.shape[1]).astype(int)
    return steps.cumsum(axis=1)[:, near - 1] + (n_frames - near) * steps[:, -1:]


def _worth(beta: np.ndarray, n_frames: np.ndarray, rho: float | None, decay_frames: int) -> np.ndarray:
    """m for each house."""
    column, distinct = pd.factorize(n_frames)
    if not len(distinct):
        return n_frames
    table = (
        _log_survival_decaying(distinct, decay_frames)
        if rho is None
        else _log_survival_constant(distinct, rho)
    )
    spline = CubicSpline(_BETA, np.log(table / log_ndtr(_BETA)[:, None]))
    beta = np.nan_to_num(beta).clip(_BETA[0], _BETA[-1])
    row = np.minimum((beta - _BETA[0]) / (_BETA[1] - _BETA[0]), len(_BETA) - 2).astype(int)
    offset, cell, log_worth = beta - _BETA[row], row * len(distinct) + column, np.zeros(len(beta))
    for coefficients in spline.c:
        log_worth = log_worth * offset + coefficients.ravel()[cell]
    return np.exp(log_worth).clip(1, n_frames)


def house_failure(
    frame_beta: ArrayLike, n_frames: ArrayLike, connection: str | float = "decaying", decay_frames: int = 7
) -> Any:
    """The probability that any of ``n_frames`` frames fails, each with the reliability index ``frame_beta``.

    ``connection`` is the correlation between frames k and l: ``rigid`` 1, ``hinged`` 0, a number from 0 to 1,
    or ``decaying``, max(0, 1 − |k − l|/``decay_frames``).

    >>> round(house_failure(2.1104, 6, 0.5), 4)
    0.0756
    """
    beta, n = np.broadcast_arrays(np.asarray(frame_beta, dtype=float), np.asarray(n_frames, dtype=float))
    rho = _CORRELATION.get(connection) if isinstance(connection, str) else connection
    if not (connection == "decaying" or (rho is not None and 0 <= rho <= 1)):
        raise InputError(
            Text("There is no connection {connection!r}.", connection=connection),
            Text("Give rigid, hinged, decaying, or 0 to 1."),
        )
    if not (np.all((n >= 1) & (n == np.floor(n)) & (n < np.inf)) and decay_frames >= 1):
        raise InputError(Text("A number of frames is not valid."), Text("Give whole numbers from 1."))
    if rho in (0, 1):
        worth = n if rho == 0 else np.ones(n.shape)
    else:
        worth = _worth(beta.ravel(), n.ravel(), rho, decay_frames).reshape(n.shape)
    p_fail = -np.expm1(worth * log_ndtr(beta)) + 0.0
    return p_fail if p_fail.ndim else float(p_fail)
