"""Tephra2's output: the load at scattered points in a UTM zone that the file does not state."""

import re
from dataclasses import replace

from cinderfall_layers.files.text import read_text
from cinderfall_layers.hazards.field import Field, NotThisHazard, Request, damaged
from cinderfall_layers.hazards.formats.numbers import number_rows
from cinderfall_layers.hazards.scatter import point_field
from cinderfall_layers.language.text import Text

_HEADER = re.compile(
    r"^[ \t]*#?[ \t]*east(?:ing)?[ \t]+north(?:ing)?[ \t]+elev\w*\.?[ \t]+(?:kg/m\^?2|mass)(?!\w).*",
    re.I | re.M,
)


def is_tephra2(head: str) -> bool:
    return _HEADER.search(head) is not None


def read_tephra2(request: Request) -> Field:
    path, text = request.path, read_text(request.path)
    if request.kind != "ash":
        raise NotThisHazard(
            Text("Tephra2 gives ash, not {kind}.", kind=request.kind), Text("Give it with --ash."), path
        )
    rows = number_rows(_HEADER.sub("", text), path)
    if rows.shape[1] < 4:
        raise damaged(path, Text("The rows do not hold easting, northing, elevation and load."))
    field = point_field(request, "Tephra2", rows[:, 0], rows[:, 1], rows[:, 3], as_cells=False)
    return replace(field, unit="kg/m2")
