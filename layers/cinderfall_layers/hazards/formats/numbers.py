"""Blocks of numbers in the text files that models write."""

import io
from pathlib import Path

import numpy as np

from cinderfall_layers.hazards.field import damaged
from cinderfall_layers.language.text import Text


def number_rows(text: str, path: Path) -> np.ndarray:
    """Lines that each hold the same count of numbers, separated by spaces. ``#`` begins a comment."""
    if not any(line.partition("#")[0].strip() for line in io.StringIO(text)):
        raise damaged(path, Text("The file holds no values."))
    try:
        return np.loadtxt(io.StringIO(text), ndmin=2)
    except ValueError as error:
        raise damaged(
            path, Text("The values cannot be read: {error}.", error=str(error).partition(";")[0][:200])
        ) from error


def header_number(text: str | None, name: str, path: Path) -> float:
    try:
        if abs(value := float(text or "")) < 1e15:
            return value
    except ValueError:
        pass
    raise damaged(path, Text("The header gives no usable {name}.", name=name))
