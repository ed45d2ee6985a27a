"""The user's columns as valid text and as Arrow types that can be computed with and written."""

import codecs
from contextlib import suppress

import pandas as pd
import pyarrow as pa

BYTES_AS_TEXT = "ISO-8859-1"
_PLAIN_TYPES = {pa.string_view(): pa.string(), pa.binary_view(): pa.binary(), pa.float16(): pa.float32()}


def _mend_text(data: bytes, encoding: str = "utf-8") -> str:
    """Text that may be cut within a character, be CP949 after all, or be beyond repair."""
    for attempt in (encoding, "cp949"):
        try:
            text = codecs.getincrementaldecoder(attempt)().decode(data)
        except UnicodeDecodeError:
            continue
        if data.isascii() or not text.isascii():
            return text
    return data.decode(encoding, "replace")


def _plain_type(column: pa.Array | pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
    """Without the types that GDAL cannot write, or Arrow cannot compute with."""
    if isinstance(column.type, pa.BaseExtensionType):  # JSON text, for one
        column = column.cast(column.type.storage_type)
    return column.cast(_PLAIN_TYPES[column.type]) if column.type in _PLAIN_TYPES else column


def plain_columns(table: pa.Table, recode: str | None = None) -> pa.Table:
    """``recode`` is the real encoding of a table that was read as ``BYTES_AS_TEXT``."""
    for position, column in enumerate(table.columns):
        name, column = table.column_names[position], _plain_type(column)
        if recode:
            name = _mend_text(name.encode(BYTES_AS_TEXT), recode)
        if column.type in (pa.string(), pa.large_string()) and (recode or not _is_valid(column)):
            coded = column.cast(pa.binary()).combine_chunks().dictionary_encode()
            distinct = coded.dictionary.to_pylist()
            if recode:
                distinct = [cell.decode().encode(BYTES_AS_TEXT) for cell in distinct]
            column = pa.array([_mend_text(cell, recode or "utf-8") for cell in distinct], column.type)
            column = column.take(coded.indices)
        table = table.set_column(position, name, column)
    return table


def _is_valid(column: pa.ChunkedArray) -> bool:
    try:
        column.validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def series_to_arrow(column: pd.Series) -> pa.Array:
    """What no map layer can hold, such as mixed objects, periods or the bins of ``pd.cut``, becomes text."""
    with suppress(pa.ArrowException, TypeError, OverflowError):
        array = pa.array(column)
        kind = array.type.value_type if pa.types.is_dictionary(array.type) else array.type
        if not (isinstance(kind, pa.BaseExtensionType) or pa.types.is_duration(kind)):
            return _plain_type(array)
    return pa.array(column.astype("str"))
