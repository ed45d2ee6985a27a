"""Settings of the fire models."""

from typing import Literal

from pydantic import Field

from cinderfall.scenario.base import File, Section


class Fire(Section):
    unknown_class: Literal["timber", "fire_protected", "quasi_resistive", "fire_resistive"] = "fire_protected"
    """The class of a building under four storeys whose structure is unknown."""
    law_table: File | None = None
    """A CSV file that replaces the built-in history of fire-resistance requirements."""
    structure_table: File | None = None
    """A CSV file that replaces the built-in table from structure to class."""
    tilt_deg: float | None = Field(None, ge=55, le=90)
    """The flame's angle from the ground. Setting it switches to Kato's limit distances."""
    distance_factor: float = Field(1.0, gt=0, le=10)
    """Scales every limit distance."""


class Damage(Section):
    pass
