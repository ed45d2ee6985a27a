"""Settings of the grid, the districts and money loss."""

from typing import Annotated, Literal

from pydantic import Field, model_validator

from cinderfall.scenario.base import Section
from cinderfall.scenario.inputs import LayerInput
from cinderfall.scenario.money import Amount
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text

Share = Annotated[float, Field(ge=0, le=1)]
Structure = Literal["concrete", "steel_concrete", "heavy_steel", "masonry", "light", "timber", "unknown"]


class Districts(LayerInput):
    name_column: str | None = None
    """The column that holds the districts' names, where it is not detected."""
    min_coverage: float = Field(0.75, ge=0, le=1)
    """The share of a district that building data must cover for its indices, and of a zone's buildings that
    the shaking map must cover for its `fire_rank`."""


class Grid(Section):
    cell_m: float = Field(250.0, ge=10, le=100_000)
    """The side of a grid cell in metres."""


class Costs(Section):
    currency: str = "KRW"
    """The unit of the costs and losses. Nothing is converted, so an amount written in another is refused."""
    building_per_m2: Amount | None = None
    """The cost of building a m² of floor anew, not its tax base. Setting it adds the losses from fire and shaking."""
    by_structure: dict[Structure, Amount] = Field(default_factory=dict)
    """That cost where it differs by structure: `by_structure.timber = 1500000`."""
    damage_ratios: tuple[Share, Share, Share, Share] = (0.02, 0.1, 0.5, 1.0)
    """The share of the cost lost at slight, moderate, extensive and complete damage (this project's defaults)."""
    roof_per_m2: Amount | None = None
    """The cost of a collapsed roof per m² of footprint. Setting it adds the loss from ash."""
    per_facility: dict[Literal["greenhouse", "shed", "tank"], Amount] = Field(default_factory=dict)
    """The cost of one failed facility of each kind: `per_facility.greenhouse = 20000000`."""

    @model_validator(mode="after")
    def _check_together(self) -> "Costs":
        if self.by_structure and self.building_per_m2 is None:
            raise InputError(
                Text("costs.by_structure is set, but there is no cost for the other structures."),
                Text("Set costs.building_per_m2 too."),
            )
        return self
