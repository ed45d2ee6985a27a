"""Snow and wind from a weather station file."""

from cinderfall.runner.context import Run
from cinderfall_layers.hazards.base import Hazard


def station_hazard(run: Run, kind: str) -> Hazard | None:
    return None
