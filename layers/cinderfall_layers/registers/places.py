"""Addresses and names, put together from the parts that products hold."""

import pandas as pd

PLACE = ("address", "building_name")
PARTS = ("lot_address", "locality_name", "street", "house_number", "block_name")
"""Fields that are read only to make the address and the name."""
GARBLED = "garbled_place"
"""A working column: whether a name or address was dropped because its letters were lost."""
# The replacement character, the same read again as CP949 or as Latin-1, and question marks in place of letters.
_LOST_LETTERS = "\ufffd|占쏙|ï¿½|\\?\\?"
_MOUNTAIN = "2"


def lot_label(pnu: pd.Series) -> pd.Series:
    """The lot (지번) as people write it: 1168010100106010021 gives 601-21. A forest lot starts with 산."""
    pnu = pnu.where(pnu.str.fullmatch(r"[1-8][0-9]{18}"))
    main, sub = (pnu.str.slice(start, start + 4).str.lstrip("0") for start in (11, 15))
    number = main.mask(sub != "", main + "-" + sub).mask(main == "")
    return number.mask(pnu.str.slice(10, 11) == _MOUNTAIN, "산 " + number)


def _with(first: pd.Series, second: pd.Series) -> pd.Series:
    return (first + " " + second).fillna(first).fillna(second)


def compose_places(fields: pd.DataFrame) -> pd.DataFrame:
    """The fields with ``address`` and ``building_name`` completed, and without their ``PARTS``.

    The road address comes first, then the lot's. Text whose letters were lost would help nobody, and is dropped.
    """
    parts, garbled = {}, pd.Series(False, fields.index)
    for name in (*PLACE, *PARTS):
        if (text := fields[name]).notna().any():
            garbled |= (lost := text.str.contains(_LOST_LETTERS))
            parts[name] = text.mask(lost | text.str.fullmatch(r"[-.,_ 0]*"))
    address, name = (parts.get(field, fields[field]) for field in PLACE)
    if "street" in parts:
        address = address.fillna(
            _with(parts["street"], fields["house_number"]).where(parts["street"].notna())
        )
    if "lot_address" in parts:
        address = address.fillna(parts["lot_address"])
    if "locality_name" in parts:
        locality = parts["locality_name"].mask(parts["locality_name"].str.isdigit())
        address = address.fillna(locality + " " + lot_label(fields["pnu"]))
    if "block_name" in parts:
        name = _with(name, parts["block_name"].mask(parts["block_name"] == name))
    return fields.drop(columns=list(PARTS)).assign(address=address, building_name=name, **{GARBLED: garbled})
