"""The liquid's pressure on the wall, from potential flow in a cylinder with a rigid floor.

The liquid is incompressible and inviscid, and its waves are small. Its impulsive part moves with the
wall. Its sloshing is so much slower than the wall that the ground alone is taken to drive it.
"""

import numpy as np
from scipy import sparse, special

from cinderfall.fragility.tanks.shell import Wall, gauss_points
from cinderfall.fragility.tanks.tank import GRAVITY, Tank

_TERMS = 80
_POINTS_PER_PIECE = 8


class Liquid:
    """Loads and added mass for the unknowns of ``wall``."""

    def __init__(self, tank: Tank, wall: Wall) -> None:
        self._radius, self._density = tank.radius_m, tank.liquid_density
        self._depth = depth = tank.fill_height_m
        # Pieces end at the nodes, and none is longer than a wave of the last term.
        edges = np.union1d(wall.nodes_m[wall.nodes_m < depth], np.linspace(0, depth, _TERMS // 2 + 1))
        self._z, weights = gauss_points(edges, _POINTS_PER_PIECE)
        self._to_load = sparse.csr_array(wall.field("W", self._z).T @ sparse.diags_array(weights))

    def weight(self) -> np.ndarray:
        """The load of p = ρ g (H − z)."""
        return self._to_load @ (self._density * GRAVITY * (self._depth - self._z))

    def impulsive(self) -> tuple[sparse.csr_array, np.ndarray]:
        """The added mass, and the load when the whole tank accelerates at 1 m/s².

        A wall that accelerates outward by a(z) cos θ feels, with λ = (k − ½)π/H and k = 1, 2, …,
        p = −ρ (2/H) Σ I₁(λR)/(λ I₁'(λR)) cos λz ∫ a cos λz dz · cos θ.
        """
        wave = (np.arange(_TERMS) + 0.5) * np.pi / self._depth
        x = wave * self._radius
        slope = special.i0e(x) / special.i1e(x) - 1 / x
        gain = self._density * 2 / (self._depth * wave * slope)
        terms = sparse.csr_array(self._to_load @ np.cos(np.outer(self._z, wave)))
        return terms @ sparse.diags_array(gain) @ terms.T, terms @ (gain * np.sin(wave * self._depth) / wave)

    def sloshing(self, n_modes: int) -> tuple[np.ndarray, np.ndarray]:
        """Each mode's angular frequency, and its load for a pseudo-acceleration of 1 m/s².

        With J₁'(ε) = 0: ω² = ε (g/R) tanh(εH/R) and p = 2ρR/(ε² − 1) · cosh(εz/R)/cosh(εH/R) · cos θ.
        """
        root = special.jnp_zeros(1, max(n_modes, 1))[:n_modes]
        top, z = root * self._depth / self._radius, np.outer(self._z, root) / self._radius
        shape = (np.exp(z - top) + np.exp(-z - top)) / (1 + np.exp(-2 * top))
        pressure = 2 * self._density * self._radius / (root**2 - 1) * shape
        return np.sqrt(root * GRAVITY / self._radius * np.tanh(top)), self._to_load @ pressure
