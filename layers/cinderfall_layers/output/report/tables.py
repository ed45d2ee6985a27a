"""Every table of a run, by name. Those made here come from the summary and the notes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal

from cinderfall_layers.output.report.annual import annual_tables
from cinderfall_layers.output.report.labels import (
    CAUSES,
    DAMAGE_CLASSES,
    FIELDS,
    HAZARD_UNITS,
    HAZARDS,
    MODELS,
    ROWS,
    TITLES,
)
from cinderfall_layers.output.report.measures import measure_tables
from cinderfall_layers.output.report.people import people_tables
from cinderfall_layers.output.report.rankings import rankings
from cinderfall_layers.output.report.study import Study
from cinderfall_layers.output.report.table import Field, Kind, Table
from cinderfall_layers.output.report.wind import wind_tables
from cinderfall_layers.output.summary import Amount

_PERCENTILES: tuple[Literal["median", "p90", "p99"], ...] = ("median", "p90", "p99")
Named = Iterator[tuple[str, Table]]
_BURNT: dict[str, Kind] = {"expected_burnt_buildings": "amount", "expected_burnt_m2": "amount"}


def _table(
    study: Study, name: str, rows: Sequence[Mapping[str, Any]], note: str = "", /, **kinds: Kind
) -> tuple[str, Table]:
    """The title and the column labels are in ``labels``, under the table's name and the keys."""
    fields = [Field(key, study.words(FIELDS[key]), kind) for key, kind in kinds.items()]
    return name, Table(study.words(TITLES[name]), fields, rows, note)


def _plan(study: Study) -> Named:
    if plan := study.summary.get("mitigation"):
        cases = {"before": plan["before"], "after": plan["after"]}
        rows = [{"case": study.words(ROWS[when]), **totals} for when, totals in cases.items()]
        yield _table(
            study,
            "plan",
            rows,
            case="text",
            expected_lost_buildings="amount",
            expected_burnt_m2="amount",
            n_clusters="count",
            largest_cluster="count",
        )


def _fire(study: Study) -> Named:
    words, fire = study.words, study.fire
    if fire.get("expected_burnt_m2") is not None:
        estimates = {
            "cluster": (fire["expected_burnt_buildings"], fire["expected_burnt_m2"]),
            "six_hours": (fire["expected_burnt_6h"], fire["expected_burnt_6h_m2"]),
        }
        if (simulated := study.summary.get("simulation")) and "origins" not in simulated:
            estimates["simulation"] = (simulated["expected_burnt_buildings"], simulated["expected_burnt_m2"])
        rows: list[dict[str, Any]] = [
            {
                "estimate": words(ROWS[name]),
                "question": words(ROWS[f"{name}_question"]),
                **dict(zip(_BURNT, burnt, strict=True)),
            }
            for name, burnt in estimates.items()
        ]
        contained = words("Burnt buildings include the fires that fire-resistive buildings contain.")
        note = contained if fire["expected_contained_fires"] else ""
        yield _table(study, "estimates", rows, note, estimate="text", question="text", **_BURNT)
    if arrival := fire.get("arrival"):
        rows = [{**row, "reached": row["n_buildings"]} for row in arrival["by_hour"]]
        rows = rows[: 1 + sum(row["reached"] < arrival["n_buildings"] for row in rows)]
        yield _table(study, "arrival", rows, hours="figure", reached="count", floor_area_m2="amount")


def _model_name(study: Study, model: str) -> str:
    if published := re.fullmatch(r"([a-z-]+)-(\d{4})", model):
        return f"{published[1].title()} ({published[2]})"
    return study.words(MODELS[model])


