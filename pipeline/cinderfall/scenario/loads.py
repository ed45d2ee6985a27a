"""Settings of the loads on roofs, greenhouses and sheds."""

import datetime
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from cinderfall.scenario.base import FileOrTable, Section
from cinderfall.scenario.hazards import HazardInput
from cinderfall_layers.language.text import Text

NAMED_CONNECTIONS = ("rigid", "hinged", "decaying")


def read_connection(value: Any) -> str | float:
    """One of the names, or a correlation from 0 to 1."""
    text = str(value).strip().casefold()
    if text in NAMED_CONNECTIONS:
        return text
    try:
        if 0 <= float(text) <= 1:
            return float(text)
    except ValueError:
        pass
    raise ValueError(Text("It should be rigid, hinged, decaying, or a correlation from 0 to 1"))


def read_terrain(value: Any) -> str:
    if (text := str(value).strip().upper()) not in ("A", "B", "C", "D"):
        raise ValueError(Text("It should be A, B, C or D"))
    return text


def _day(value: Any) -> str:
    """ISO text, so that the day can be recorded like every other setting."""
    try:
        return datetime.datetime.fromisoformat(str(value).strip()).date().isoformat()
    except ValueError:
        raise ValueError(Text("Write a day such as 2018-08-22")) from None


Day = Annotated[str, BeforeValidator(_day)]
Connection = Annotated[Literal["rigid", "hinged", "decaying"] | float, BeforeValidator(read_connection)]
Terrain = Annotated[Literal["A", "B", "C", "D"], BeforeValidator(read_terrain)]


class Ash(HazardInput):
    density: float = Field(1500.0, ge=100, le=3000)
    """Density of the deposit in kg/m³. The default is wet ash."""
    resistance_cov: float = Field(0.1, gt=0, le=1)
    """Coefficient of variation of a greenhouse's or shed's resistance."""
    load_cov: float = Field(0.32, gt=0, le=1)
    """Coefficient of variation of the ash load."""
    roof_dispersion: float = Field(0.2, gt=0, le=2)
    """Lognormal dispersion of a building roof's collapse load."""


class WeatherInput(HazardInput):
    station: str | int | None = None
    """The station's number or name, where a station file holds several."""
    first_day: Day | None = None
    """The first day of a station file to use, such as `2018-08-22`."""
    last_day: Day | None = None
    """The last day of a station file to use."""


class Snow(WeatherInput):
    measure: Literal["depth", "water_equivalent"] | None = None
    """Whether the source gives the `depth` of the snow or its `water_equivalent`. By default its names decide."""
    density: float = Field(150.0, ge=30, le=920)
    """Density of the snow in kg/m³."""
    load_cov: float = Field(0.2, ge=0.05, le=0.6)
    """Coefficient of variation of the snow depth on each side of a roof."""
    load_correlation: float = Field(0.0, ge=0, le=0.9)
    """Correlation of the two depths with each other and with the plastic moments. The paper's results need 0.3."""
    moment_cov: float = Field(0.2, ge=0.05, le=0.6)
    """Coefficient of variation of a rafter's plastic moments."""
    moment_correlation: float = Field(0.3, ge=0, le=0.95)
    """Correlation between the plastic moments of one rafter frame."""
    connection: Connection = "decaying"
    """How a greenhouse's frames fail together: `rigid`, `hinged`, `decaying`, or a correlation from 0 to 1."""
    decay_frames: int = Field(7, ge=1, le=50)
    """How many frames apart a `decaying` correlation reaches zero."""
    rafter_spacing_m: float = Field(0.6, ge=0.1, le=10)
    """The distance between frames, for a greenhouse that gives none."""
    length_m: float = Field(100.0, gt=0, le=2000)
    """The length of a greenhouse that has neither a length nor a footprint."""
    shed_resistance_cov: float = Field(0.1, gt=0, le=1)
    """Coefficient of variation of a shed's resistance to snow."""


class Wind(WeatherInput):
    measure: Literal["mean", "gust"] | None = None
    """Whether the source gives the `mean` speed or the peak `gust`. By default its names decide, and else it is the mean."""
    terrain: Terrain = "C"
    """The terrain category of a facility that gives none: A city centre, B town, C open, D coast."""
    height_m: float = Field(4.0, gt=0, le=500)
    """The height of a facility that gives none."""
    design_wind_ms: float | None = Field(None, ge=5, le=120)
    """The design speed of a greenhouse or shed that has none. Without it they are not assessed."""
    failure_coefficient: float = Field(2.0, gt=0, le=100)
    """The wind load at failure over the design load. The failure speed goes with its square root."""
    duration_s: float = Field(3600.0, gt=0)
    """How long the wind blows at its mean speed, where no minute or hourly record says."""
    crossing_rate_hz: float = Field(0.1, gt=0)
    """How often the speed rises through its mean."""
    model: Literal["markov", "poisson"] = "markov"
    """The first-passage model: two-state `markov`, or `poisson`."""
    bandwidth: float = Field(1.0, gt=0, le=1)
    """The spectral bandwidth q of the Markov model."""
    station_height_m: float = Field(10.0, gt=0, le=500)
    """The height of a station's anemometer."""
    station_terrain: Terrain = "C"
    """The terrain category around a station."""
    window_hours: float = Field(24.0, gt=0, le=1e6)
    """The length of the storm that is taken from a station file, centred on its highest speed."""
    mean: Literal["varying", "constant"] = "varying"
    """Whether the mean speed follows a station's record through the storm, or is its average."""
    mean_minutes: float = Field(10.0, gt=0, le=1e5)
    """The span of the moving average that gives a varying mean."""
    turbulence: Literal["profile", "record"] = "profile"
    """Where a station's σ and crossing rate come from: the code's `profile`, or the `record`, which misses gusts."""


class Curves(Section):
    source: FileOrTable = None
    """Your own fragility curves, as CSV, xlsx, OpenQuake NRML or a DataFrame. They replace those of their types."""
    limit_state: str | None = None
    """The limit state that counts as failure, where a curve has several. The default is the most severe."""
    unit: str | None = None
    """The unit of intensity, for curves that state none."""
