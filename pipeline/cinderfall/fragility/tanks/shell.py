"""Ring elements of a cylindrical shell, one Fourier harmonic at a time.

For harmonic n the axial, circumferential and outward displacements are U(z) cos nθ, V(z) sin nθ and
W(z) cos nθ. Strains are those of Sanders' thin-shell theory:

    εz = U'    εθ = (nV + W)/R    γ = V' − nU/R
    κz = −W''    κθ = (nV + n²W)/R²    2κzθ = (2nW' + 3V'/2 + nU/2R)/R

W is a Hermite cubic. U and V are cubics whose slope may jump at a node, as it does where the thickness
steps. Matrices and loads leave out the factor that comes from integrating round the circle.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre, polynomial
from scipy import sparse

from cinderfall.fragility.tanks.tank import Tank

# An element's twelve unknowns: U, V, W, W' at its foot; two inner ones each for U and V; the same four at its head.
_PER_ELEMENT, _PER_NODE = 8, 4
_LINEAR_AND_BUBBLES = np.array([[1, -1, 0, 0], [0, 1, -1, 0], [0, 1, -3, 2], [0, 1, 0, 0]], dtype=float)
_HERMITE = np.array([[1, 0, -3, 2], [0, 1, -2, 1], [0, 0, 3, -2], [0, 0, -1, 1]], dtype=float)
_FIELDS = {
    "U": ([0, 4, 5, 8], _LINEAR_AND_BUBBLES),
    "V": ([1, 6, 7, 9], _LINEAR_AND_BUBBLES),
    "W": ([2, 3, 10, 11], _HERMITE),
}


def gauss_points(edges: np.ndarray, order: int) -> tuple[np.ndarray, np.ndarray]:
    """Heights and weights that integrate over each interval between ``edges``."""
    x, weights = legendre.leggauss(order)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (x + 1)).ravel(), (half * weights).ravel()


def _course_nodes(foot: float, head: float, first: float, last: float, largest: float) -> np.ndarray:
    """Nodes above ``foot`` whose spacing grows from ``first`` there and from ``last`` at ``head``."""
    z = np.linspace(foot, head, 400)
    size = np.minimum(np.minimum(first + 0.3 * (z - foot), last + 0.3 * (head - z)), largest)
    count = np.append(0, np.cumsum(np.diff(z) * 2 / (size[1:] + size[:-1])))
    return np.interp(np.linspace(0, count[-1], int(np.ceil(count[-1])) + 1)[1:], count, z)


@dataclass(frozen=True, eq=False)
class Wall:
    """The mesh. The base is clamped, so its four unknowns are left out of every vector and matrix."""

    radius_m: float
    nodes_m: np.ndarray
    thickness_m: np.ndarray

    @classmethod
    def of(cls, tank: Tank, refinement: float) -> "Wall":
        """Elements are short at the base and at steps, where bending dies out over a few √(Rt)."""
        courses = tank.courses_mm / 1000
        joints = np.linspace(0, tank.height_m, len(courses) + 1)
        steps = np.append(np.flatnonzero(np.diff(courses, prepend=0)), len(courses))
        nodes = [np.zeros(1)]
        for low, high in pairwise(steps):
            decay, largest = np.sqrt(tank.radius_m * courses[low]), tank.height_m / 16
            first, last = decay * (0.9 if low else 0.4), decay * 0.9 if high < len(courses) else largest
            nodes.append(_course_nodes(joints[low], joints[high], first, last, largest))
        coarse = np.concatenate(nodes)
        spans = np.arange(len(coarse))
        pieces = [
            np.linspace(low, high, max(round((high - low) * refinement), 1) + 1)[1:]
            for low, high in pairwise(np.cumsum([0, *map(len, nodes[1:])]))
        ]
        z = np.interp(np.concatenate([[0], *pieces]), spans, coarse)
        return cls(tank.radius_m, z, courses[np.searchsorted(joints, (z[1:] + z[:-1]) / 2) - 1])

    @cached_property
    def n_unknowns(self) -> int:
        return _PER_ELEMENT * len(self.thickness_m)

    def element_at(self, z: np.ndarray) -> np.ndarray:
        return np.clip(np.searchsorted(self.nodes_m, z, side="right") - 1, 0, len(self.thickness_m) - 1)

    def field(self, name: str, z: np.ndarray, derivative: int = 0) -> sparse.csr_array:
        """The matrix that takes the unknowns to U, V or W, or a derivative of it, at each height."""
        slots, shapes = _FIELDS[name]
        element = self.element_at(z)
        length = np.diff(self.nodes_m)[element]
        along = (z - self.nodes_m[element]) / length
        values = polynomial.polyval(along, polynomial.polyder(shapes.T, derivative)) / length**derivative
        if name == "W":
            values[1::2] *= length
        columns = _PER_ELEMENT * element[:, None] + slots
        shape = (len(z), self.n_unknowns + _PER_NODE)
        matrix = sparse.csr_array((values.T.ravel(), columns.ravel(), 4 * np.arange(len(z) + 1)), shape)
        return matrix[:, _PER_NODE:]

    def _stretch(self, z: np.ndarray, n: int) -> sparse.csr_array:
        """εz at each height, then εθ, then γ."""
        axial, round_, outward = (self.field(name, z) for name in "UVW")
        hoop, shear = (
            (n * round_ + outward) / self.radius_m,
            self.field("V", z, 1) - n / self.radius_m * axial,
        )
        return sparse.vstack([self.field("U", z, 1), hoop, shear], format="csr")

    def _curvature(self, z: np.ndarray, n: int) -> sparse.csr_array:
        axial, round_, outward = (self.field(name, z) for name in "UVW")
        hoop = (n * round_ + n**2 * outward) / self.radius_m**2
        twist = 2 * n * self.field("W", z, 1) + 1.5 * self.field("V", z, 1) + n / (2 * self.radius_m) * axial
        return sparse.vstack([-self.field("W", z, 2), hoop, twist / self.radius_m], format="csr")

    @cached_property
    def quadrature(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Heights, weights and thicknesses. Four points an element are exact for products of cubics."""
        return *gauss_points(self.nodes_m, 4), np.repeat(self.thickness_m, 4)

    def stiffness(self, n: int, elasticity: np.ndarray) -> sparse.csc_array:
        z, weights, t = self.quadrature
        stretching, bending = (
            strain.T @ sparse.kron(elasticity, sparse.diags_array(weights * section), format="csr") @ strain
            for strain, section in ((self._stretch(z, n), t), (self._curvature(z, n), t**3 / 12))
        )
        return sparse.csc_array(stretching + bending)

    def mass(self, density: float) -> sparse.csr_array:
        z, weights, t = self.quadrature
        motion = sparse.vstack([self.field(name, z) for name in "UVW"], format="csr")
        return motion.T @ sparse.diags_array(np.tile(density * weights * t, 3)) @ motion

    def body_load(self, name: str, per_m3: float) -> np.ndarray:
        """The load of a force on each cubic metre of steel, in the direction of U, V or W."""
        z, weights, t = self.quadrature
        return self.field(name, z).T @ (per_m3 * weights * t)

    def stress(self, z: np.ndarray, n: int, elasticity: np.ndarray, shapes: np.ndarray) -> np.ndarray:
        """Axial, hoop and shear stress of the mid-surface, as (3, columns of ``shapes``, heights)."""
        strain = (self._stretch(z, n) @ shapes).reshape(3, len(z), -1)
        return np.einsum("ij,jzm->imz", elasticity, strain)


def plane_stress(modulus: float, poisson_ratio: float) -> np.ndarray:
    nu = poisson_ratio
    return modulus / (1 - nu**2) * np.array([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]])