def _uncertainty(study: Study) -> Named:
    words, found = study.words, study.fire.get("uncertainty")
    if not found:
        return
    rows = [
        {"case": words(ROWS[key]), "burnt": found["burnt_buildings"][key], "burnt_m2": found["burnt_m2"][key]}
        for key in _PERCENTILES
    ]
    yield _table(
        study,
        "chance",
        rows,
        words(
            "From {n_samples:count} simulated earthquakes. The chance of at least one fire is {p_any_fire:chance}.",
            n_samples=found["n_samples"],
            p_any_fire=found["p_any_fire"],
        ),
        case="text",
        burnt="figure",
        burnt_m2="amount",
    )
    models = sorted(found["ignition_models"]["models"], key=lambda m: (not m["chosen"], not m["comparable"]))
    rows = [
        {
            **model,
            "model": _model_name(study, model["model"]),
            "use": words(
                ROWS["chosen" if model["chosen"] else "comparable" if model["comparable"] else "doubtful"]
            ),
        }
        for model in models
    ]
    yield _table(
        study,
        "models",
        rows,
        words(
            "The first page quotes the range of the comparable models. The others were printed with a "
            "doubtful unit, count timber buildings only, or need a count of destroyed houses."
        ),
        model="text",
        use="text",
        expected_ignitions="amount",
        **_BURNT,
    )
    if (classes := found.get("assumed_classes")) and classes["n_assumed"]:
        cases: dict[str, Mapping[str, object]] = {
            "best": classes["best"],
            "as_assumed": study.fire,
            "worst": classes["worst"],
        }
        rows = [{**totals, "case": words(ROWS[case])} for case, totals in cases.items()]
        yield _table(
            study,
            "class_range",
            rows,
            words(
                "This concerns {n_assumed:count} {n_assumed:building|buildings}.",
                n_assumed=classes["n_assumed"],
            ),
            case="text",
            **_BURNT,
        )


def _damage(study: Study) -> Named:
    words, summary = study.words, study.summary
    counted: list[tuple[str, Amount, int]] = []
    if damage := summary.get("damage"):
        states = {
            "slight": damage["expected_slight"],
            "moderate": damage["expected_moderate"],
            "extensive": damage["expected_extensive"],
            "complete": damage["expected_complete"],
            "collapse": damage["expected_collapse"],
        }
        counted += [(state, expected, damage["n_no_hazard"]) for state, expected in states.items()]
    if roofs := summary.get("roofs"):
        counted.append(("roofs", roofs["expected_collapses"], roofs["n_no_hazard"]))
    rows: list[dict[str, Any]] = [
        {
            "damage": words(ROWS[name]),
            "expected_buildings": expected,
            "n_unknown": n_unknown,
            "share": expected and expected / (summary["buildings"]["analysed"] - n_unknown),
        }
        for name, expected, n_unknown in counted
    ]
    ends: dict[str, Kind] = {}
    if damage and "low" in damage:
        ends = {"low": "amount", "high": "amount"}
        for row, low, high in zip(rows, damage["low"].values(), damage["high"].values(), strict=False):
            row |= {"low": low, "high": high}
    note = (
        words("Each level of shaking damage includes those below it in the table.")
        if "damage" in summary
        else ""
    )
    yield _table(
        study,
        "damage",
        rows,
        note,
        damage="text",
        expected_buildings="amount",
        **ends,
        share="share",
        n_unknown="count",
    )
    rows = [
        {**found, "hazard": words(HAZARDS[hazard]), "not_assessed": found["n_unknown"]}
        | {"share": found["expected"] and found["expected"] / found["n_assessed"]}
        for hazard, found in study.failures.items()
    ]
    kinds: dict[str, Kind] = {
        "n_assessed": "count",
        "expected": "amount",
        "share": "share",
        "not_assessed": "count",
    }
    yield _table(
        study,
        "failures",
        rows,
        words(
            "A facility is not assessed if its type has no model for the hazard, or the hazard map has no "
            "value there."
        ),
        hazard="text",
        **kinds,
    )
    rows = [
        {"cause": words(CAUSES[name]), "loss": loss, "currency": study.currency}
        for name, loss in study.losses.items()
    ]
    yield _table(
        study,
        "costs",
        rows,
        words(
            "From the unit costs in the settings. A building can be both shaken and burnt, and the hazards "
            "are separate events, so do not add these up."
        ),
        cause="text",
        loss="money",
        currency="text",
    )


