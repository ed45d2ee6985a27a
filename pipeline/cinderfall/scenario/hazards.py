"""Settings of the hazard sources."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from cinderfall.scenario.base import Located, Section


class HazardInput(Section):
    source: Annotated[str | float | Path | None, Located] = None
    """A file, or a number with its unit."""
    unit: str | None = None
    """The unit of the source's values, where it states none."""
    crs: str | int | None = None
    """The coordinate system, where the file has none or a wrong one."""
    band: int = Field(1, ge=1)
    """The raster band to read."""


class Earthquake(Section):
    pass
