"""The first-order reliability method, for many cases at once.

The design point, min ½|u|² subject to G(u) = 0, is found by sequential quadratic programming. The first
step is Hasofer–Lind–Rackwitz–Fiessler's; later ones use a damped BFGS estimate of the Lagrangian's
curvature, which stops that method's zigzag on curved surfaces. Steps are halved until the merit
½|u|² + c·|G| falls.
"""

import warnings
from collections import Counter
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from cinderfall.reliability._errors import ReliabilityError, ReliabilityWarning
from cinderfall.reliability._problem import NOT_A_NUMBER, LimitState, Parameters, Problem
from cinderfall.reliability._results import FormResult
from cinderfall.reliability._variables import Variables
from cinderfall_layers.language.text import Text, listed

_LONGEST_STEP = 6.0
_HALVINGS = 12
_ASKEW = 0.03
_FLAT = Text("the limit state has no slope (try another start or a larger step)")


def _dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.einsum("ci,ci->c", a, b)


def _times(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    return np.einsum("cij,cj->ci", matrices, vectors)


def _line_search(
    problem: Problem,
    cases: np.ndarray,
    u: np.ndarray,
    g: np.ndarray,
    d: np.ndarray,
    weight: np.ndarray,
    step: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The share of each step ``d`` to take, G there, and whether G was undefined somewhere on the way."""
    length = np.sqrt(_dot(d, d))
    share = _LONGEST_STEP / np.maximum(length, _LONGEST_STEP)
    merit, slope = _dot(u, u) / 2 + weight * np.abs(g), _dot(u, d) - weight * np.abs(g)
    found, undefined, todo = g.copy(), np.zeros(len(g), dtype=bool), np.arange(len(g))
    for halving in range(_HALVINGS):
        share[todo] /= 2 if halving else 1
        trial = u[todo] + share[todo, None] * d[todo]
        found[todo] = problem.at(trial, cases[todo])
        defined = np.isfinite(found[todo])
        undefined[todo] |= ~defined
        gain = merit[todo] - _dot(trial, trial) / 2 - weight[todo] * np.abs(found[todo])
        # Within a few difference steps the gradient is too rough to promise a fall in merit.
        good = (gain >= -1e-4 * share[todo] * slope[todo]) | (share[todo] * length[todo] <= 3 * step)
        if not len(todo := todo[~(good & defined)]):
            break
    return share, found, undefined


def _bfgs(inverse: np.ndarray, s: np.ndarray, y: np.ndarray, expected: np.ndarray) -> None:
    """Update the inverse Hessians in place. Powell's damping towards ``expected`` = B·s keeps them definite."""
    sy, sbs = _dot(s, y), _dot(s, expected)
    mix = np.where(sy < 0.2 * sbs, 0.8 * sbs / (sbs - sy), 1.0)[:, None]
    y = mix * y + (1 - mix) * expected
    rho = np.nan_to_num(1 / _dot(s, y), posinf=0, neginf=0)
    hy = _times(inverse, y)
    v = (rho * (1 + rho * _dot(y, hy)) / 2)[:, None] * s - rho[:, None] * hy
    inverse += np.stack([s, v], axis=2) @ np.stack([v, s], axis=1)


class Search:
    """The design points of a problem: ``beta``, ``alpha`` and ``slope`` = |∇G|, NaN where ``message`` says why."""

    def __init__(
        self, problem: Problem, u: np.ndarray, step: float, tolerance: float, max_iterations: int
    ) -> None:
        size = problem.n_cases
        self.beta, self.slope = np.full((2, size), np.nan)
        self.alpha = np.full((size, problem.n), np.nan)
        self.iterations, self.undefined = np.zeros(size, dtype=int), np.zeros(size, dtype=bool)
        self.message = np.full(
            size,
            Text("no design point was found in {max_iterations} iterations", max_iterations=max_iterations),
            dtype=object,
        )

        cases = np.arange(size)
        g = problem.at(u, cases)
        gradient = problem.gradient(u, g, cases, step)
        inverse = np.tile(np.eye(problem.n), (size, 1, 1))
        for iteration in range(max_iterations + 1):
            self.iterations[cases] = iteration
            if not (going := self._settle(cases, u, g, gradient, tolerance)).all():
                cases, u, g, gradient, inverse = (a[going] for a in (cases, u, g, gradient, inverse))
            if not len(cases) or iteration == max_iterations:
                break
            with np.errstate(all="ignore"):
                towards = _times(inverse, gradient)
                multiplier = (g - _dot(towards, u)) / _dot(towards, gradient)
                d = -_times(inverse, u) - multiplier[:, None] * towards
            share, g, undefined = _line_search(problem, cases, u, g, d, 1.5 * np.abs(multiplier), step)
            self.undefined[cases] |= undefined
            s, expected = share[:, None] * d, -share[:, None] * (u + multiplier[:, None] * gradient)
            u, before = u + s, gradient
            gradient = problem.gradient(u, g, cases, step)
            with np.errstate(all="ignore"):
                _bfgs(inverse, s, s + multiplier[:, None] * (gradient - before), expected)
            # Far from the surface, or after a step that was cut hard, the estimate misleads: start it afresh.
            inverse[(share < 0.1) | ~np.isfinite(inverse[:, 0, 0])] = np.eye(problem.n)
        self.message[self.undefined & np.isnan(self.beta)] = NOT_A_NUMBER

    def _settle(
        self, cases: np.ndarray, u: np.ndarray, g: np.ndarray, gradient: np.ndarray, tolerance: float
    ) -> np.ndarray:
        """Record the cases that are on the surface and on its normal, or beyond help. True for the rest."""
        with np.errstate(all="ignore"):
            slope = np.sqrt(_dot(gradient, gradient))
            alpha = -gradient / slope[:, None]
            along, gap = _dot(alpha, u), g / slope
            aside = np.linalg.norm(u - along[:, None] * alpha, axis=1)
        done = (np.abs(gap) <= tolerance) & (aside <= tolerance * np.maximum(1, np.abs(along)))
        flat, undefined = slope == 0, ~np.isfinite(slope)
        done &= ~undefined
        for mask, message in ((done, ""), (flat, _FLAT), (undefined, NOT_A_NUMBER)):
            self.message[cases[mask]] = message
        found = cases[done]
        self.beta[found], self.alpha[found], self.slope[found] = (along + gap)[done], alpha[done], slope[done]
        return ~(done | flat | undefined)


def _report(search: Search, strict: bool) -> None:
    failed = np.flatnonzero(np.isnan(search.beta))
    if len(failed):
        reasons = listed(Counter(search.message[failed]), "; ")
        cause = Text("FORM did not converge: {reasons}.", reasons=reasons)
        if (n := len(search.beta)) > 1:
            first = failed[0]
            cause = Text(
                "FORM did not converge in {n_failed:,} of {n:,} cases, the first being number {first}: {reasons}.",
                n_failed=len(failed),
                n=n,
                first=first,
                reasons=reasons,
            )
        if strict:
            raise ReliabilityError(
                cause,
                Text(
                    "Check that failure is possible. Try another start, or for a noisy limit state a larger step and "
                    "tolerance; or use monte_carlo. With strict=False such cases are NaN."
                ),
            )
        warnings.warn(f"{cause} Their results are NaN.", ReliabilityWarning, stacklevel=4)
    elif search.undefined.any():
        message = f"FORM converged, but on the way {NOT_A_NUMBER}; the result ignores that region."
        warnings.warn(message, ReliabilityWarning, stacklevel=4)


def solve(
    problem: Problem,
    start: Mapping[str, ArrayLike] | None,
    step: float,
    tolerance: float,
    max_iterations: int,
    strict: bool,
) -> tuple[FormResult, Search]:
    if not (step > 0 and tolerance > 0 and max_iterations >= 0):
        raise ReliabilityError(
            Text("step, tolerance or max_iterations is not positive."), Text("Give values above zero.")
        )
    # From the origin itself a symmetric problem of several variables can lead straight to a saddle, and stay there.
    askew = _ASKEW * np.sin(1 + 2.4 * np.arange(problem.n)) * (len(problem.used) > 1)
    first = problem.standard(start) if start else np.tile(askew, (problem.n_cases, 1))
    search = Search(problem, first, step, tolerance, max_iterations)
    _report(search, strict)
    cases = np.arange(problem.n_cases)
    z = problem.correlated(search.beta[:, None] * search.alpha, cases)
    shares = np.einsum("...i,...ij->...j", search.alpha, np.linalg.inv(problem.factor)) ** 2
    shares /= shares.sum(axis=1, keepdims=True)
    named = list(enumerate(problem.names))
    result = FormResult(
        p_fail=problem.shaped(ndtr(-search.beta)),
        beta=problem.shaped(search.beta),
        alpha=problem.shaped(search.alpha),
        design_point={k: problem.shaped(problem.physical(i, z[:, i], cases)) for i, k in named},
        importance={k: problem.shaped(shares[:, i]) for i, k in named},
        converged=problem.shaped(~np.isnan(search.beta)),
        message=problem.shaped(search.message),
        n_iterations=problem.shaped(search.iterations),
        n_evaluations=problem.n_evaluations,
    )
    return result, search


def form(
    limit_state: LimitState,
    variables: Variables,
    parameters: Parameters = None,
    *,
    start: Mapping[str, ArrayLike] | None = None,
    step: float = 1e-6,
    tolerance: float = 1e-4,
    max_iterations: int = 100,
    strict: bool = True,
) -> FormResult:
    """The probability that ``limit_state`` is zero or less, from its tangent plane at the design point.

    ``limit_state`` takes the variables and ``parameters`` that it needs by name, each as a 1-D array of
    points, and returns one value a point. Arrays in the marginals or ``parameters`` make a batch.
    The search is local: it begins next to the medians, or at the physical values in ``start``. ``step`` (of the
    forward differences) and ``tolerance`` are in standard deviations. A case that does not converge raises
    ``ReliabilityError`` or, with ``strict=False``, warns and is NaN.

    >>> variables = Variables({"R": Normal(200, 30), "S": Normal(100, 40)})
    >>> round(form(lambda R, S: R - S, variables).beta, 4)
    2.0
    """
    return solve(Problem(limit_state, variables, parameters), start, step, tolerance, max_iterations, strict)[
        0
    ]
