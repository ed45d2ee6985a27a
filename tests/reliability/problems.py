"""Standard problems of the reliability literature, written once for this engine and for OpenTURNS."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from cinderfall.reliability import Gumbel, Lognormal, Normal, Uniform, Variables, Weibull

_FUNCTIONS = {"sqrt": np.sqrt, "sin": np.sin, "exp": np.exp, "abs": np.abs, "log": np.log}


@dataclass
class Case:
    formula: str
    marginals: dict
    correlation: object = 0.0

    @property
    def variables(self):
        return Variables(self.marginals, self.correlation)

    def limit_state(self, **values):
        return eval(self.formula.replace("^", "**"), _FUNCTIONS | values)


def standard(n):
    return {f"x{i}": Normal(0, 1) for i in range(1, n + 1)}


MOMENTS = [f"M{i}" for i in range(1, 11)]
PROBLEMS = {
    "frame": Case(
        "M3 + M5 + M6 + M8 - 250 * (d1 + d2)",
        dict.fromkeys(MOMENTS, Lognormal(2.531e5, cov=0.2))
        | dict.fromkeys(["d1", "d2"], Normal(1500, cov=0.1)),
        {(a, b): 0.3 for a in MOMENTS for b in MOMENTS if a < b},
    ),
    "axial bar": Case("R - F / 314.159", {"R": Lognormal(300, 30), "F": Normal(75_000, 5000)}),
    "convex": Case("2.5 - (x1 + x2) / sqrt(2) + 0.1 * (x1 - x2)^2", standard(2)),
    "concave": Case("5 - x2 - 0.5 * (x1 - 0.1)^2", standard(2)),
    "cubic": Case("x1^3 + x2^3 - 18", {"x1": Normal(10, 5), "x2": Normal(9.9, 5)}),
    "mixed cubic": Case("x1^3 + x1^2 * x2 + x2^3 - 18", {"x1": Normal(10, 5), "x2": Normal(9.9, 5)}),
    "quartic": Case("x1^4 + 2 * x2^4 - 20", {"x1": Normal(10, 5), "x2": Normal(10, 5)}),
    "exponential": Case("exp(0.4 * (x1 + 2) + 6.2) - exp(0.3 * x2 + 5) - 200", standard(2)),
    "soft maximum": Case("log(exp(1 + x1 - x2) + exp(5 - 5 * x1 - x2))", standard(2)),
    "sine": Case(
        "2 + sin(2.5 * x1) - (x1^2 + 4) * (x2 - 1) / 20", {"x1": Normal(1.5, 1), "x2": Normal(2.5, 1)}
    ),
    "oscillator": Case(
        "3 * r - abs(2 * F / (c1 + c2) * sin(sqrt((c1 + c2) / m) * t / 2))",
        {"m": Normal(1, 0.05), "c1": Normal(1, 0.1), "c2": Normal(0.1, 0.01), "r": Normal(0.5, 0.05)}
        | {"F": Normal(1, 0.2), "t": Normal(1, 0.2)},
    ),
    "shaft": Case(
        "s - 32 / (3.14159265 * d^3) * sqrt(F^2 * L^2 / 16 + T^2)",
        {"s": Uniform(70, 80), "d": Normal(39, 0.1), "F": Gumbel(1500, 350), "L": Normal(400, 0.1)}
        | {"T": Normal(250_000, 35_000)},
    ),
    "short column": Case(
        "1 - 4 * M / (8.668 * 25^2 * Y) - (P / (8.668 * 25 * Y))^2",
        {"P": Normal(500, 100), "M": Normal(2000, 400), "Y": Lognormal(5, 0.5)},
        {("P", "M"): 0.5},
    ),
    "weibull and gamma": Case(
        "R - S * Q", {"R": Weibull(30, 4), "S": stats.gamma(9, scale=1), "Q": Gumbel(1, 0.15)}
    ),
    "failed at the mean": Case("R - S^2", {"R": Lognormal(6, 1.5), "S": Gumbel(3, 0.4)}),
}


def openturns_event(case):
    """The failure event and the mean point. Only lognormal pairs and normal pairs may be correlated."""
    import openturns as ot

    def marginal(m):
        if isinstance(m, Uniform):
            return ot.Uniform(m.lower, m.upper)
        if isinstance(m, Normal):
            return ot.Normal(m.mean, m.std)
        by_moments = {Lognormal: ot.LogNormalMuSigma, Gumbel: ot.GumbelMuSigma, Weibull: ot.WeibullMinMuSigma}
        return (
            by_moments[type(m)](m.mean, m.std).getDistribution()
            if type(m) in by_moments
            else ot.Gamma(*m.args, 1)
        )

    given, matrix = list(case.marginals.values()), case.variables.correlation.copy()
    for i, j in zip(*np.nonzero(matrix), strict=True):
        if isinstance(given[i], Lognormal) and i != j:
            spread = (given[i].std / given[i].mean) ** 2
            matrix[i, j] = np.log1p(matrix[i, j] * spread) / np.log1p(spread)
    copula = ot.NormalCopula(ot.CorrelationMatrix(matrix.tolist()))
    joint = ot.JointDistribution([marginal(m) for m in given], copula)
    margin = ot.CompositeRandomVector(
        ot.SymbolicFunction(list(case.marginals), [case.formula]), ot.RandomVector(joint)
    )
    return ot.ThresholdEvent(margin, ot.Less(), 0.0), joint.getMean()
