"""What readers and stages find wrong with rows, and what they do about it."""

from dataclasses import dataclass, replace

import numpy as np

from cinderfall_layers.language.text import Text


@dataclass(frozen=True)
class Problem:
    """A kind of fault in the data, and what is done about it."""

    issue: Text
    action: Text


@dataclass(frozen=True)
class Finding:
    """The rows (by position) that have one problem, with the offending values where there are any."""

    problem: Problem
    rows: np.ndarray
    values: np.ndarray | None = None

    def shifted(self, offset: int) -> "Finding":
        return replace(self, rows=self.rows + offset)


LEFT_OUT = Text("left out")
TREATED_AS_UNKNOWN = Text("treated as unknown")
