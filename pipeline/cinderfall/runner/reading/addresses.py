"""An address for each building that has none but its lot number."""

import pandas as pd

from cinderfall.exposure.localities import locality_name
from cinderfall.exposure.register_join import LOCALITY
from cinderfall.runner.context import Run
from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import Problem
from cinderfall_layers.registers.places import GARBLED, lot_label
from cinderfall_layers.registers.titles import NO_LOT, lot_numbers

_GARBLED = Problem(Text("the letters of a name or address are garbled"), Text("not shown"))


def complete_addresses(run: Run, buildings: pd.DataFrame) -> pd.Series:
    """``address``, with the lot's (지번주소) where the inputs give none."""
    run.log.count("buildings", _GARBLED, int(buildings[GARBLED].sum()))
    address = buildings["address"]
    if (pnu := buildings["pnu"][address.isna()].dropna()).empty:
        return address
    lots = lot_numbers(pnu)
    pnu, (position, codes) = pnu[lots != NO_LOT], pd.factorize(lots[lots != NO_LOT] // LOCALITY)
    names = pd.array([locality_name(str(code)) for code in codes], "str")
    return address.fillna(pd.Series(names.take(position), pnu.index) + " " + lot_label(pnu))
