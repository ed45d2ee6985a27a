"""Every table of a run, by name. Those made here come from the summary and the notes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from cinderfall_layers.output.report.answer import EXPOSURE, HAZARD_UNITS
from cinderfall_layers.output.report.rankings import rankings
from cinderfall_layers.output.report.study import Study
from cinderfall_layers.output.report.table import Field, Kind, Table

Named = Iterator[tuple[str, Table]]
_BURNT: dict[str, Kind] = {"expected_burnt_buildings": "amount", "expected_burnt_m2": "amount"}
_DAMAGE_STATES = ("slight", "moderate", "extensive", "complete", "collapse")
_ESTIMATES = {
    "cluster": ("expected_burnt_buildings", "expected_burnt_m2"),
    "six_hours": ("expected_burnt_6h", "expected_burnt_6h_m2"),
    "hamada": ("expected_burnt_hamada", "expected_burnt_hamada_m2"),
}


def _table(
    study: Study, name: str, rows: Sequence[Mapping[str, Any]], note: str = "", /, **kinds: Kind
) -> tuple[str, Table]:
    """The title and the column labels are in the wording, under the table's name and the keys."""
    fields = [Field(key, study.words(f"field.{key}"), kind) for key, kind in kinds.items()]
    return name, Table(study.words(f"title.{name}"), fields, rows, note)


def _plan(study: Study) -> Named:
    if plan := study.summary.get("mitigation"):
        rows = [{"case": study.words(f"row.{when}"), **plan[when]} for when in ("before", "after")]
        yield _table(study, "plan", rows, case="text", **_BURNT, n_clusters="count", largest_cluster="count")


def _fire(study: Study) -> Named:
    words, fire = study.words, study.fire
    if fire.get("expected_burnt_m2") is not None:
        rows = [
            {"estimate": words(f"row.{name}"), "question": words(f"row.{name}_question")}
            | {column: fire[key] for column, key in zip(_BURNT, keys, strict=True)}
            for name, keys in _ESTIMATES.items()
        ]
        yield _table(study, "estimates", rows, estimate="text", question="text", **_BURNT)
    if arrival := fire.get("arrival"):
        rows = [{**row, "reached": row["n_buildings"]} for row in arrival["by_hour"]]
        rows = rows[: 1 + sum(row["reached"] < arrival["n_buildings"] for row in rows)]
        yield _table(study, "arrival", rows, hours="figure", reached="count", floor_area_m2="amount")


def _model_name(study: Study, model: str) -> str:
    if published := re.fullmatch(r"([a-z-]+)-(\d{4})", model):
        return f"{published[1].title()} ({published[2]})"
    return study.words.term(model, "models")


def _uncertainty(study: Study) -> Named:
    words, found = study.words, study.fire.get("uncertainty")
    if not found:
        return
    rows = [
        {
            "case": words(f"row.{key}"),
            "burnt": found["burnt_buildings"][key],
            "burnt_m2": found["burnt_m2"][key],
        }
        for key in ("median", "p90", "p99")
    ]
    yield _table(
        study, "chance", rows, words("note.chance", **found), case="text", burnt="figure", burnt_m2="amount"
    )
    models = sorted(found["ignition_models"]["models"], key=lambda m: (not m["chosen"], not m["comparable"]))
    rows = [
        {
            **model,
            "model": _model_name(study, model["model"]),
            "use": words(
                "row.chosen"
                if model["chosen"]
                else "row.comparable"
                if model["comparable"]
                else "row.doubtful"
            ),
        }
        for model in models
    ]
    yield _table(
        study,
        "models",
        rows,
        words("note.models"),
        model="text",
        use="text",
        expected_ignitions="amount",
        **_BURNT,
    )
    if (classes := found.get("assumed_classes")) and classes["n_assumed"]:
        cases = {"best": classes["best"], "as_assumed": study.fire, "worst": classes["worst"]}
        rows = [{**totals, "case": words(f"row.{case}")} for case, totals in cases.items()]
        yield _table(study, "class_range", rows, words("note.class_range", **classes), case="text", **_BURNT)


