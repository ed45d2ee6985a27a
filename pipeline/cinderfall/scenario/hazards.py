"""Settings of the hazard sources."""

import re
import unicodedata
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationInfo, model_validator

from cinderfall.scenario.base import FileOrNumber, Section

OWN_COLUMN = "column"
"""The source of a hazard whose values are a column of the buildings or facilities."""


def design_source(source: object) -> tuple[str, str | None] | None:
    """``kds:2400`` as kds and 2400, and ``mafra`` as mafra and None. None for a file or a number."""
    text = unicodedata.normalize("NFKC", source) if isinstance(source, str) else ""
    found = re.fullmatch(r"\s*(kds|mafra)\s*(?::\s*(.*?))?\s*", text, re.IGNORECASE)
    return (found[1].lower(), found[2] or None) if found else None


class HazardInput(Section):
    source: FileOrNumber = None
    """A file, a number with its unit, or a Korean design value: `kds:2400` for PGA, `mafra` for snow and wind."""
    unit: str | None = None
    """The unit of the source's values. It overrules the file's, with a warning."""
    crs: str | int | None = None
    """The coordinate system, where the file has none or a wrong one: an EPSG code, or a UTM zone such as `52N`."""
    band: int | None = Field(None, ge=1)
    """The raster band or NetCDF step to read. By default, the band named for the hazard, or a deposit's last step."""
    column: str | None = None
    """The column or NetCDF variable with the values. With no source, a column of the buildings or facilities."""
    layer: str | None = None
    """The layer, sheet or file within the source, where it holds several."""
    nodata: float | None = None
    """A value that stands for no data, where the file does not mark it."""
    interpolation: Literal["nearest", "bilinear"] = "nearest"
    """`nearest` takes the cell that holds the feature; `bilinear` interpolates between cells or contour lines."""

    @model_validator(mode="before")
    @classmethod
    def _own_column(cls, data: Any, info: ValidationInfo) -> Any:
        """A scenario file is read with a context, and may still get its source from a flag."""
        if isinstance(data, dict) and not info.context and data.get("column") and data.get("source") is None:
            return data | {"source": OWN_COLUMN}
        return data


SiteClass = Annotated[
    Literal["S1", "S2", "S3", "S4", "S5"], BeforeValidator(lambda v: str(v).strip().upper())
]


class Pga(HazardInput):
    site_class: SiteClass = "S1"
    """The ground under the design earthquake (`kds`), from `S1` for rock to `S5` for deep, soft soil."""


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
