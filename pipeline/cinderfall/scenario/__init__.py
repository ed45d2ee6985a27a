"""The scenario: every input and setting of a run."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, ValidationError, model_validator

from cinderfall.scenario.annual import Annual, Measures, People
from cinderfall.scenario.areas import Costs, Districts, Grid
from cinderfall.scenario.base import File, Section
from cinderfall.scenario.changes import changed, dotted, stated
from cinderfall.scenario.faults import what_is_allowed
from cinderfall.scenario.fire import Damage, Fire, FireDistricts
from cinderfall.scenario.hazards import Earthquake, HazardInput, Pga
from cinderfall.scenario.inputs import Buildings, Facilities, LayerInput, Register
from cinderfall.scenario.loads import Ash, Curves, Snow, Wind
from cinderfall.scenario.mitigation import Mitigation, WhatIf
from cinderfall.scenario.money import check_currency
from cinderfall.scenario.simulation import Simulation
from cinderfall.scenario.tanks import Tanks
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text

__all__ = ["Scenario"]

# Every class inherits a method of this name from ABCMeta; ours is a field of instances.
warnings.filterwarnings("ignore", 'Field name "register" in "Scenario" shadows')


class Scenario(Section):
    """Inputs and settings, with the same keys as a scenario file.

    A section is a dict, or just its source: ``Scenario(buildings=frame, pga="0.3g",
    fire={"tilt_deg": 70})``. A wrong key or value raises ``InputError``.
    """

    format_version: Literal[1] = 1
    """The version of the scenario format."""
    title: str | None = None
    """A name for the run, shown with its results."""
    out: File = Path("cinderfall-results")
    """The folder that `cinderfall run` writes."""
    lang: Literal["en", "ko"] = "en"
    """The language of the results and the terminal. If it is not set, the terminal follows the system."""
    seed: int = Field(0, ge=0)
    """The seed of everything that is sampled."""
    region: str | None = Field(None, coerce_numbers_to_str=True)
    """The 시·군·구 whose design hazards apply where there is no lot number: a name such as `포항시`, or a code."""
    buildings: Buildings = Field(default_factory=Buildings)
    register: Register = Field(default_factory=Register)
    facilities: Facilities = Field(default_factory=Facilities)
    districts: Districts = Field(default_factory=Districts)
    open_spaces: LayerInput = Field(default_factory=LayerInput)
    people: People = Field(default_factory=People)
    fire_districts: FireDistricts = Field(default_factory=FireDistricts)
    what_if: WhatIf = Field(default_factory=WhatIf)
    pga: Pga = Field(default_factory=Pga)
    pgv: HazardInput = Field(default_factory=HazardInput)
    earthquake: Earthquake = Field(default_factory=Earthquake)
    ash: Ash = Field(default_factory=Ash)
    snow: Snow = Field(default_factory=Snow)
    wind: Wind = Field(default_factory=Wind)
    fire: Fire = Field(default_factory=Fire)
    simulation: Simulation = Field(default_factory=Simulation)
    damage: Damage = Field(default_factory=Damage)
    tanks: Tanks = Field(default_factory=Tanks)
    curves: Curves = Field(default_factory=Curves)
    grid: Grid = Field(default_factory=Grid)
    costs: Costs = Field(default_factory=Costs)
    mitigation: Mitigation = Field(default_factory=Mitigation)
    annual: Annual = Field(default_factory=Annual)
    measures: Measures = Field(default_factory=Measures)

    @model_validator(mode="after")
    def _one_currency(self) -> "Scenario":
        check_currency(self, self.costs.currency)
        return self

    def __init__(self, /, **settings: Any) -> None:
        try:
            super().__init__(**settings)
        except ValidationError as error:
            raise explain(error) from None

    def replace(self, overrides: Mapping[str, Any] | None = None, /, **sections: Any) -> "Scenario":
        """A copy with changes: ``replace(pga="0.5g", fire={"wind_ms": 10})``, or ``replace({"fire.wind_ms": 10})``.

        A section keeps the settings that are not named, except that a new source drops how the old one was read.
        """
        names = self.setting_names()
        return Scenario(
            **changed(stated(self), dict(dotted({**(overrides or {}), **sections}, names)), names)
        )

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> "Scenario":
        """As ``replace``. Pydantic's own would not check the changes."""
        if all(isinstance(value, Section) for value in (update or {}).values()):
            return super().model_copy(update=update, deep=deep)
        return super().model_copy(deep=deep).replace(update)

    # Tells pydantic that validation need not pass through __init__, which would lose its context.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]


def explain(error: ValidationError, file: object = None) -> InputError:
    """The first fault, in the user's terms."""
    fault = error.errors()[0]
    known = Scenario.setting_names()
    place = [str(part) for part in fault["loc"]]
    if fault["type"] == "unknown_key":
        key, nearest = (".".join([*place, str(fault["ctx"][part])]) for part in ("key", "nearest"))
        remedy = Text("Did you mean {nearest!r}?", nearest=nearest)
        if file and place and (name := fault["ctx"]["key"]) in Scenario.model_fields:
            remedy = Text(
                "The line that sets {name} belongs above the file's first [section]; move it there.",
                name=name,
            )
        return InputError(Text("There is no setting {key!r}.", key=key), remedy, file)
    while len(place) > 1 and ".".join(place) not in known:
        place.pop()
    cause = Text(
        "The setting {place} cannot be {input!r}.", place=".".join(place), input=str(fault["input"])[:60]
    )
    return InputError(cause, what_is_allowed(fault), file)
