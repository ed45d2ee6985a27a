"""The user's own fragility curves."""

import pandas as pd

from cinderfall.runner.context import Run


def apply_curves(run: Run, facilities: pd.DataFrame) -> None:
    pass