def _damage(study: Study) -> Named:
    words, summary = study.words, study.summary
    counted = [(state, summary.get("damage"), f"expected_{state}") for state in _DAMAGE_STATES]
    rows = [
        {"damage": words(f"row.{name}"), "expected_buildings": found[key]}
        | {"share": found[key] and found[key] / (summary["buildings"]["analysed"] - found["n_no_hazard"])}
        | {"n_unknown": found["n_no_hazard"]}
        for name, found, key in [*counted, ("roofs", summary.get("roofs"), "expected_collapses")]
        if found
    ]
    note = words("note.damage") if "damage" in summary else ""
    yield _table(
        study,
        "damage",
        rows,
        note,
        damage="text",
        expected_buildings="amount",
        share="share",
        n_unknown="count",
    )
    rows = [
        {**found, "hazard": words(f"hazard.{hazard}"), "not_assessed": found["n_unknown"]}
        | {"share": found["expected"] and found["expected"] / found["n_assessed"]}
        for hazard, found in study.failures.items()
    ]
    kinds: dict[str, Kind] = {
        "n_assessed": "count",
        "expected": "amount",
        "share": "share",
        "not_assessed": "count",
    }
    yield _table(study, "failures", rows, words("note.failures"), hazard="text", **kinds)
    costs = dict(summary.get("costs", {}))
    currency = words.term(costs.pop("currency", ""))
    rows = [
        {"cause": words(f"cause.{name}"), "loss": loss, "currency": currency} for name, loss in costs.items()
    ]
    yield _table(study, "costs", rows, words("note.costs"), cause="text", loss="money", currency="text")


def _stock(study: Study) -> Named:
    words, summary = study.words, study.summary
    groups = {
        "fire_class": summary.get("fire", {}).get("classes"),
        "roof_class": summary.get("roofs", {}).get("classes"),
    }
    rows = [
        {
            "attribute": words(f"row.{group}"),
            "name": words.term(name),
            "n_buildings": n,
            "share": n / sum(counts.values()),
        }
        for group, counts in groups.items()
        for name, n in (counts or {}).items()
    ]
    yield _table(study, "classes", rows, attribute="text", name="text", n_buildings="count", share="share")
    rows = []
    for curve, n in sorted(summary.get("damage", {}).get("curves", {}).items(), key=lambda item: -item[1]):
        kind, level = curve.split("-")
        frame, height = (kind[:-1], kind[-1]) if kind[-1] in "LMH" else (kind, "")
        structure = ", ".join(words.term(part, "hazus") for part in (frame, height) if part)
        rows.append(
            {
                "curve": kind,
                "structure": structure,
                "code_level": words.term(level, "hazus"),
                "n_buildings": n,
            }
        )
    yield _table(
        study, "damage_curves", rows, curve="code", structure="text", code_level="text", n_buildings="count"
    )


def _inputs(study: Study) -> Named:
    words, summary = study.words, study.summary
    rows = [
        {"hazard": f"{words(f'hazard.{kind}')} ({HAZARD_UNITS[kind]})", "source": entry["source"]}
        | {"layer": words.term(layer), "n_unknown": entry[layer]["n_no_hazard"], **entry[layer]}
        for kind, entry in summary.get("hazards", {}).items()
        for layer in EXPOSURE
        if layer in entry
    ]
    sizes: dict[str, Kind] = {"min": "figure", "median": "figure", "max": "figure", "n_unknown": "count"}
    yield _table(study, "hazards", rows, hazard="text", source="text", layer="text", **sizes)
    rows = [{**summary[layer], "layer": words.term(layer)} for layer in EXPOSURE if layer in study.layers]
    note = words("note.demolished", n=n) if (n := summary.get("buildings", {}).get("demolished")) else ""
    yield _table(
        study, "rows", rows, note, layer="text", input_rows="count", analysed="count", left_out="count"
    )
    rows = [
        {
            "layer": words.term(layer),
            "issue": words.note(problem.issue),
            "action": words.note(problem.action),
            "n_rows": n,
        }
        for (layer, problem), n in sorted(
            study.bundle.problems.items(), key=lambda item: (item[0][0], -item[1])
        )
    ]
    yield _table(
        study, "issues", rows, words("note.issues"), layer="text", issue="text", action="text", n_rows="count"
    )
    rows = [{**entry, "role": words.term(entry["role"])} for entry in summary["inputs"]]
    yield _table(study, "inputs", rows, role="text", file="text", sha256="code")


def _record(study: Study) -> Named:
    for name, notes in (("warnings", study.bundle.warnings), ("assumptions", study.bundle.assumptions)):
        yield _table(study, name, [{"remark": study.words.note(note)} for note in notes], remark="text")
    rows = [
        {"key": key, "value": value} for key, value in study.run_info.items() if not key.startswith("input.")
    ]
    yield _table(study, "settings", rows, key="code", value="code")


def all_tables(study: Study) -> dict[str, Table]:
    """The tables that have something to show for this run."""
    made = (
        table
        for make in (_plan, _fire, _uncertainty, _damage, _stock, _inputs, _record)
        for table in make(study)
    )
    return {name: table for name, table in made if table.rows} | rankings(study)
