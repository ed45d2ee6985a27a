"""Settings of risk per year, of people, and of measures."""

import re
import unicodedata
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from cinderfall.scenario.base import Section
from cinderfall.scenario.hazards import HazardInput
from cinderfall.scenario.inputs import LayerInput
from cinderfall.scenario.money import Price
from cinderfall_layers.language.text import Text

WHOLE = "source"
"""The key of a source that holds every return period."""
_YEARS = re.compile(r"(\d{1,3}(?:,\d{3})+|\d+\.?\d*) ?(?:년|y|yr|years?)?")


def _by_period(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        return {} if value is None else {WHOLE: value}
    if WHOLE in value:
        if any(_YEARS.fullmatch(str(key)) for key in value):
            raise ValueError(Text("Give either one source or a table of return periods"))
        return value if len(value) == 1 else {WHOLE: value}
    levels = {}
    for key, source in value.items():
        found = _YEARS.fullmatch(unicodedata.normalize("NFKC", str(key)).strip().lower())
        if not found or not 1 <= (years := float(found[1].replace(",", ""))) <= 1e7:
            raise ValueError(Text('Each key should be a return period in years, as in 500 = "40mm"'))
        levels[f"{years:.10g}"] = source
    return levels


def _whole_number(value: Any) -> Any:
    return int(value) if isinstance(value, str) and value.strip().isdecimal() else value


def _share(value: Any) -> Any:
    found = re.fullmatch(r"\s*(\d+\.?\d*)\s*%\s*", value) if isinstance(value, str) else None
    return float(found[1]) / 100 if found else value


Levels = Annotated[dict[str, HazardInput], BeforeValidator(_by_period)]
Share = Annotated[float, BeforeValidator(_share)]


class Annual(Section):
    pga: Levels = Field(default_factory=dict)
    """PGA by return period, as in `500 = "0.11g"`; or `kds`, or an OpenQuake file of hazard curves or maps."""
    pgv: Levels = Field(default_factory=dict)
    """PGV by return period, or an OpenQuake file."""
    ash: Levels = Field(default_factory=dict)
    """Ash by return period, as in `500 = "40mm"` and `2400 = "map.tif"`."""
    snow: Levels = Field(default_factory=dict)
    """Snow by return period, or a KMA station's record of at least 15 winters."""
    wind: Levels = Field(default_factory=dict)
    """Wind by return period, or a KMA station's record of at least 15 years."""
    years: Annotated[Literal[30, 50], BeforeValidator(_whole_number)] = 30
    """The span for which a rate per year is also shown as a chance."""


class People(LayerInput):
    column: str | None = None
    """The column that holds the number of people, where it is not detected."""
    total: float | None = Field(None, gt=0, le=1e9)
    """The number of people who live in all the buildings together, in place of a source."""
    household_size: float = Field(2.2, ge=1, le=10)
    """People in one household. The default is about Korea's average."""
    time: Literal["night", "day", "commute"] = "night"
    """The time of day for the deaths and injuries in a run's layers. The report gives all three."""


class Measures(Section):
    fireproofing_per_m2: Price | None = None
    """The cost of making a m² of floor fire-resistive."""
    breaker: Price | None = None
    """The cost of one seismic circuit breaker, fitted. Each household needs one."""
    breaker_m2: float = Field(100.0, ge=10)
    """The floor area that one breaker serves, in a building whose households are not known."""
    breaker_effect: Share = Field(0.54, gt=0, le=1)
    """The share of ignitions that breakers prevent. The default is 90 % of the 60 % that are electrical in Tokyo."""
    retrofit_per_m2: Price | None = None
    """The cost of strengthening a m² of floor to today's seismic design."""
    greenhouse: Price | None = None
    """The cost of rebuilding one greenhouse as `greenhouse_type`."""
    greenhouse_type: str = "12-single-01"
    """The stronger standard that a greenhouse is rebuilt to."""
    years: int = Field(30, ge=1, le=200)
    """How many years a measure lasts."""
    discount_rate: Share = Field(0.045, ge=0, le=0.5)
    """The yearly rate at which later benefits are discounted. The default is that of Korea's public appraisals."""
