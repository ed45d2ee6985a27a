"""Settings of the fire models."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from cinderfall.scenario.base import File, Section
from cinderfall.scenario.inputs import LayerInput
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text

IgnitionModel = Literal[
    "hazus-2009",
    "kawasumi-1961",
    "mizuno-1978",
    "kobayashi-1984",
    "scawthorn-1986",
    "hazus-1999",
    "ren-xie-2004",
    "scawthorn-2005",
    "cousins-smith-2004",
    "zhao-2006",
    "use-table",
    "pga-power",
    "pgv-power",
]


def _pair(value: Any) -> Any:
    if isinstance(value, str) and len(value := value.strip("() ").replace(",", " ").split()) != 2:
        raise ValueError(Text("Write two numbers, such as 127.036, 37.5"))
    return value


def _clock_time(value: Any) -> str:
    """ISO text as the clock reads; a time zone is dropped."""
    try:
        return datetime.fromisoformat(str(value).strip()).replace(tzinfo=None).isoformat(timespec="seconds")
    except ValueError:
        raise ValueError(Text("Write a time such as 2030-01-15 18:00")) from None


class Fire(Section):
    unknown_class: Literal["timber", "fire_protected", "quasi_resistive", "fire_resistive"] = "fire_protected"
    """The class of a building under four storeys and 1,000 m² whose structure is unknown."""
    compartments: bool = True
    """Whether a fire in a fire-resistive building stays in one storey, and 1,000 m² of it. If not, all of it burns."""
    links_layer: bool = False
    """Whether the results have the layer `links`: a line for each pair of buildings that can set one another alight."""
    law_table: File | None = None
    """A CSV file that replaces the built-in history of fire-resistance requirements."""
    structure_table: File | None = None
    """A CSV file that replaces the built-in table from structure to class."""
    tilt_deg: float | None = Field(None, ge=55, le=90)
    """The flame's angle from the ground. Setting it switches to Kato's limit distances."""
    distance_factor: float = Field(1.0, gt=0, le=10)
    """Scales every limit distance."""
    ignition_model: IgnitionModel = "hazus-2009"
    """How shaking becomes fires: a published regression, `use-table`, or a fitted power law."""
    ignition_factor: float = Field(1.0, gt=0, le=1e6)
    """Scales every ignition rate; `cinderfall calibrate ignition` estimates it."""
    ignition_area_m2: float | None = Field(None, gt=0)
    """The floor area that the regression counts fires per, in place of its printed unit."""
    ignition_c: float | None = Field(None, gt=0)
    """c of `pga-power` and `pgv-power`: fires per million m² of floor are c times (g or cm/s) to the k."""
    ignition_k: float | None = Field(None, gt=0, le=20)
    """k of `pga-power` and `pgv-power`."""
    rate_table: File | None = None
    """The table of `use-table`: fires per building by use, intensity, season and hour."""
    season: Literal["spring", "summer", "autumn", "winter"] = "winter"
    """The season of the earthquake, for `use-table`."""
    hour: int = Field(18, ge=0, le=23)
    """The hour of the earthquake, for `use-table`."""
    collapsed_ignition_rate: float = Field(0.000355, ge=0, le=1)
    """Fires per collapsed building, for `use-table`. The default is Tokyo's for a winter morning."""
    resident_success: float = Field(0.366, ge=0, le=1)
    """The share of fires that residents put out, for `use-table`. The default is Tokyo's."""
    brigade_success: float = Field(0.0, ge=0, le=1)
    """The share of the remaining fires that brigades put out, for `use-table`."""
    burn_ratio_scale: float = Field(0.01307, gt=0)
    """The scale of the curve from CVF to burn ratio; `cinderfall calibrate burn-ratio` refits it."""
    burn_ratio_exponent: float = Field(3.036, gt=0)
    """The exponent of that curve."""
    wind_ms: float = Field(6.0, ge=0, le=60)
    """Wind speed while the fires spread, in m/s."""
    wind_from_deg: float = Field(315.0, ge=0, le=360)
    """Where that wind comes from, clockwise from north."""
    pace: float = Field(3.0, ge=0.1, le=100)
    """Multiplies the time that fire takes between buildings. 1 is Hamada's; 3 was calibrated on Wajima 2024."""
    ignition_building: str | None = Field(None, coerce_numbers_to_str=True)
    """The `building_id` in which one fire starts, for the `arrival` layer."""
    ignition_point: Annotated[tuple[float, float] | None, BeforeValidator(_pair)] = None
    """Or its place: `127.036, 37.5` as longitude and latitude, or x and y in the buildings' system."""
    start_time: Annotated[str, BeforeValidator(_clock_time)] = "2000-01-01T00:00:00"
    """When that fire starts, such as `2030-01-15 18:00`. With the default, the clock shows the time elapsed."""
    samples: int = Field(10_000, ge=100, le=10_000_000)
    """How many earthquakes are sampled for the distribution of the total burnt."""
    class_range: bool = True
    """Whether to work out the totals with every assumed class at its best and at its worst."""

    @model_validator(mode="after")
    def _check_together(self) -> "Fire":
        model = self.ignition_model
        if model == "use-table" and self.rate_table is None:
            raise InputError(
                Text("The ignition model use-table needs a table."),
                Text("Set fire.rate_table to a CSV file."),
            )
        if model.endswith("-power") and None in (self.ignition_c, self.ignition_k):
            raise InputError(
                Text("The ignition model {model} has no built-in coefficients.", model=model),
                Text(
                    "Set fire.ignition_c and fire.ignition_k, or fit them with: cinderfall calibrate ignition."
                ),
            )
        if self.ignition_building is not None and self.ignition_point is not None:
            raise InputError(
                Text("Both fire.ignition_building and fire.ignition_point are set."),
                Text("Keep one of them."),
            )
        return self


class FireDistricts(LayerInput):
    date_column: str | None = None
    """The column with the date on which each fire-prevention district was designated, where it is not detected."""
    designated: Annotated[str | None, BeforeValidator(lambda date: date and str(date))] = None
    """The date of designation, such as `1976-03-27`, for the districts that have none of their own."""


class Damage(Section):
    model: Literal["macroseismic", "hazus"] = "macroseismic"
    """The model of shaking damage. If it is not set but `dispersion` or `concrete_type` is, it is `hazus`."""
    magnitude: float = Field(6.5, ge=3, le=9.5)
    """The magnitude that turns PGA into PGV, where neither the scenario earthquake nor a ShakeMap gives one."""
    scatter: float = Field(0.55, ge=0, le=1.5)
    """The standard deviation of ln PGV about the given shaking, where the map does not give its own."""
    dispersion: float = Field(0.64, gt=0, le=2)
    """Lognormal dispersion of the Hazus curves. The default is for a map of median PGA."""
    concrete_type: Literal["C1", "C2", "C3"] = "C1"
    """The Hazus type of concrete buildings: C1 moment frame, C2 shear wall, C3 frame with masonry infill."""
    unknown_structure: Literal["timber", "masonry", "light", "heavy_steel", "concrete"] = "masonry"
    """The structure of a building under four storeys that has none on record; taller ones are concrete."""

    @model_validator(mode="before")
    @classmethod
    def _hazus_settings_choose_hazus(cls, data: Any) -> Any:
        if isinstance(data, dict) and data.keys() & {"dispersion", "concrete_type"}:
            return {"model": "hazus"} | data
        return data
