"""Series and parallel systems of linearised limit states (Lee et al. 2022, eq. 17 and 18)."""

import warnings
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from cinderfall.reliability._errors import ReliabilityError, ReliabilityWarning
from cinderfall.reliability._marginals import plain
from cinderfall.reliability._orthant import lattice, running_weights, tilt, triangular
from cinderfall.reliability._results import FormResult, SystemResult
from cinderfall.reliability._variables import correlation_matrix
from cinderfall_layers.language.text import Text

Components = Sequence[FormResult] | ArrayLike
Term = tuple[np.ndarray, np.ndarray, np.ndarray | None]
"""The factor, bounds and tilt of one orthant probability."""
_SHIFTS = 8
_LIKELY = 0.4
_POINTS = (128, 512, 2048, 8192, 32768)


def _components(components: Any, correlation: ArrayLike | None) -> tuple[np.ndarray, np.ndarray]:
    """β as (..., m) and the correlations as (..., m, m)."""
    solved = [isinstance(component, FormResult) for component in components]
    if not solved or any(solved) != all(solved) or all(solved) == (correlation is not None):
        raise ReliabilityError(
            Text("The system's components are not valid."),
            Text("Give either FORM results, or reliability indices with their correlation."),
        )
    if all(solved) and len({(c.alpha.shape, *c.design_point) for c in components}) > 1:
        raise ReliabilityError(
            Text("The components differ in variables or cases."), Text("Solve each with the same Variables.")
        )
    beta = np.stack(np.broadcast_arrays(*(getattr(c, "beta", c) for c in components)), axis=-1).astype(float)
    if np.isnan(beta).any():
        raise ReliabilityError(
            Text("A component has no reliability index."), Text("Make FORM converge for every one.")
        )
    if correlation is None:
        alpha = np.stack([component.alpha for component in components], axis=-2)
        return beta, alpha @ alpha.swapaxes(-1, -2)
    matrix = correlation_matrix(correlation, len(solved))
    if (smallest := np.linalg.eigvalsh(matrix)[0]) < -1e-8:
        raise ReliabilityError(
            Text(
                "The correlation matrix is not positive semi-definite: its smallest eigenvalue is {smallest:.3g}.",
                smallest=smallest,
            ),
            Text("Weaken the correlations that contradict each other, or give them to more digits."),
        )
    return beta, np.broadcast_to(matrix, (*beta.shape, len(solved)))


def _integrate(terms: list[Term], tolerance: float, complement: bool = False) -> tuple[float, float]:
    """The terms' sum (or 1 less it) and its standard error, with more points until that is small enough."""
    for n_points in _POINTS:
        points = lattice(n_points, max(factor.shape[1] for factor, _, _ in terms), _SHIFTS)
        sums = np.zeros(_SHIFTS)
        for factor, bounds, means in terms:
            weights = deque(running_weights(factor, bounds, points, means), maxlen=1)[0]
            sums += weights.reshape(_SHIFTS, -1).mean(axis=1)
        p = float(np.clip(1 - sums.mean() if complement else sums.mean(), 0, 1))
        error = p and p * float((sums / p).std(ddof=1)) / np.sqrt(_SHIFTS)
        if error <= tolerance * p:
            break
    return p, error


def _series(beta: np.ndarray, correlation: np.ndarray, tolerance: float) -> tuple[float, float]:
    """Σ P(k fails and no likelier component does): every term is positive, so nothing cancels in the tail."""
    chances = ndtr(-beta)
    order = np.argsort(beta, kind="stable")
    order = order[chances[order] >= chances.max() * tolerance * 1e-3 / len(beta)]
    order = order[
        ~np.tril(correlation[np.ix_(order, order)] > 1 - 1e-12, -1).any(axis=1)
    ]  # twins add nothing
    if (
        chances[order].sum() > _LIKELY
    ):  # where failure is likely, 1 − P(none fails) is as sharp and is a single term
        survival: list[Term] = [(triangular(correlation[np.ix_(order, order)]), beta[order], None)]
        if _integrate(survival, 1.0, complement=True)[0] > _LIKELY:
            return _integrate(survival, tolerance, complement=True)
    terms: list[Term] = []
    for k, failing in enumerate(order):
        others = order[:k][np.argsort(-correlation[failing, order[:k]], kind="stable")]
        rows, signs = np.append(failing, others), np.append(-1.0, np.ones(k))
        terms.append(
            (triangular(correlation[np.ix_(rows, rows)] * np.outer(signs, signs)), signs * beta[rows], None)
        )
    return _integrate(terms, tolerance)


def _parallel(beta: np.ndarray, correlation: np.ndarray, tolerance: float) -> tuple[float, float]:
    order = np.argsort(-beta, kind="stable")
    factor = triangular(correlation[np.ix_(order, order)])
    return _integrate([(factor, -beta[order], tilt(factor, -beta[order]))], tolerance)


def _system(
    solve: Callable[..., tuple[float, float]],
    components: Components,
    correlation: ArrayLike | None,
    tolerance: float,
) -> SystemResult:
    beta, matrices = _components(components, correlation)
    p, error = np.empty(beta.shape[:-1]), np.empty(beta.shape[:-1])
    for case in np.ndindex(p.shape):
        p[case], error[case] = solve(beta[case].clip(-40, 40), matrices[case], tolerance)
    if np.any(rough := error > tolerance * p):
        message = (
            f"The integration stopped at a relative standard error of {np.max(error[rough] / p[rough]):.2g}."
        )
        warnings.warn(message, ReliabilityWarning, stacklevel=3)
    return SystemResult(plain(p), plain(-ndtri(p)), plain(error), matrices)


def series(
    components: Components, correlation: ArrayLike | None = None, *, tolerance: float = 1e-3
) -> SystemResult:
    """The probability that any component fails: 1 − Φm(β, R), to a relative standard error of ``tolerance``.

    ``components`` are FORM results on the same variables, so that R = α·αᵀ, or reliability indices with their
    ``correlation``: a matrix, which may be singular, or one number for every pair.

    >>> round(series([2.1104] * 6, correlation=0).p_fail, 4)
    0.1
    """
    return _system(_series, components, correlation, tolerance)


def parallel(
    components: Components, correlation: ArrayLike | None = None, *, tolerance: float = 1e-3
) -> SystemResult:
    """The probability that every component fails: Φm(−β, R). The arguments are those of ``series``.

    Each component is linearised at its own design point, not at the corner where they meet, so check a
    system of curved limit states by sampling their maximum.
    """
    return _system(_parallel, components, correlation, tolerance)
