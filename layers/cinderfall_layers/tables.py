"""Tables that users save."""

import io
from collections.abc import Collection
from pathlib import Path

import pandas as pd

from cinderfall_layers.errors import LayerError
from cinderfall_layers.text import read_text


def read_table(path: str | Path, required: Collection[str] = ()) -> pd.DataFrame:
    """Every cell as trimmed text, blanks missing. ``required`` columns get exactly that spelling."""
    try:
        table = pd.read_csv(io.StringIO(read_text(path)), dtype="str", keep_default_na=False)
    except (pd.errors.ParserError, pd.errors.EmptyDataError) as error:
        raise LayerError(f"This is not a table ({error}).", "Save it as CSV with a header.", path) from error
    spelling = {name.casefold(): name for name in required}
    table = table.rename(columns=lambda name: spelling.get(name.strip().casefold(), name.strip()))
    if missing := [name for name in required if name not in table]:
        raise LayerError(f"The table has no column {', '.join(missing)}.", "Add it to the header.", path)
    table = table.apply(lambda column: column.str.strip())
    return table.mask(table == "").dropna(how="all").reset_index(drop=True)
