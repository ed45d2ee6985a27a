"""Settings of the tank model."""

from typing import Literal

from pydantic import Field

from cinderfall.scenario.base import File, Section


class Tanks(Section):
    records: File | None = None
    """A folder of strong-motion records. Without it, fifteen synthetic records are used."""
    record_dt_s: float | None = Field(None, gt=0, le=0.1)
    """The time step of one-column records that have it neither in a header nor in an `INDEX.csv`."""
    record_class: Literal["mean", "low", "intermediate", "high"] = "mean"
    """The PGA/PGV class whose curve is used, or the mean of the classes."""
    default_anchored: bool = True
    """Whether a tank is anchored, where its row does not say."""
    default_fill_ratio: float = Field(0.9, gt=0, le=1)
    """Depth of liquid over wall height, for a tank that gives only one of them."""
    default_liquid_density: float = Field(680.0, ge=300, le=3000)
    """Density in kg/m³ of a liquid that is not given. The default is gasoline."""
    hazus_damage_state: Literal["slight", "moderate", "extensive", "complete"] = "moderate"
    """The least damage that counts as failure of a tank on a Hazus curve."""
    modulus_mpa: float = Field(203_395.0, ge=50_000, le=300_000)
    """Mean Young's modulus of the wall."""
    modulus_cov: float = Field(0.03, gt=0, le=0.15)
    """Coefficient of variation of Young's modulus."""
    yield_mpa: float = Field(248.21, ge=50, le=1500)
    """Mean yield strength of the wall."""
    yield_cov: float = Field(0.07, ge=0.01, le=0.3)
    """Coefficient of variation of the yield strength."""
    poisson_ratio: float = Field(0.3, ge=0, lt=0.5)
    """Poisson's ratio of the wall."""
    steel_density: float = Field(7850.0, ge=1000, le=10_000)
    """Density of the wall in kg/m³."""
    shell_damping: float = Field(0.02, ge=0.002, le=0.3)
    """Damping ratio of the wall with the liquid that moves with it."""
    sloshing_damping: float = Field(0.005, gt=0, le=0.3)
    """Damping ratio of sloshing."""
    shell_modes: int = Field(10, ge=1, le=30)
    """Shell modes that are integrated in time. Higher ones follow the ground."""
    sloshing_modes: int = Field(3, ge=0, le=10)
    """Sloshing modes that are integrated in time."""
    mesh_refinement: float = Field(1.0, ge=0.5, le=8)
    """Multiplies the number of elements up the wall."""
    pga_levels: int = Field(20, ge=5, le=200)
    """The number of PGAs at which each record is analysed, from rest to certain failure."""
    method: Literal["form", "integration"] = "form"
    """FORM as in the paper, or direct integration over the same variables, which has no linearising error."""
    buckling: bool = False
    """Also fail a wall whose axial compression reaches API 650's allowable stress times `buckling_factor`."""
    buckling_factor: float = Field(1.0, gt=0, le=10)
    """Mean buckling strength over the allowable stress. 1 is on the safe side."""
    buckling_cov: float = Field(0.1, ge=0.01, le=0.3)
    """Coefficient of variation of the buckling strength."""
    cache: bool = True
    """Keep curves on disk for later runs. The environment variable `CINDERFALL_CACHE` moves the folder."""
