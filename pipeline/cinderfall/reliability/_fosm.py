"""The mean-value first-order second-moment method."""

import numpy as np
from scipy.special import ndtr

from cinderfall.reliability._errors import ReliabilityError
from cinderfall.reliability._problem import LimitState, Parameters, Problem
from cinderfall.reliability._results import Estimate
from cinderfall.reliability._variables import Variables
from cinderfall_layers.language.text import Text


def fosm(
    limit_state: LimitState, variables: Variables, parameters: Parameters = None, *, step: float = 1e-4
) -> Estimate:
    """β = g(means) / σ_g, with σ_g from central differences of ``step`` standard deviations.

    Only means, standard deviations and correlations count. It is exact for a linear limit state of normal
    variables; otherwise it depends on how the limit state is written, and ``form`` is better.
    """
    problem = Problem(limit_state, variables, parameters)
    k = len(problem.used)
    moves = np.vstack([np.zeros(k), np.eye(k), -np.eye(k)]) * step
    x = {}
    for column, i in enumerate(problem.used):
        mean, std = problem.flat(problem.marginals[i].mean), problem.flat(problem.marginals[i].std)
        if not np.isfinite(mean + std).all():
            raise ReliabilityError(
                Text("{names} has no finite mean and variance.", names=problem.names[i]),
                Text("Use form instead."),
            )
        x[i] = (mean + moves[:, column, None] * std).ravel()
    cases = np.tile(np.arange(problem.n_cases), len(moves))
    g = problem.require_numbers(problem.call(x, cases), "FOSM").reshape(len(moves), -1)
    slopes = (g[1 : k + 1] - g[k + 1 :]) / (2 * step)
    correlation = variables.correlation[np.ix_(problem.used, problem.used)]
    spread = np.sqrt(np.einsum("ic,ij,jc->c", slopes, correlation, slopes))
    if not spread.all():
        raise ReliabilityError(
            Text("The limit state has no slope at the means."), Text("Use form with a start, or sample.")
        )
    return Estimate(problem.shaped(ndtr(-g[0] / spread)), problem.shaped(g[0] / spread))
