"""What a run assumed, warned of, found wrong and read."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import Caveat, Finding, Problem


@dataclass
class Log:
    assumptions: list[Text] = field(default_factory=list)
    warnings: list[Text] = field(default_factory=list)
    problems: Counter[tuple[str, Problem]] = field(default_factory=Counter)
    inputs: list[tuple[str, Path]] = field(default_factory=list)
    _issues: list[pd.DataFrame] = field(default_factory=list)

    def assume(self, text: Text) -> None:
        if text not in self.assumptions:
            self.assumptions.append(text)

    def warn(self, text: Text) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def caveat(self, text: Text, remedy: Text, count: int) -> None:
        """Say beside the answer that ``count`` values were replaced, columns ignored or rows not assessed.

        For rows, prefer ``flag`` or ``count`` with a ``Problem`` that has a remedy, which lists them too.
        """
        if count:
            self.warn(Caveat.of(text, remedy, count))

    def all_warnings(self) -> list[Text]:
        """The caveats, those of the most rows first, and then the other warnings."""
        of_rows = (problem.caveat(layer, count) for (layer, problem), count in self.problems.items())
        caveats = [found for found in (*of_rows, *self.warnings) if isinstance(found, Caveat)]
        caveats.sort(key=lambda found: (-found.parts[2], found))
        return [*caveats, *(text for text in self.warnings if not isinstance(text, Caveat))]

    def read(self, role: str, files: Iterable[Path], warnings: Iterable[Text] = ()) -> None:
        """Note an input's files for the provenance, and its reader's warnings."""
        self.inputs += [(role, Path(file)) for file in files]
        self.warnings += [warning for warning in warnings if warning not in self.warnings]

    def flag(self, layer: str, features: pd.DataFrame, id_column: str, finding: Finding) -> None:
        """One located line for each row of the finding. ``features`` has the id, and ``x`` and ``y``."""
        if len(finding.rows):
            rows = (
                features[[id_column, "x", "y"]].take(finding.rows).rename(columns={id_column: "feature_id"})
            )
            self._add(layer, finding.problem, rows.assign(value=finding.values, n_features=1))

    def count(self, layer: str, problem: Problem, n_features: int) -> None:
        """One line that counts many rows, for what their own columns already show."""
        if n_features:
            line = {"feature_id": None, "x": np.nan, "y": np.nan, "value": None, "n_features": [n_features]}
            self._add(layer, problem, pd.DataFrame(line))

    def _add(self, layer: str, problem: Problem, lines: pd.DataFrame) -> None:
        self.problems[layer, problem] += int(lines["n_features"].sum())
        lines = lines.astype({"feature_id": "str", "value": "str"})
        self._issues.append(lines.assign(layer=layer, issue=str(problem.issue), action=str(problem.action)))

    def issues(self) -> pd.DataFrame:
        """The lines of ``data_issues``, in an order that does not depend on the input's."""
        texts = dict.fromkeys(("layer", "issue", "feature_id", "action", "value"), "str")
        kinds = texts | {"n_features": "int64", "x": "float64", "y": "float64"}
        lines = pd.concat([pd.DataFrame(columns=list(kinds)).astype(kinds), *self._issues])
        return lines.sort_values(list(texts), ignore_index=True)
