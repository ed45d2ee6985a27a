"""Each facility's catalogue type and design values."""

import numpy as np
import pandas as pd

from cinderfall.exposure.attributes import mark_assumed
from cinderfall.fragility.catalogue import catalogue, catalogue_ids, greenhouse_resistance_kpa
from cinderfall.fragility.loads import PLAUSIBLE
from cinderfall.runner.context import Run
from cinderfall.runner.reading.curves import own_types
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import TREATED_AS_UNKNOWN, Finding, Problem
from cinderfall_layers.registers.farms import everyday_kind, kind_for_species
from cinderfall_layers.tables.values import as_category

_NO_TYPE = Problem(
    Text("facility type is missing or not in the catalogue"),
    Text("kept, with NULL for each probability that needs a type"),
    Text(
        "Write a type such as 비닐하우스, 축사 or 07-단동-1, or say what your names mean in facilities.types."
    ),
)
_SHED_DEPTH = Problem(
    Text("design_snow_mm is given for a shed"),
    Text("ignored; the shed's type decides"),
    Text("Choose its type from shed-standard, shed-coast and shed-mountain, or give a curve of your own."),
)
_CLOSED = Problem(
    Text("the list says that the business has closed"),
    Text("assessed all the same"),
    Text("Delete those rows if the buildings no longer stand."),
)
_A_STANDARD = r"[0-9]{2}[- ]*[a-z가-힣]+[- ]*[0-9]"


def has_loads(run: Run) -> bool:
    """Whether the run has a hazard for which greenhouses and sheds have a model."""
    return any(getattr(run.scenario, kind).source is not None for kind in ("ash", "snow", "wind"))


def flag_rows(run: Run, facilities: pd.DataFrame, problem: Problem, values: pd.Series) -> None:
    """One line of ``data_issues`` for each row in the index of ``values``."""
    rows = facilities.index.get_indexer(values.index)
    run.log.flag("facilities", facilities, "facility_id", Finding(problem, rows, values.to_numpy()))


def plausible(run: Run, frame: pd.DataFrame, column: str, used: pd.Series | bool = True) -> pd.Series:
    """The column without its mistakes, which are flagged where they are ``used``. Zero means unknown."""
    low, high = PLAUSIBLE[column]
    values = frame[column]
    issue = Text("{column:term} is not from {low:g} to {high:g}", column=column, low=low, high=high)
    wrong = ((values < low) | (values > high)) & (values != 0)
    flag_rows(run, frame, Problem(issue, TREATED_AS_UNKNOWN), values[wrong & used])
    return values.where(values.between(low, high))


def _default_type(run: Run, kind: str) -> str:
    name = getattr(run.scenario.facilities, f"default_{kind}")
    standard = catalogue().query("kind == @kind and resistance_kpa > 0").index
    if (found := catalogue_ids(pd.Series([name]))[0]) not in standard:
        raise InputError(
            Text("facilities.default_{kind} cannot be {name!r}.", kind=kind, name=name),
            Text("Choose from {choices}.", choices=", ".join(standard)),
        )
    return found


def everyday_kinds(frame: pd.DataFrame) -> pd.Series:
    """The kind that each row's type, further type column or species tells. A mistyped standard is not guessed at."""
    kinds = pd.Series(index=frame.index, dtype="str")
    for column, read in (
        ("facility_type", everyday_kind),
        ("facility_kind", everyday_kind),
        ("species", kind_for_species),
    ):
        names = frame[column].mask(frame[column].str.match(_A_STANDARD))
        kinds = kinds.fillna(pd.Series(as_category(names, read), frame.index).astype("str"))
    return kinds


def resolve_types(run: Run, frame: pd.DataFrame) -> None:
    """Set ``facility_type``, ``kind``, ``design_snow_mm``, ``design_wind_ms`` and ``resistance_kpa``.

    A facility's own design values win over its type's, and a design depth makes one of no known type a
    greenhouse. A type outside the catalogue is kept if the user has a curve for it; ``own_type`` names it.
    """
    status = frame["business_status"]
    flag_rows(run, frame, _CLOSED, status[status.str.contains("폐업|폐쇄|말소|취소")])
    depth = plausible(run, frame, "design_snow_mm")
    codes, names = pd.factorize(frame["facility_type"])
    given = pd.Series(names, dtype="str")
    table = catalogue()
    rows = np.append(table.index.get_indexer(catalogue_ids(given)), -1)[codes]
    frame["own_type"] = own = pd.Categorical(own_types(run, given)).take(codes, allow_fill=True)
    unlisted = rows < 0
    rows[unlisted & depth.notna()] = table.index.get_loc("greenhouse")
    if (open_rows := (rows < 0) & own.isna()).any():
        rows[open_rows] = table.index.get_indexer(everyday_kinds(frame[open_rows]))
    flag_rows(run, frame, _NO_TYPE, frame["facility_type"][frame["own_type"].isna() & (rows < 0)])
    for kind in ("greenhouse", "shed"):
        vague = (rows == table.index.get_loc(kind)) & (depth.isna() | (kind == "shed"))
        rows[vague] = table.index.get_loc(default := _default_type(run, kind))
        mark_assumed(frame, "facility_type", vague)
        if vague.any():
            note = Text(
                "{n:,} {n:facility|facilities} known only as a {kind:term} {n:was|were} given "
                "the type {default:facility_type}.",
                n=vague.sum(),
                kind=kind,
                default=default,
            )
            run.log.assume(note)
            if has_loads(run):
                remedy = Text(
                    "Give each its standard type, or choose another with facilities.default_{kind}.",
                    kind=kind,
                )
                run.log.caveat(note, remedy, vague.sum())

    def standard(column: str) -> pd.Series:
        return pd.Series(np.append(table[column], np.nan)[rows], frame.index)

    types = table.index.append(own.categories.difference(table.index))
    used = np.where(unlisted & own.notna(), np.append(types.get_indexer(own.categories), -1)[own.codes], rows)
    named = pd.Categorical.from_codes(used, types).set_categories(
        types[np.unique(used[used >= 0])].sort_values()
    )
    frame["facility_type"] = named
    frame["kind"] = pd.Categorical(table["kind"], ["greenhouse", "shed", "tank"]).take(rows, allow_fill=True)
    flag_rows(run, frame, _SHED_DEPTH, depth[frame["kind"] == "shed"].dropna())
    frame["design_snow_mm"] = depth.where(frame["kind"] == "greenhouse").fillna(standard("design_snow_mm"))
    frame["design_wind_ms"] = plausible(run, frame, "design_wind_ms").fillna(standard("design_wind_ms"))
    own_resistance = greenhouse_resistance_kpa(frame["design_snow_mm"].to_numpy())
    frame["resistance_kpa"] = np.where(np.isnan(own_resistance), standard("resistance_kpa"), own_resistance)
