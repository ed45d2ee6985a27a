"""Frozen results. Each field is a number for one problem, and an array of the batch's shape for a batch."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """A failure probability and its reliability index, β = −Φ⁻¹(p_fail)."""

    p_fail: Any
    beta: Any

    _columns: ClassVar[tuple[str, ...]] = ("p_fail", "beta")

    def to_frame(self) -> pd.DataFrame:
        """One row for each case."""
        shape = np.shape(self.p_fail)
        return pd.DataFrame(
            {name: np.broadcast_to(getattr(self, name), shape).ravel() for name in self._columns}
        )

    def _tables(self) -> list[pd.DataFrame]:
        return [self.to_frame()]

    def __repr__(self) -> str:
        if np.ndim(self.p_fail):
            return f"{type(self).__name__} of {np.size(self.p_fail):,} cases\n{self.to_frame()}"
        values = {name: getattr(self, name) for name in self._columns}
        shown = (f"{k}={v:.5g}" if isinstance(v, float) else f"{k}={v}" for k, v in values.items())
        return f"{type(self).__name__}({', '.join(shown)})"

    def _repr_html_(self) -> str:
        tables = (table.to_html(max_rows=20, float_format="{:.5g}".format) for table in self._tables())
        return f"<strong>{type(self).__name__}</strong>{''.join(tables)}"


@dataclass(frozen=True, eq=False, repr=False)
class FormResult(Estimate):
    """``alpha`` is the unit normal towards failure in independent standard space, its last axis in the order
    of the variables; the design point there is ``beta * alpha``. ``design_point`` holds the physical values.
    ``importance`` is each variable's share, which unlike α² does not depend on the order of correlated
    variables. A case that has not ``converged`` is NaN throughout, and ``message`` says why."""

    alpha: np.ndarray
    design_point: Mapping[str, Any]
    importance: Mapping[str, Any]
    converged: Any
    message: Any
    n_iterations: Any
    n_evaluations: int

    _columns = ("p_fail", "beta", "converged", "n_iterations")

    def _tables(self) -> list[pd.DataFrame]:
        if np.ndim(self.beta):
            return [self.to_frame()]
        columns = {"design_point": dict(self.design_point), "importance": dict(self.importance)}
        return [self.to_frame(), pd.DataFrame(columns).assign(alpha=self.alpha)]


@dataclass(frozen=True, eq=False, repr=False)
class SormResult(Estimate):
    """``curvatures`` are the principal ones, positive where the failure domain is convex. ``form`` is the
    first-order result that they correct."""

    curvatures: np.ndarray
    form: FormResult = field(repr=False)

    def to_frame(self) -> pd.DataFrame:
        return super().to_frame().assign(p_fail_form=np.ravel(self.form.p_fail))


@dataclass(frozen=True, eq=False, repr=False)
class SamplingResult(Estimate):
    """``lower`` and ``upper`` bound a 95 % confidence interval."""

    std_error: Any
    lower: Any
    upper: Any
    n_failures: Any
    n_samples: int

    _columns = ("p_fail", "beta", "std_error", "lower", "upper", "n_failures", "n_samples")


@dataclass(frozen=True, eq=False, repr=False)
class SystemResult(Estimate):
    """``std_error`` is that of the numerical integration; it leaves out the error of linearising."""

    std_error: Any
    correlation: np.ndarray

    _columns = ("p_fail", "beta", "std_error")