def _stock(study: Study) -> Named:
    words, summary = study.words, study.summary
    groups = {
        "fire_class": summary.get("fire", {}).get("classes"),
        "roof_class": summary["roofs"]["classes"] if "roofs" in summary else None,
    }
    rows = [
        {
            "attribute": words(ROWS[group]),
            "name": words.term(name),
            "n_buildings": n,
            "share": n / summary["buildings"]["analysed"],
        }
        for group, counts in groups.items()
        for name, n in (counts or {}).items()
    ]
    yield _table(study, "classes", rows, attribute="text", name="text", n_buildings="count", share="share")
    rows = []
    curves = summary["damage"]["curves"] if "damage" in summary else {}
    for curve, n in sorted(curves.items(), key=lambda item: -item[1]):
        kind, _, level = curve.rpartition("-")
        parts = (kind[:-1], kind[-1]) if kind[-1] in "LMH" else kind.split("-")
        structure = ", ".join(words(DAMAGE_CLASSES[part]) for part in parts)
        rows.append(
            {
                "curve": kind,
                "structure": structure,
                "code_level": words(DAMAGE_CLASSES[level]),
                "n_buildings": n,
            }
        )
    named: dict[str, Kind] = {"curve": "code"} if curves and summary["damage"]["model"] == "hazus" else {}
    yield _table(
        study, "damage_curves", rows, structure="text", **named, code_level="text", n_buildings="count"
    )


def _inputs(study: Study) -> Named:
    words, summary = study.words, study.summary
    rows = [
        {"hazard": f"{words(HAZARDS[kind])} ({HAZARD_UNITS[kind]})", "source": entry["source"]}
        | {"layer": words.term(layer), "n_unknown": found["n_no_hazard"], **found}
        for kind, entry in summary.get("hazards", {}).items()
        for layer, found in study.ranges(kind).items()
    ]
    sizes: dict[str, Kind] = {"min": "figure", "median": "figure", "max": "figure", "n_unknown": "count"}
    yield _table(study, "hazards", rows, hazard="text", source="text", layer="text", **sizes)
    rows = [{**counts, "layer": words.term(layer)} for layer, counts in study.rows.items()]
    n = summary["what_if"]["n_demolished"] if "what_if" in summary else 0
    note = words("The rows left out include {n:count} demolished in the what-if.", n=n) if n else ""
    yield _table(
        study, "rows", rows, note, layer="text", input_rows="count", analysed="count", left_out="count"
    )
    rows = [
        {
            "layer": words.term(layer),
            "issue": words(problem.issue),
            "action": words(problem.action),
            "n_rows": n,
        }
        for (layer, problem), n in sorted(
            study.bundle.problems.items(), key=lambda item: (item[0][0], -item[1])
        )
    ]
    yield _table(
        study,
        "issues",
        rows,
        words("The data_issues layer shows on the map those that have a place."),
        layer="text",
        issue="text",
        action="text",
        n_rows="count",
    )
    rows = [{**entry, "role": words.term(entry["role"])} for entry in summary["inputs"]]
    yield _table(study, "inputs", rows, role="text", file="text", sha256="code")


def _record(study: Study) -> Named:
    for name, notes in (("warnings", study.bundle.warnings), ("assumptions", study.bundle.assumptions)):
        yield _table(study, name, [{"remark": study.words(note)} for note in notes], remark="text")
    rows = [
        {"key": key, "value": value} for key, value in study.run_info.items() if not key.startswith("input.")
    ]
    yield _table(study, "settings", rows, key="code", value="code")


def all_tables(study: Study) -> dict[str, Table]:
    """The tables that have something to show for this run."""
    made = (
        table
        for make in (_plan, _fire, wind_tables, _uncertainty, _damage, _stock, _inputs, _record)
        for table in make(study)
    )
    per_year = dict((*annual_tables(study), *people_tables(study), *measure_tables(study)))
    return {name: table for name, table in made if table.rows} | rankings(study) | per_year
