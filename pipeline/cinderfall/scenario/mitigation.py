"""Settings of fireproofing plans and what-if changes."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, model_validator

from cinderfall.scenario.base import Section
from cinderfall.scenario.inputs import LayerInput
from cinderfall.scenario.money import Price, read_money
from cinderfall_layers.language.text import Text

_NUMBER = r"(\d+|\d{1,3}(,\d{3})+)(\.\d*)?|\.\d+"


def _amount_or_share(value: Any) -> float | str:
    """A positive number, or a percentage as text such as ``"1.5%"``."""
    text = str(value).strip()
    digits = text.removesuffix("%").rstrip()
    number = float(digits.replace(",", "")) if re.fullmatch(_NUMBER, digits) else 0.0
    if number <= 0 or (text.endswith("%") and number > 100):
        raise ValueError(Text("Give a positive number such as 200, or a percentage up to 100 such as 1%"))
    return digits.replace(",", "") + "%" if text.endswith("%") else number


_Budget = Annotated[float | str, BeforeValidator(_amount_or_share)]


class Mitigation(Section):
    budget: _Budget = "1%"
    """How many buildings `cinderfall mitigate` may fireproof: a number, or a percentage of all buildings."""
    budget_m2: _Budget | None = None
    """A budget of floor area, in m² or as a percentage of all floor area. It takes the place of `budget`."""
    budget_money: Price | None = None
    """A budget in money, such as `5억`. It takes the place of both, and needs `measures.fireproofing_per_m2`."""
    steps: int = Field(150, ge=0, le=10_000)
    """The length of the search. More steps take longer and find slightly better plans; 0 is greedy choice."""

    @model_validator(mode="before")
    @classmethod
    def _budget_in_money(cls, data: Any) -> Any:
        if isinstance(data, dict) and read_money(data.get("budget")) is not None:
            return {key: value for key, value in data.items() if key != "budget"} | {
                "budget_money": data["budget"]
            }
        return data


class WhatIf(LayerInput):
    road_width_m: float | None = Field(None, gt=0, le=1000)
    """The full width of a road that is drawn as a line and has no `width_m`."""
