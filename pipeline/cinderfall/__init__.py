"""Regional risk from a building register and hazard maps.

``run`` takes a scenario file or a ``Scenario`` and returns a ``Result``.
"""

import importlib
from typing import TYPE_CHECKING

from cinderfall_layers.errors import InputError

if TYPE_CHECKING:
    from cinderfall.runner.facilities.tank_study import load_records
    from cinderfall.runner.pipeline import run
    from cinderfall.runner.result import Result
    from cinderfall.runner.scenario_file import load_scenario
    from cinderfall.runner.stored_result import load_result
    from cinderfall.scenario import Scenario
    from cinderfall.studies.annual.study import annual
    from cinderfall.studies.compare.comparison import Comparison, compare
    from cinderfall.studies.mitigate.plan import mitigate

__version__ = "0.1.0"
__all__ = [
    "Comparison",
    "InputError",
    "Result",
    "Scenario",
    "annual",
    "compare",
    "load_records",
    "load_result",
    "load_scenario",
    "mitigate",
    "run",
]

# Imported on first use, so that `cinderfall --help` need not load the numerical libraries.
_HOMES = {
    "run": "runner.pipeline",
    "annual": "studies.annual.study",
    "mitigate": "studies.mitigate.plan",
    "compare": "studies.compare.comparison",
    "Comparison": "studies.compare.comparison",
    "Result": "runner.result",
    "load_result": "runner.stored_result",
    "load_scenario": "runner.scenario_file",
    "load_records": "runner.facilities.tank_study",
    "Scenario": "scenario",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'cinderfall' has no attribute {name!r}")
    return getattr(importlib.import_module(f"cinderfall.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
