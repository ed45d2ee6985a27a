"""What stages return. A stage never changes what it is given."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import pandas as pd

from cinderfall_layers.output.layer import Layer
from cinderfall_layers.output.summary import DrawnCurve, Summary

S = TypeVar("S")


@dataclass(frozen=True)
class CurveUse:
    """A fragility curve that a stage used. ``drawn`` is set for those that the report shows."""

    drawn: DrawnCurve | None
    own: tuple[str, str, int] | None = None
    """For one of the user's curves: its hazard, its name and the number of features that took it."""


@dataclass(frozen=True)
class Outcome(Generic[S]):
    """New ``columns`` for the rows that a stage was given, and its part of the summary.

    A stage of the fire may have new columns for the ``clusters`` too.
    """

    columns: pd.DataFrame
    summary: S
    clusters: pd.DataFrame = field(default_factory=pd.DataFrame)
    curves: Sequence[CurveUse] = ()


@dataclass(frozen=True)
class Findings:
    """Finished layers by name, with their sections of the summary. ``a | b`` holds both."""

    layers: Mapping[str, Layer]
    summary: Summary
    curves: Sequence[CurveUse] = ()

    @classmethod
    def of(cls, summary: Summary, *layers: Layer, curves: Sequence[CurveUse] = ()) -> "Findings":
        return cls({layer.name: layer for layer in layers}, summary, curves)

    def __or__(self, other: "Findings") -> "Findings":
        layers, curves = {**self.layers, **other.layers}, (*self.curves, *other.curves)
        return Findings(layers, self.summary | other.summary, curves)

    def frame(self, name: str) -> pd.DataFrame | None:
        return self.layers[name].values if name in self.layers else None
