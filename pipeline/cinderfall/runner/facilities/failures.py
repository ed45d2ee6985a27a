"""The user's own curves in place of the built-in ones, and the totals of failure."""

import numpy as np
import pandas as pd

from cinderfall.runner.context import Run
from cinderfall.runner.curve_use import MOST_SHOWN, use_curve
from cinderfall.runner.layers import located
from cinderfall.runner.outcome import Outcome
from cinderfall.runner.reading.curves import FACILITY_COLUMNS, choose_curves, own_curves
from cinderfall.runner.reading.facilities import Facilities
from cinderfall.runner.reading.features import count_rows
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.summary import FacilitiesSummary, Failures, Summary

_WORST = 10


def by_own_curves(run: Run, facilities: pd.DataFrame) -> Outcome[Summary]:
    """Those ``p_fail_`` columns that the user's curves change. ``facilities`` has intensities and built-in results."""
    found, uses, curves = pd.DataFrame(index=facilities.index), [], own_curves(run)
    for hazard, (intensity, result) in FACILITY_COLUMNS.items() if curves else ():
        names, chosen = choose_curves(curves, facilities, hazard)
        if intensity not in facilities or not names:
            continue
        p_fail = (
            facilities[result].to_numpy(copy=True) if result in facilities else np.full(len(chosen), np.nan)
        )
        counts = np.bincount(chosen + 1)[1:]
        for rank, code in enumerate(np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]):
            rows = np.flatnonzero(chosen == code)
            x = facilities[intensity].to_numpy()[rows]
            p_fail[rows], use = use_curve(run, curves[hazard, names[code]], x, show=rank < MOST_SHOWN)
            uses.append(use)
        found[result] = p_fail
    return Outcome(found, {}, curves=uses)


def _warn_unmodelled(run: Run, given: pd.DataFrame) -> None:
    """Count the user's own rows whose kind has no model for any hazard of this run."""
    shaken, loaded = "pga_g" in given, bool({"ash_mm", "snow_mm", "wind_ms"} & set(given))
    unassessed = given.filter(regex="^p_fail_").isna().all(axis=1)
    for kind, modelled in (("greenhouse", loaded), ("shed", loaded), ("tank", shaken)):
        count = 0 if modelled else (unassessed & (given["kind"] == kind)).sum()
        run.log.caveat(
            Text(
                "{count:count} {count:facility was|facilities were} not assessed: a {kind:term} has no model for "
                "the hazards of this run.",
                count=count,
                kind=kind,
            ),
            Text(
                "Add {flags}, or give curves of your own.",
                flags="--pga" if kind == "tank" else "--snow, --wind, --ash",
            ),
            count,
        )


def summarise_facilities(
    run: Run, read: Facilities, assessed: pd.DataFrame, assumed: dict[str, int]
) -> FacilitiesSummary:
    _warn_unmodelled(run, assessed[assessed["row"] < read.input_rows - read.from_buildings])
    failures: dict[str, Failures] = {}
    for column, p_fail in assessed.filter(regex="^p_fail_").items():
        worst = assessed.loc[p_fail.dropna().nlargest(_WORST).index]
        failures[column.removeprefix("p_fail_")] = {
            "expected": p_fail.sum(min_count=1),
            "n_assessed": p_fail.count(),
            "n_unknown": p_fail.isna().sum(),
            "worst": located(run, worst, ("facility_id", "facility_type", column)),
        }
    return {
        **count_rows(read.input_rows, assessed),
        "from_buildings": read.from_buildings,
        "assumed": assumed,
        "kinds": assessed["kind"].value_counts(sort=False).to_dict(),
        "failures": failures,
    }
