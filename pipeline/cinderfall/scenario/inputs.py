"""Settings that say where the data is and how to read it."""


from geopandas import GeoDataFrame
from pydantic import Field

from cinderfall.scenario.base import File, Section


class LayerInput(Section):
    source: GeoDataFrame | File | None = None
    """The file or, in Python, a GeoDataFrame."""
    layer: str | None = None
    """The layer to read, where the file holds several."""
    crs: str | int | None = None
    """The coordinate system, such as `EPSG:5186`, where the file has none or a wrong one."""
    encoding: str | None = None
    """The text encoding, such as `cp949`, where it is not detected."""


class Buildings(LayerInput):
    columns: dict[str, str] = Field(default_factory=dict)
    """The column for a field, where it is not detected: `columns.floors = "STOREYS"`."""
    storey_height_m: float = Field(3.0, gt=0)
    """Height of one storey, for buildings that have a height but no storey count."""


class Facilities(LayerInput):
    default_greenhouse: str = "10-single-09"
    """The type of a greenhouse that has neither a standard type nor a design snow depth."""
    default_shed: str = "shed-standard"
    """The type of a livestock shed that has no standard type."""


class Register(Section):
    source: File | None = None
    """The register table (표제부) to join to the buildings."""
