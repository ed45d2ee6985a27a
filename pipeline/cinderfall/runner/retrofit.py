"""The gain from fireproofing each building."""

import pandas as pd

from cinderfall.fire.links import Links
from cinderfall.runner.context import Run


def run_retrofit(run: Run, buildings: pd.DataFrame, links: Links) -> None:
    pass
