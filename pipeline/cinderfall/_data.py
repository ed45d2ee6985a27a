"""The tables that ship with the package."""

from importlib.resources import files

import pandas as pd


def packaged_table(package: str, name: str, **options: object) -> pd.DataFrame:
    """``data/<name>`` of a subpackage. Lines that start with # give the table's source."""
    with (files(f"cinderfall.{package}") / "data" / name).open(encoding="utf-8") as file:
        return pd.read_csv(file, comment="#", **options)
