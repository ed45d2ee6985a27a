"""The second-order reliability method."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfcx, log_ndtr, ndtr, ndtri_exp

from cinderfall.reliability._errors import ReliabilityError
from cinderfall.reliability._form import Search, solve
from cinderfall.reliability._problem import LimitState, Parameters, Problem
from cinderfall.reliability._results import SormResult
from cinderfall.reliability._variables import Variables
from cinderfall_layers.language.text import Text


def _curvatures(problem: Problem, search: Search, step: float) -> np.ndarray:
    """Eigenvalues of G's Hessian in the tangent plane over |∇G|, from central second differences."""
    m = problem.n - 1
    tangents = np.linalg.qr(search.alpha[:, :, None], mode="complete").Q[:, :, 1:]
    i, j = np.triu_indices(m)
    moves = (np.eye(m)[i] + np.eye(m)[j]) * step
    centre, cases = search.beta[:, None] * search.alpha, np.arange(problem.n_cases)
    second = np.zeros((problem.n_cases, m, m))
    middle = problem.at(centre, cases)
    for a, b, move in zip(i, j, moves, strict=True):
        points = np.concatenate([centre + tangents @ move, centre - tangents @ move])
        sides = problem.at(points, np.tile(cases, 2)).reshape(2, -1)
        second[:, a, b] = second[:, b, a] = (sides.sum(axis=0) - 2 * middle) / step**2  # Haa + 2 Hab + Hbb
    own = np.einsum("cii->ci", problem.require_numbers(second, "SORM")) / 4
    return np.linalg.eigvalsh((second - own[:, :, None] - own[:, None, :]) / 2) / search.slope[:, None]


def sorm(
    limit_state: LimitState,
    variables: Variables,
    parameters: Parameters = None,
    *,
    formula: Literal["hohenbichler", "breitung"] = "hohenbichler",
    start: Mapping[str, ArrayLike] | None = None,
    step: float = 1e-6,
    tolerance: float = 1e-4,
    max_iterations: int = 100,
) -> SormResult:
    """FORM corrected for the curvatures κ at the design point: Φ(−β)·Π(1 + ψκ)^(−1/2).

    Breitung has ψ = β; Hohenbichler's ψ = φ(β)/Φ(−β) is closer at small β. Where β is negative the formula
    is applied to the safe domain. Second differences use √``step``; the other arguments are those of ``form``.
    """
    if formula not in ("hohenbichler", "breitung"):
        raise ReliabilityError(
            Text("There is no formula {formula!r}.", formula=formula),
            Text("Choose hohenbichler or breitung."),
        )
    problem = Problem(limit_state, variables, parameters)
    first, search = solve(problem, start, step, tolerance, max_iterations, strict=True)
    curvatures = _curvatures(problem, search, np.sqrt(step))
    side, distance = np.where(search.beta < 0, -1, 1), np.abs(search.beta)
    psi = distance if formula == "breitung" else np.sqrt(2 / np.pi) / erfcx(distance / np.sqrt(2))
    with np.errstate(all="ignore"):
        log_p = log_ndtr(-distance) - np.log1p((side * psi)[:, None] * curvatures).sum(axis=1) / 2
    if not np.all(log_p < 0):
        raise ReliabilityError(
            Text(
                "SORM does not apply: the surface bends towards the origin so sharply that the point found is not "
                "the only likely way to fail, and may not be the nearest."
            ),
            Text("Try another start, or use monte_carlo."),
        )
    beta = -side * ndtri_exp(log_p)
    return SormResult(problem.shaped(ndtr(-beta)), problem.shaped(beta), problem.shaped(curvatures), first)
