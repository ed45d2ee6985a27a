"""The definition of every result column. A column is written only if it is defined here.

The CSV files in this folder are read in name order, which is also the order of the columns.
"""

import csv
from functools import cache
from importlib.resources import files


@cache
def all_definitions() -> tuple[dict[str, str], ...]:
    """Rows with ``column``, ``layers``, ``unit``, ``label`` and ``meaning``."""
    tables = sorted((file for file in files(__name__).iterdir() if file.name.endswith(".csv")), key=str)
    return tuple(row for file in tables for row in csv.DictReader(file.read_text("utf-8").splitlines()))


def definitions(layer: str) -> tuple[dict[str, str], ...]:
    return tuple(row for row in all_definitions() if layer in row["layers"].split())
