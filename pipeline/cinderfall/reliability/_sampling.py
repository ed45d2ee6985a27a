"""Monte Carlo and importance sampling. Every case of a batch sees the same random numbers."""

import warnings
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import betaincinv, logsumexp, ndtri

from cinderfall.reliability._errors import ReliabilityError, ReliabilityWarning
from cinderfall.reliability._form import form
from cinderfall.reliability._problem import LimitState, Parameters, Problem
from cinderfall.reliability._results import FormResult, SamplingResult
from cinderfall.reliability._variables import Variables
from cinderfall_layers.language.text import Text

_POINTS_A_CALL = 100_000


def _draws(problem: Problem, n_samples: int, seed: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Blocks of sample numbers and their standard normal points, small enough for any batch."""
    if n_samples < 2:
        raise ReliabilityError(
            Text("n_samples cannot be {n_samples}.", n_samples=n_samples), Text("Give at least 2.")
        )
    rng, size = np.random.default_rng(seed), max(1, _POINTS_A_CALL // max(1, problem.n_cases))
    for first in range(0, n_samples, size):
        numbers = np.arange(first, min(first + size, n_samples))
        yield numbers, rng.standard_normal((len(numbers), problem.n))


def _fails(problem: Problem, u: np.ndarray) -> np.ndarray:
    """Whether each of (samples, cases, variables) fails. An infinite margin still has a sign; NaN has none."""
    g = problem.at(u.reshape(-1, problem.n), np.tile(np.arange(problem.n_cases), len(u)))
    return (problem.require_numbers(np.sign(g), "Sampling") <= 0).reshape(len(u), -1)


def _result(
    problem: Problem, p: np.ndarray, spread: Sequence[np.ndarray], failures: np.ndarray, n_samples: int
) -> SamplingResult:
    if unseen := np.count_nonzero(failures == 0):
        message = (
            f"None of {n_samples:,} samples failed in {unseen:,} of {problem.n_cases:,} cases: "
            "p_fail there is too small for these samples to show, not zero."
        )
        warnings.warn(message, ReliabilityWarning, stacklevel=3)
    p_fail, beta, error, lower, upper, count = map(problem.shaped, (p, -ndtri(p), *spread, failures))
    return SamplingResult(p_fail, beta, error, lower, upper, count, n_samples)


def monte_carlo(
    limit_state: LimitState,
    variables: Variables,
    parameters: Parameters = None,
    *,
    n_samples: int = 100_000,
    seed: int = 0,
) -> SamplingResult:
    """The share of random samples that fail, with Clopper and Pearson's exact interval.

    It makes no approximation, and needs about 100 / p_fail samples for an error of 10 %.
    """
    problem, n = Problem(limit_state, variables, parameters), int(n_samples)
    k = np.zeros(problem.n_cases, dtype=np.int64)
    for _, u in _draws(problem, n, seed):
        k += _fails(problem, np.repeat(u[:, None], problem.n_cases, axis=1)).sum(axis=0)
    p = k / n
    lower = np.where(k > 0, betaincinv(k, n - k + 1, 0.025), 0.0)
    upper = np.where(k < n, betaincinv(k + 1, n - k, 0.975), 1.0)
    return _result(problem, p, (np.sqrt(p * (1 - p) / n), lower, upper), k, n)


def importance_sampling(
    limit_state: LimitState,
    variables: Variables,
    parameters: Parameters = None,
    *,
    around: FormResult | Sequence[FormResult] | None = None,
    n_samples: int = 10_000,
    seed: int = 0,
) -> SamplingResult:
    """Sampling about the design point, whose cost hardly grows as the probability falls.

    ``around`` is a FORM result for the same variables (found here if not given), or one for each way of
    failing: a way that has no centre near it is missed. Where the medians already fail, the safe domain
    is the rare one and is sampled instead.
    """
    problem, n = Problem(limit_state, variables, parameters), int(n_samples)
    found = form(limit_state, variables, parameters) if around is None else around
    found = [found] if isinstance(found, FormResult) else list(found)
    if not found or not all(
        np.all(f.converged) and f.alpha.shape == (*problem.shape, problem.n) for f in found
    ):
        raise ReliabilityError(
            Text("around does not fit this problem."), Text("Give converged FORM results of the same cases.")
        )
    betas = np.array([np.ravel(f.beta) for f in found])
    centres = betas[..., None] * np.array([f.alpha.reshape(-1, problem.n) for f in found])
    inverted = (betas < 0).all(axis=0) & (len(found) == 1)
    if len(found) > 1:
        centres[betas < 0] = 0
    log_shares = np.log(np.maximum(np.bincount(np.arange(n) % len(found), minlength=len(found)), 1e-300) / n)
    total, squares = np.zeros((2, problem.n_cases))
    failures = np.zeros(problem.n_cases, dtype=np.int64)
    for numbers, draw in _draws(problem, n, seed):
        u = draw[:, None] + centres[numbers % len(found)]
        ratios = np.einsum("sci,kci->sck", u, centres) - (centres**2).sum(axis=2).T / 2 + log_shares
        fails = _fails(problem, u)
        weights = np.exp(-logsumexp(ratios, axis=2)) * (fails != inverted)
        total, squares = total + weights.sum(axis=0), squares + (weights**2).sum(axis=0)
        failures += fails.sum(axis=0)
    error = np.sqrt(np.maximum(squares / n - (total / n) ** 2, 0) / (n - 1))
    p = np.clip(np.where(inverted, 1 - total / n, total / n), 0, 1)
    upper = np.where(failures > 0, np.minimum(p + 1.96 * error, 1), np.nan)
    return _result(problem, p, (error, np.maximum(p - 1.96 * error, 0), upper), failures, n)
