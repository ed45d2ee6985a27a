"""FORM around a 3-D CalculiX model of a tank's wall: ``python examples/calculix/run.py``.

The wall fails when its hoop stress reaches the yield strength. Well above the base that stress is
ρ·g·depth·R/t, so with lognormal variables the exact reliability index is known and can be compared.
"""

from pathlib import Path

import numpy as np

from cinderfall.reliability import FormResult, Lognormal, Variables, form
from cinderfall.reliability.external import ExternalModel, calculix_table

RADIUS_M, HEIGHT_M, FILL_M, GRAVITY = 12.5, 15.0, 13.5, 9.81
ROUND, UP = 10, 30  # elements
GAUGE = 5  # the element, counted from the base, whose stress is read
VARIABLES = {
    "yield_mpa": Lognormal(248.21, cov=0.07),
    "density": Lognormal(1000, cov=0.05),
    "thickness_m": Lognormal(0.008, cov=0.06),
}


def mesh(radius_m: float, height_m: float, n_round: int, n_up: int) -> str:
    """Eight-node shells from the x axis to the y axis, with outward normals, numbered up each strip."""
    number = np.arange(1, (2 * n_round + 1) * (2 * n_up + 1) + 1).reshape(2 * n_round + 1, -1)
    lines = ["*NODE"]
    for (i, j), node in np.ndenumerate(number):
        angle = np.pi / 4 * i / n_round
        if not (i % 2 and j % 2):
            x, y, z = radius_m * np.cos(angle), radius_m * np.sin(angle), height_m * j / (2 * n_up)
            lines.append(f"{node}, {x:.9f}, {y:.9f}, {z:.9f}")
    lines.append("*ELEMENT, TYPE=S8R, ELSET=WALL")
    across, above = np.array([(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]).T
    for element, (i, j) in enumerate(np.ndindex(n_round, n_up), 1):
        lines.append(", ".join(map(str, [element, *number[2 * i + across, 2 * j + above]])))
    for name, nodes in {"BASE": number[:, 0], "ON_X": number[0, 1:], "ON_Y": number[-1, 1:]}.items():
        lines += [f"*NSET, NSET={name}", *map(str, nodes)]
    return "\n".join([*lines, "*ELSET, ELSET=STRIP, GENERATE", f"1, {n_up}", ""])


def centres_m(n_up: int) -> np.ndarray:
    return (np.arange(n_up) + 0.5) * HEIGHT_M / n_up


def support_files(n_round: int, n_up: int) -> dict[str, str]:
    pressures = np.tile(GRAVITY * np.maximum(FILL_M - centres_m(n_up), 0), n_round)
    loads = "".join(f"{element}, P, {pressure:.6f}\n" for element, pressure in enumerate(pressures, 1))
    return {"mesh.inp": mesh(RADIUS_M, HEIGHT_M, n_round, n_up), "pressure.inp": loads}


def hoop_stress_mpa(text: str, element: int = GAUGE) -> float:
    """The trace of the element's mean stress: nothing pulls along the axis, and bending averages out."""
    table = calculix_table(text, "stresses")  # element, integration point, sxx, syy, szz, ...
    return table[table[:, 0] == element, 2:5].sum(axis=1).mean() / 1e6


def exact_beta() -> float:
    strength, density, thickness = VARIABLES.values()
    variances = [np.log1p((law.std / law.mean) ** 2) for law in (strength, density, thickness)]
    depth_m = FILL_M - centres_m(UP)[GAUGE - 1]
    safety = strength.mean * 1e6 * thickness.mean / (density.mean * GRAVITY * depth_m * RADIUS_M)
    return (np.log(safety) - np.dot([1, -1, 1], variances) / 2) / np.sqrt(sum(variances))


def analyse() -> tuple[FormResult, ExternalModel]:
    template = Path(__file__).with_name("wall.inp")
    stress = ExternalModel(
        template, ["ccx", "-i", "job"], hoop_stress_mpa, files=support_files(ROUND, UP), timeout_s=120
    )

    def margin(yield_mpa: np.ndarray, density: np.ndarray, thickness_m: np.ndarray) -> np.ndarray:
        return yield_mpa - stress(density=density, thickness_m=thickness_m)

    # CalculiX prints seven digits, so the differences need a far longer step than the default.
    return form(margin, Variables(VARIABLES), step=0.02, tolerance=0.01), stress


if __name__ == "__main__":
    result, model = analyse()
    print(
        f"FORM through CalculiX: beta = {result.beta:.4f}, Pf = {result.p_fail:.5f}, {model.n_solves} new solves"
    )
    print(f"Closed form:           beta = {exact_beta():.4f}")
