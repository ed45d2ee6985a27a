"""Batched FORM against OpenTURNS on the twelve-variable rafter problem: ``python -m benchmarks.form``."""

import sys

import numpy as np
import openturns as ot

from benchmarks.common import best_time, verdict
from cinderfall.reliability import Lognormal, Normal, Variables, form

MOMENTS = [f"M{i}" for i in range(1, 11)]
DEPTHS_MM = np.linspace(1000, 2000, 10_000)
SAMPLED = slice(0, None, 500)


def ours(depth_mm: np.ndarray) -> np.ndarray:
    marginals = dict.fromkeys(MOMENTS, Lognormal(2.531e5, cov=0.2))
    marginals |= dict.fromkeys(["d1", "d2"], Normal(depth_mm, cov=0.1))
    variables = Variables(marginals, {(a, b): 0.3 for a in MOMENTS for b in MOMENTS if a < b})
    return form(lambda M3, M5, M6, M8, d1, d2: M3 + M5 + M6 + M8 - 250 * (d1 + d2), variables).beta


def theirs(depths_mm: np.ndarray) -> list[float]:
    """With a symbolic limit state, which has exact gradients, and the fastest of OpenTURNS's solvers here."""
    matrix = np.zeros((12, 12))
    matrix[:10, :10] = np.log1p(0.3 * 0.2**2) / np.log1p(0.2**2)
    np.fill_diagonal(matrix, 1)
    copula = ot.NormalCopula(ot.CorrelationMatrix(matrix.tolist()))
    moments = [ot.LogNormalMuSigma(2.531e5, 0.2 * 2.531e5).getDistribution()] * 10
    margin = ot.SymbolicFunction([*MOMENTS, "d1", "d2"], ["M3 + M5 + M6 + M8 - 250 * (d1 + d2)"])
    betas = []
    for depth in depths_mm:
        joint = ot.JointDistribution(moments + [ot.Normal(depth, 0.1 * depth)] * 2, copula)
        solver = ot.AbdoRackwitz()
        solver.setStartingPoint(joint.getMean())
        event = ot.ThresholdEvent(ot.CompositeRandomVector(margin, ot.RandomVector(joint)), ot.Less(), 0.0)
        analysis = ot.FORM(solver, event)
        analysis.run()
        betas.append(analysis.getResult().getGeneralisedReliabilityIndex())
    return betas


def main() -> bool:
    few = DEPTHS_MM[SAMPLED]
    gap = np.abs(ours(DEPTHS_MM)[SAMPLED] - theirs(few)).max()
    batch, single = (
        best_time(lambda: ours(DEPTHS_MM)) / len(DEPTHS_MM),
        best_time(lambda: theirs(few)) / len(few),
    )
    print(
        f"FORM: {batch * 1e6:.1f} µs a solve in a batch of {len(DEPTHS_MM):,}; OpenTURNS: {single * 1e3:.1f} ms"
    )
    agrees = verdict("Largest difference in beta, in thousandths", gap * 1000, at_most=1)
    return verdict("Speed-up of batched FORM", single / batch, at_least=300) and agrees


if __name__ == "__main__":
    sys.exit(not main())
