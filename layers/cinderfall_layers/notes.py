"""What readers and stages tell the user, in both languages of the report."""

from dataclasses import dataclass, replace

import numpy as np


@dataclass(frozen=True)
class Text:
    """One label or sentence in English and in Korean."""

    en: str
    ko: str

    def say(self, lang: str) -> str:
        return self.ko if lang == "ko" else self.en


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


LEFT_OUT = Text("left out", "계산에서 제외")
TREATED_AS_UNKNOWN = Text("treated as unknown", "미상으로 처리")
