"""The index of a user's GeoDataFrame, carried over to the result's layer of the same name."""

import inspect
import warnings
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from cinderfall.runner.context import Run
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.layer import Layer

_LAYERS = ("buildings", "facilities", "districts")


def _labels(index: pd.Index, values: pd.DataFrame) -> pd.Index:
    """Greenhouses and sheds that were found among the buildings have no label, and take their id."""
    rows = values["row"].to_numpy()
    if not (found := rows >= len(index)).any():
        return index.take(rows)
    labels = np.array(index.to_flat_index().take(np.where(found, 0, rows)), dtype=object)
    labels[found] = values["facility_id"].to_numpy()[found]
    return pd.Index(labels, dtype=object, tupleize_cols=False)


def _warn_the_caller(text: str) -> None:
    frames = (frame.frame.f_globals.get("__name__", "") for frame in inspect.stack(0))
    outside = next(k for k, name in enumerate(frames, 1) if not name.startswith("cinderfall"))
    warnings.warn(text, stacklevel=outside)


def with_indices(run: Run, layers: Mapping[str, Layer]) -> dict[str, Layer]:
    """Without ``keep_index`` the rows are numbered anew, and pandas would pair them with the wrong rows of the input."""
    indexed = dict(layers)
    for name in (name for name in _LAYERS if name in layers and "row" in layers[name].values):
        given, values = getattr(run.scenario, name), layers[name].values
        if not isinstance(given.source, pd.DataFrame):
            if given.keep_index:  # as GeoPandas numbers the rows of a file
                indexed[name] = replace(layers[name], index=pd.Index(values["row"].to_numpy()))
        elif given.keep_index:
            indexed[name] = replace(layers[name], index=_labels(given.source.index, values))
        elif given.keep_index is None:
            index, rows = given.source.index, np.sort(values["row"].to_numpy())
            kept = index.take(rows[rows < len(index)])
            if not kept.equals(pd.RangeIndex(len(kept))):
                text = Text(
                    "result.{name} is numbered from 0, so its rows do not line up with the GeoDataFrame's index. Give "
                    '"keep_index": True beside the source to keep that index, or False to drop it.',
                    name=name,
                )
                _warn_the_caller(text.say(run.scenario.lang))
    return indexed
