"""Settings of the hazard sources."""

from typing import Literal

from pydantic import Field

from cinderfall.scenario.base import FileOrNumber, Section


class HazardInput(Section):
    source: FileOrNumber = None
    """A file, or a number with its unit."""
    unit: str | None = None
    """The unit of the source's values, such as `%g` or `ln(g)`. It overrules the file's, with a warning."""
    crs: str | int | None = None
    """The coordinate system, where the file has none or a wrong one: an EPSG code, or a UTM zone such as `52N`."""
    band: int | None = Field(None, ge=1)
    """The raster band or NetCDF step to read. By default, the band named for the hazard, or a deposit's last step."""
    column: str | None = None
    """The column or NetCDF variable that holds the values, where several could."""
    layer: str | None = None
    """The layer, sheet or file within the source, where it holds several."""
    nodata: float | None = None
    """A value that stands for no data, where the file does not mark it."""
    interpolation: Literal["nearest", "bilinear"] = "nearest"
    """`nearest` takes the cell that holds the feature; `bilinear` interpolates between cells or contour lines."""


class Earthquake(Section):
    magnitude: float | None = Field(None, ge=3, le=8.5)
    """The moment magnitude of a scenario earthquake, which gives PGA and PGV where there is no map."""
    lon: float | None = Field(None, ge=-180, le=180)
    """The longitude of the epicentre, in degrees east."""
    lat: float | None = Field(None, ge=-90, le=90)
    """The latitude of the epicentre, in degrees north."""
    vs30_ms: float = Field(760.0, ge=150, le=1500)
    """The mean shear-wave velocity of the top 30 m, in m/s. The default is rock; soft ground shakes more."""
    mechanism: Literal["unspecified", "strike-slip", "normal", "reverse"] = "unspecified"
    """The style of faulting."""
