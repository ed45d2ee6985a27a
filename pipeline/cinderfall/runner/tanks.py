"""Tanks under shaking."""

import pandas as pd

from cinderfall.runner.context import Run


def run_tanks(run: Run, facilities: pd.DataFrame) -> None:
    pass
