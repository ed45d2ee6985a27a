"""The finite-element model of one tank: its modes, and the stress that each carries."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.linalg import LinearOperator, eigsh, splu

from cinderfall.fragility.tanks.liquid import Liquid
from cinderfall.fragility.tanks.motions import Record
from cinderfall.fragility.tanks.response import Shaking, Stresses
from cinderfall.fragility.tanks.shell import Wall, plane_stress
from cinderfall.fragility.tanks.tank import GRAVITY, Analysis, Tank
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text

_EMPTY_M = 1e-3


class TankModel:
    """Harmonic 0 carries the weight of liquid and wall, and harmonic 1 the shaking.

    The dynamic stress is a sum of fixed shapes, each times the pseudo-acceleration of its mode. Modes
    above ``shell_modes`` follow the ground as if rigid. Stiffness is proportional to Young's modulus, so
    another modulus changes the shell's frequencies and nothing else.

    ``frequencies_hz`` and ``sloshing_periods_s`` are at the mean modulus. Stresses are those of the
    mid-surface in MPa, at ``heights_m``.
    """

    def __init__(self, tank: Tank, analysis: Analysis | None = None) -> None:
        self.tank = tank
        self.analysis = analysis = analysis or Analysis()
        wall = Wall.of(tank, analysis.mesh_refinement)
        elasticity = plane_stress(analysis.modulus_mpa * 1e6, analysis.poisson_ratio)
        density = analysis.steel_density
        mass, weight = wall.mass(density), wall.body_load("U", -density * GRAVITY)
        inertia = wall.body_load("W", density) - wall.body_load("V", density)
        sloshing, sloshing_loads = np.empty(0), np.empty((wall.n_unknowns, 0))
        if tank.fill_height_m >= _EMPTY_M:
            liquid = Liquid(tank, wall)
            added_mass, impulsive_load = liquid.impulsive()
            mass, weight, inertia = mass + added_mass, weight + liquid.weight(), inertia + impulsive_load
            sloshing, sloshing_loads = liquid.sloshing(analysis.sloshing_modes)

        # Sparse solvers, since the last bits of a dense one change with the number of threads.
        stiffness = wall.stiffness(1, elasticity)
        solve = splu(stiffness).solve
        static = solve(inertia)
        inverse = LinearOperator(stiffness.shape, solve, dtype=float)
        squares, shapes = eigsh(stiffness, analysis.shell_modes, mass, sigma=0, v0=static, OPinv=inverse)
        modal = shapes * np.einsum("im,i->m", shapes, inertia) / squares
        moving = np.column_stack([modal, *map(solve, sloshing_loads.T), static - modal.sum(axis=1)])
        resting = splu(wall.stiffness(0, elasticity)).solve(weight)[:, None]

        self.frequencies_hz: np.ndarray = np.sqrt(squares) / (2 * np.pi)
        self.sloshing_periods_s: np.ndarray = 2 * np.pi / sloshing
        # Each element's foot, middle and head, so that both sides of a step are looked at.
        z = (wall.nodes_m[:-1, None] + np.diff(wall.nodes_m)[:, None] * [0, 0.5, 1 - 1e-9]).ravel()
        self.heights_m: np.ndarray = z
        self.thickness_mm: np.ndarray = wall.thickness_m[wall.element_at(z)] * 1000
        self._stresses = Stresses(
            wall.stress(z, 0, elasticity, resting)[:2, 0] / 1e6,
            wall.stress(z, 1, elasticity, moving) * GRAVITY / 1e6,
        )

    @property
    def static_hoop_mpa(self) -> np.ndarray:
        return self._stresses.static[1]

    @property
    def static_stress_mpa(self) -> np.ndarray:
        """Von Mises stress at rest."""
        return self._stresses.at_rest

    def stress_up_wall_mpa(self, record: Record, pga_g: float) -> np.ndarray:
        """The peak von Mises stress over angle and time at each height, with ``record`` scaled to ``pga_g``."""
        shaking = self._shaking(record)
        return np.array([shaking.peaks(self._stresses.at(k), pga_g) for k in range(len(self.heights_m))])

    def peak_stress_mpa(
        self, record: Record, pga_g: ArrayLike, modulus_mpa: ArrayLike | None = None
    ) -> np.ndarray:
        """The peak von Mises stress over height, angle and time, by ``modulus_mpa`` and then by ``pga_g``."""
        ratios = np.divide(
            self.analysis.modulus_mpa if modulus_mpa is None else modulus_mpa, self.analysis.modulus_mpa
        )
        if not np.all(ratios > 0):
            raise InputError(Text("modulus_mpa is not above zero."), Text("Give Young's modulus in MPa."))
        return self._shaking(record).peaks(self._stresses, pga_g, ratios)

    def _shaking(self, record: Record) -> Shaking:
        return Shaking(record, self.frequencies_hz, 1 / self.sloshing_periods_s, self.analysis)
