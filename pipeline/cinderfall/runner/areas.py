"""The grid and district layers."""

import pandas as pd

from cinderfall.runner.context import Run


def run_areas(run: Run, buildings: pd.DataFrame | None, facilities: pd.DataFrame | None) -> None:
    pass
