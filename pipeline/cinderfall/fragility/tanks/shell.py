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
        refined = [np.zeros(1)]
        for below, course in pairwise(nodes):
            shares = np.linspace(0, len(course), max(round(len(course) * refinement), 1) + 1)[1:]
            refined.append(np.interp(shares, np.arange(len(course) + 1), np.append(below[-1], course)))
        z = np.concatenate(refined)
        return cls(tank.radius_m, z, courses[np.searchsorted(joints, (z[1:] + z[:-1]) / 2) - 1])

    @cached_property
    def n_unknowns(self) -> int:
        return _PER_ELEMENT * len(self.thickness_m)

    def element_at(self, z: np.ndarray) -> np.ndarray:
        return np.clip(np.searchsorted(self.nodes_m, z, side="right") - 1, 0, len(self.thickness_m) - 1)

    def _local(self, name: str, z: np.ndarray, derivative: int = 0) -> np.ndarray:
        """U, V or W, or a derivative of it, at each height for each of its element's twelve unknowns."""
        slots, shapes = _FIELDS[name]
        element = self.element_at(z)
        length = np.diff(self.nodes_m)[element]
        along = (z - self.nodes_m[element]) / length
        values = polynomial.polyval(along, polynomial.polyder(shapes.T, derivative)) / length**derivative
        if name == "W":
            values[1::2] *= length
        local = np.zeros((len(z), _PER_ELEMENT + _PER_NODE))
        local[:, slots] = values.T
        return local

    def _spread(self, local: np.ndarray, element: np.ndarray) -> sparse.csr_array:
        """Rows over one element's unknowns, as rows over the wall's."""
        width = local.shape[1]
        columns = _PER_ELEMENT * element[:, None] + np.arange(width)
        entries = (local.ravel(), columns.ravel(), width * np.arange(len(local) + 1))
        return sparse.csr_array(entries, (len(local), self.n_unknowns + _PER_NODE))[:, _PER_NODE:]

    def field(self, name: str, z: np.ndarray) -> sparse.csr_array:
        """The matrix that takes the unknowns to U, V or W at each height."""
        matrix = self._spread(self._local(name, z), self.element_at(z))
        matrix.eliminate_zeros()
        return matrix

    def _strains(self, z: np.ndarray, n: int) -> tuple[np.ndarray, np.ndarray]:
        """(εz, εθ, γ) and (κz, κθ, 2κzθ), each by height and unknown of the element."""
        u, v, w, du, dv, dw = (self._local(name, z, derivative) for derivative in (0, 1) for name in "UVW")
        r = self.radius_m
        twist = (2 * n * dw + 1.5 * dv + n * u / (2 * r)) / r
        stretch = np.array([du, (n * v + w) / r, dv - n * u / r])
        return stretch, np.array([-self._local("W", z, 2), (n * v + n**2 * w) / r**2, twist])

    @cached_property
    def _quadrature(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Heights, weights and thicknesses. Four points an element are exact for products of cubics."""
        return *gauss_points(self.nodes_m, 4), np.repeat(self.thickness_m, 4)

    def _assemble(self, left: np.ndarray, right: np.ndarray) -> sparse.csc_array:
        """The sum of left·right over components and quadrature points, for each pair of unknowns."""
        n_elements, width = len(self.thickness_m), left.shape[-1]
        matrices = np.einsum(
            "iepa,iepb->eab", *(side.reshape(-1, n_elements, 4, width) for side in (left, right))
        )
        element, row, column = np.indices(matrices.shape).reshape(3, -1)
        places = (_PER_ELEMENT * element + row, _PER_ELEMENT * element + column)
        return sparse.csc_array((matrices.ravel(), places))[_PER_NODE:, _PER_NODE:]

    def stiffness(self, n: int, elasticity: np.ndarray) -> sparse.csc_array:
        z, weights, t = self._quadrature
        strains = np.array(self._strains(z, n))
        forces = (
            np.einsum("ij,kjpa->kipa", elasticity, strains) * (weights * [t, t**3 / 12])[:, None, :, None]
        )
        return self._assemble(strains, forces)

    def mass(self, density: float) -> sparse.csc_array:
        z, weights, t = self._quadrature
        motion = np.array([self._local(name, z) for name in "UVW"])
        return self._assemble(motion, motion * (density * weights * t)[:, None])

    def body_load(self, name: str, per_m3: float) -> np.ndarray:
        """The load of a force on each cubic metre of steel, in the direction of U, V or W."""
        z, weights, t = self._quadrature
        return self.field(name, z).T @ (per_m3 * weights * t)

    def stress(self, z: np.ndarray, n: int, elasticity: np.ndarray, shapes: np.ndarray) -> np.ndarray:
        """Axial, hoop and shear stress of the mid-surface, as (3, columns of ``shapes``, heights)."""
        stretch = self._spread(np.concatenate(self._strains(z, n)[0]), np.tile(self.element_at(z), 3))
        return np.einsum("ij,jzm->imz", elasticity, (stretch @ shapes).reshape(3, len(z), -1))


def plane_stress(modulus: float, poisson_ratio: float) -> np.ndarray:
    nu = poisson_ratio
    return modulus / (1 - nu**2) * np.array([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]])
