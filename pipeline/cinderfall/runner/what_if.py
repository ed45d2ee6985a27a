"""Applying a what-if layer to the stock."""

from cinderfall.runner.context import Run
from cinderfall.runner.stock import Stock


def apply_what_if(run: Run, stock: Stock) -> None:
    pass
