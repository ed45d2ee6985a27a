"""Structural reliability with your own limit state: FOSM, FORM, SORM, sampling, systems and first passage.

A limit state is a function of named arrays that is zero or less at failure.

>>> variables = Variables({"R": Lognormal(200, cov=0.1), "S": Gumbel(100, cov=0.3)})
>>> form(lambda R, S: R - S, variables).converged
True
"""

from cinderfall.reliability._errors import ReliabilityError, ReliabilityWarning
from cinderfall.reliability._form import form
from cinderfall.reliability._fosm import fosm
from cinderfall.reliability._marginals import Gumbel, Lognormal, Normal, Uniform, Weibull
from cinderfall.reliability._passage import crossing_rate, first_passage
from cinderfall.reliability._records import RecordCheck, check_record
from cinderfall.reliability._results import Estimate, FormResult, SamplingResult, SormResult, SystemResult
from cinderfall.reliability._sampling import importance_sampling, monte_carlo
from cinderfall.reliability._sorm import sorm
from cinderfall.reliability._systems import parallel, series
from cinderfall.reliability._variables import Variables

__all__ = [
    "Estimate", "FormResult", "Gumbel", "Lognormal", "Normal", "RecordCheck", "ReliabilityError", "ReliabilityWarning",
    "SamplingResult", "SormResult", "SystemResult", "Uniform", "Variables", "Weibull",
    "check_record", "crossing_rate",
    "first_passage", "form", "fosm", "importance_sampling", "monte_carlo", "parallel", "series", "sorm",
]  # fmt: skip
