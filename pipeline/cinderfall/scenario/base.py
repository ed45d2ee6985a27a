"""What all sections of a scenario share."""

import difflib
import os
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from pandas import DataFrame, Series
from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationInfo, model_validator
from pydantic_core import PydanticCustomError

from cinderfall_layers.language.text import Text


def locate(value: Any, info: ValidationInfo, or_number: bool = False) -> Any:
    """Let the reader of a scenario file place paths relative to that file. Windows' shells leave ``~`` to us."""
    if not isinstance(value, str):
        return value
    if not value.strip():  # it would stand for the whole folder
        raise ValueError(Text("Name a file, or remove the setting"))
    return info.context["locate"](value, or_number) if info.context else os.path.expanduser(value)


File = Annotated[Path, BeforeValidator(locate)]
FileOrTable = Annotated[Path | DataFrame | None, BeforeValidator(locate)]
FileOrNumber = Annotated[
    DataFrame | Series | str | float | Path | None, BeforeValidator(partial(locate, or_number=True))
]


class Section(BaseModel):
    """A table of settings. Each field's docstring is its entry in the manual."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        arbitrary_types_allowed=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict | cls) and "source" in cls.model_fields:
            return {"source": data}  # pga = "0.3g" is short for [pga] source = "0.3g"
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                nearest = difflib.get_close_matches(str(key).lower(), cls.setting_names(), n=1, cutoff=0)[0]
                raise PydanticCustomError("unknown_key", "unknown setting", {"key": key, "nearest": nearest})
        return data

    @classmethod
    def setting_names(cls) -> list[str]:
        """Every key of this section and, dotted, of the sections within it."""
        names = []
        for name, field in cls.model_fields.items():
            names.append(name)
            if isinstance(field.annotation, type) and issubclass(field.annotation, Section):
                names += [f"{name}.{inner}" for inner in field.annotation.setting_names()]
        return names
