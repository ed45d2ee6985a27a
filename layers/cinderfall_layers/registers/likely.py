"""Columns that were not read, although their names suggest a field that is missing."""

import re
from collections.abc import Collection, Mapping, Sequence

from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import Caveat
from cinderfall_layers.tables.table import name_key

OF_BUILDINGS = {
    "floors": "^(?!.*(지하|under|ugrnd|base|min|area|면적))"
    ".*(층수|^층$|floors|store?y|stories|levels|(flr|floor|flo)(co|cnt|count|num|no))",
    "height_m": "^(?!.*(min|roof|eave)).*(높이|height|hgt)",
    "structure": "구조|^struct|strct|^(wall|bldg|building)?material$",
    "use": "용도(?!지[역구])|^(bldg|building|main)?(use|usage|purpose|occupancy)(code|type|class)?$",
    "floor_area_m2": "연면적|floorarea|^gfa|totarea",
    "approval_date": "승인|준공|건축[년연]도|y(ea)?rbuilt|buil[dt]y(ea)?r|constr.*(year|date)",
}
OF_FACILITIES = {
    "facility_type": "규격|유형|종류|형식|형태|시설구분|type|model",
    "design_snow_mm": "적설|snow",
    "design_wind_ms": "풍속|wind",
    "length_m": "길이|연장|length|^len",
    "height_m": "높이|측고|동고|height",
    "rafter_spacing_m": "간격|spacing",
    "diameter_m": "직경|지름|내경|외경|diam",
    "wall_thickness_mm": "두께|thick",
    "anchored": "앵커|anchor",
}


def ignored_columns(
    section: str, columns: Sequence[str], used: Collection[str | None], missing: Mapping[str, str]
) -> list[Caveat]:
    """``missing`` gives, for each field that the run wants and lacks, the pattern of names that suggest it."""
    likely: dict[str, str] = {}
    for field, pattern in missing.items():
        free = (column for column in columns if column not in (*used, *likely.values()))
        if found := next((column for column in free if re.search(pattern, name_key(column))), None):
            likely[field] = found
    if not likely:
        return []
    text = Text(
        "{n:count} {n:column|columns} of the {section:term} {n:was|were} ignored, and defaults used instead: {names}.",
        n=len(likely),
        section=section,
        names=", ".join(likely.values()),
    )
    flags = " ".join(f'--set "{section}.columns.{field}={column}"' for field, column in likely.items())
    return [Caveat.of(text, Text("If that is what they hold, add {flags}.", flags=flags), len(likely))]
