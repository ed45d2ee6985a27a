"""Settings of the loads on roofs, greenhouses and sheds."""

from pydantic import Field

from cinderfall.scenario.base import Section
from cinderfall.scenario.hazards import HazardInput


class Ash(HazardInput):
    density: float = Field(1500.0, ge=100, le=3000)
    """Density of the deposit in kg/m³. The default is wet ash."""
    resistance_cov: float = Field(0.1, gt=0, le=1)
    """Coefficient of variation of a greenhouse's or shed's resistance."""
    load_cov: float = Field(0.32, gt=0, le=1)
    """Coefficient of variation of the ash load."""
    roof_dispersion: float = Field(0.2, gt=0, le=2)
    """Lognormal dispersion of a building roof's collapse load."""


class Snow(HazardInput):
    density: float = Field(150.0, ge=30, le=920)
    """Density of the snow in kg/m³."""


class Wind(HazardInput):
    pass


class Curves(Section):
    pass
