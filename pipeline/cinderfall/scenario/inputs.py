"""Settings that say where the data is and how to read it."""

from typing import Annotated, Any

from geopandas import GeoDataFrame
from pandas import DataFrame, Series
from pydantic import BeforeValidator, Field

from cinderfall.scenario.base import File, FileOrTable, Section
from cinderfall_layers.language.text import Text


def _as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int) else value


def _no_plain_frame(value: Any) -> Any:
    """A list of files would otherwise be made of its column names."""
    if isinstance(value, DataFrame | Series) and not isinstance(value, GeoDataFrame):
        raise ValueError(Text("Make it a GeoDataFrame, with a geometry column and a crs"))
    return value


Code = Annotated[str, BeforeValidator(_as_text)]


class LayerInput(Section):
    source: Annotated[File | list[File] | GeoDataFrame | None, BeforeValidator(_no_plain_frame)] = None
    """The file; a zip archive, folder or list of the layer's parts; or, in Python, a GeoDataFrame."""
    layer: str | None = None
    """The layer or sheet to read, where there are several. In a layer's name, `*` stands for any letters."""
    crs: str | int | None = None
    """The coordinate system, such as `EPSG:5186`, where the file has none or a wrong one."""
    encoding: str | None = None
    """The text encoding, such as `cp949`, where it is not detected."""
    keep_index: bool | None = None
    """In Python, whether the result's layer has the index of the GeoDataFrame. If unset, losing an index gives a warning."""


class Buildings(LayerInput):
    product: str | None = None
    """The product, such as `AL_D010` or `plain`, where it is not detected from the columns."""
    columns: dict[str, str] = Field(default_factory=dict)
    """The column for a field, where it is not detected: `columns.floors = "STOREYS"`. `""` ignores the field."""
    codes: dict[str, dict[Code, Code]] = Field(default_factory=dict)
    """What your own codes mean, also in the register table: `codes.structure = { W = "timber" }`."""
    within: Code | list[Code] | None = None
    """Keep only the lots whose number starts with this code, or one of these: `"11680"` is one 시·군·구."""
    storey_height_m: float = Field(3.0, gt=0)
    """Height of one storey, for buildings that have a height but no storey count."""
    floor_area_ratio: float = Field(3.0, ge=1)
    """A floor area above this many times footprint × (storeys + 2) is reported as implausible."""
    repair_floor_area: bool = True
    """Whether a floor area that is impossible, or repeated over a lot, is corrected as well as reported."""
    max_assumed_floor_area_m2: float = Field(200_000.0, gt=0)
    """The most that footprint × storeys may give. Only 1 in 1,000 real buildings in a Seoul sample is larger."""
    keep_without_walls: bool = True
    """Whether structures without walls (무벽건물) count as buildings."""
    keep_non_buildings: bool = False
    """Whether rows that OpenStreetMap or Overture marks as no building, or as underground, count as buildings."""


class Facilities(LayerInput):
    columns: dict[str, str] = Field(default_factory=dict)
    """The column for a field or for `x` and `y`, where it is not detected: `columns.facility_type = "MODEL"`."""
    types: dict[Code, str] = Field(default_factory=dict)
    """The catalogue type for your own names: `types = { "A형" = "07-single-01" }`."""
    from_buildings: bool = True
    """Whether greenhouses and sheds among the buildings, found by their use code, are facilities too."""
    default_greenhouse: str = "10-single-09"
    """The type of a greenhouse that has neither a standard type nor a design snow depth."""
    default_shed: str = "shed-standard"
    """The type of a livestock shed that has no standard type."""


class Register(Section):
    source: FileOrTable = None
    """The register table (표제부) to join to the buildings: CSV, xlsx, `mart_djy_03.txt` or a DataFrame."""
    sheet: str | None = None
    """The sheet to read, where a workbook has several tables."""
    encoding: str | None = None
    """The text encoding, such as `cp949`, where it is not detected."""
    crs: str | int | None = None
    """The system of the table's coordinates, where their header does not name it."""
    columns: dict[str, str] = Field(default_factory=dict)
    """The column for a field, where it is not detected: `columns.pnu = "LOT"`."""
    overwrite: bool = True
    """Whether the table's values replace the building layer's. If not, they only fill its gaps."""
    area_ratio: float = Field(2.0, ge=1)
    """The largest factor between a footprint and a row's building area for a match within a lot."""
    distance_m: float = Field(5.0, ge=0, le=100)
    """How far outside a footprint a row's coordinates may lie for a match."""
