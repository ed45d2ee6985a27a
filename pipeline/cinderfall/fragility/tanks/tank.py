"""A tank, and the settings of its analysis."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text

GRAVITY = 9.81
_LIMITS = {
    "diameter_m": (0.5, 150.0),
    "height_m": (0.5, 60.0),
    "wall_thickness_mm": (1.0, 150.0),
    "liquid_density": (300.0, 3000.0),
}
"""What a steel storage tank can measure. A value outside is most often one in another unit."""
_MOST_COURSES = 30
_LEAST_RADIUS_TO_THICKNESS = 20


def check_sizes(sizes: Mapping[str, Any]) -> None:
    """Refuse any of a tank's fields that is out of its range. Some may be absent."""
    limits = _LIMITS | {"fill_height_m": (0.0, sizes.get("height_m", _LIMITS["height_m"][1]))}
    for name, (least, most) in limits.items():
        for value in np.atleast_1d(sizes.get(name, ())):
            if not least <= value <= most:
                raise InputError(
                    Text("{key} cannot be {value:g}.", key=name, value=value),
                    Text("Give a value from {low:g} to {high:g}.", low=least, high=most),
                )


@dataclass(frozen=True)
class Tank:
    """An upright steel cylinder, anchored at its base and open at the top.

    ``wall_thickness_mm`` is one number, or one for each course from the bottom up; courses are of equal
    height. ``liquid_density`` is in kg/m³, and its default is gasoline's.
    """

    diameter_m: float
    height_m: float
    fill_height_m: float
    wall_thickness_mm: float | tuple[float, ...]
    liquid_density: float = 680.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "wall_thickness_mm", tuple(self.courses_mm.tolist()))
        for name in ("diameter_m", "height_m", "fill_height_m", "liquid_density"):
            object.__setattr__(self, name, float(getattr(self, name)))
        if not 1 <= len(self.courses_mm) <= _MOST_COURSES:
            raise InputError(
                Text("A wall cannot have {n} courses.", n=len(self.courses_mm)),
                Text("Give 1 to {most_courses} thicknesses.", most_courses=_MOST_COURSES),
            )
        check_sizes(vars(self))
        if self.courses_mm.max() / 1000 * _LEAST_RADIUS_TO_THICKNESS > self.radius_m:
            raise InputError(
                Text(
                    "A wall of {max:g} mm is too thick for a shell {diameter_m:g} m across.",
                    max=self.courses_mm.max(),
                    diameter_m=self.diameter_m,
                ),
                Text(
                    "Check the units; the radius must be at least {least_radius_to_thickness} thicknesses.",
                    least_radius_to_thickness=_LEAST_RADIUS_TO_THICKNESS,
                ),
            )

    @property
    def radius_m(self) -> float:
        return self.diameter_m / 2

    @property
    def courses_mm(self) -> np.ndarray:
        return np.atleast_1d(np.asarray(self.wall_thickness_mm, dtype=float))

    def __str__(self) -> str:
        wall = "/".join(f"{thickness:.3g}" for thickness in self.courses_mm)
        return (
            f"Ø{self.diameter_m:.4g} × {self.height_m:.4g} m, t {wall} mm, "
            f"{self.fill_height_m:.4g} m × {self.liquid_density:g} kg/m³"
        )


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """The steel and the numerical settings, named as in a scenario's ``[tanks]``, which describes them.

    The steel is that of Lee and Lee 2017, Tables 1 and 3. The rest is this project's choice.
    """

    modulus_mpa: float = 203_395.0
    modulus_cov: float = 0.03
    yield_mpa: float = 248.21
    yield_cov: float = 0.07
    poisson_ratio: float = 0.3
    steel_density: float = 7850.0
    shell_damping: float = 0.02
    sloshing_damping: float = 0.005
    shell_modes: int = 10
    sloshing_modes: int = 3
    mesh_refinement: float = 1.0
    pga_levels: int = 20
    method: str = "form"
    buckling: bool = False
    buckling_factor: float = 1.0
    buckling_cov: float = 0.1

    def __post_init__(self) -> None:
        numbers = dict(vars(self))
        if numbers.pop("method") not in ("form", "integration"):
            raise InputError(
                Text("method cannot be {method!r}.", method=self.method), Text("Choose form or integration.")
            )
        for name, value in numbers.items():
            may_be_zero = name in ("poisson_ratio", "steel_density", "sloshing_modes", "buckling")
            below = {"modulus_cov": 0.2, "poisson_ratio": 0.5, "shell_damping": 1, "sloshing_damping": 1}
            if not 0 <= value < below.get(name, np.inf) or (value == 0 and not may_be_zero):
                limit = Text(" below {limit:g}", limit=below[name]) if name in below else ""
                raise InputError(
                    Text("{key} cannot be {value:g}.", key=name, value=value),
                    Text("Give a positive number{limit}.", limit=limit),
                )
