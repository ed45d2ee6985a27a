"""The definition of every result column. A column is written only if it is defined here.

The CSV files in this folder are read in name order, which is also the order of the columns.
"""

import csv
from functools import cache
from importlib.resources import files


@cache
def definitions(layer: str) -> tuple[dict[str, str], ...]:
    """Rows with ``column``, ``unit``, ``label_en``, ``label_ko`` and ``meaning``."""
    tables = sorted((file for file in files(__name__).iterdir() if file.name.endswith(".csv")), key=str)
    rows = (row for file in tables for row in csv.DictReader(file.read_text("utf-8").splitlines()))
    return tuple(row for row in rows if layer in row["layers"].split())
