"""What readers and stages find wrong with rows, and what they do about it."""

from dataclasses import dataclass, replace

import numpy as np

from cinderfall_layers.language.text import Text, sentences


@dataclass(frozen=True)
class Problem:
    """A kind of fault in the data, and what is done about it.

    Give a ``remedy`` where the user's value is replaced or the row goes unassessed: the problem is then said
    beside the answer, with its count. A value that is ``TREATED_AS_UNKNOWN`` always is.
    """

    issue: Text
    action: Text
    remedy: Text | None = None

    def caveat(self, layer: str, count: int) -> "Caveat | None":
        remedy = self.remedy or (CORRECT_THE_ROWS if self.action == TREATED_AS_UNKNOWN else None)
        text = Text(
            "{count:count} {count:row|rows} of the {layer:term}: {issue} ({action}).",
            count=count,
            layer=layer,
            issue=self.issue,
            action=self.action,
        )
        return Caveat.of(text, remedy, count) if remedy else None


class Caveat(Text):
    """A warning that belongs beside the answer: a value was replaced, a column ignored, or rows not assessed.

    It goes wherever a warning does, so any reader or stage can give one.
    """

    @classmethod
    def of(cls, text: Text, remedy: Text, count: int) -> "Caveat":
        """``text`` says what happened and to how many; ``count`` is that number of rows, values or columns."""
        both = sentences(text, remedy)
        return cls(both.template, sense=both.sense, **both.values, count=int(count))

    @property
    def parts(self) -> tuple[Text, Text, int]:
        """The text, the remedy and the count."""
        text, remedy, count = self.values.values()
        return text, remedy, count


@dataclass(frozen=True)
class Finding:
    """The rows (by position) that have one problem, with the offending values where there are any."""

    problem: Problem
    rows: np.ndarray
    values: np.ndarray | None = None

    def shifted(self, offset: int) -> "Finding":
        return replace(self, rows=self.rows + offset)

    def without(self, mask: np.ndarray) -> "Finding":
        """Less the rows of this mask over all rows."""
        kept = ~mask[self.rows]
        return Finding(self.problem, self.rows[kept], None if self.values is None else self.values[kept])


LEFT_OUT = Text("left out")
TREATED_AS_UNKNOWN = Text("treated as unknown")
CORRECT_THE_ROWS = Text("Correct the rows that data_issues lists.")
