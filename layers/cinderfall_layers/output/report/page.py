"""report.html, and the short form of it that a notebook shows."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from markupsafe import Markup

from cinderfall_layers.output.legends.themes import layer_title
from cinderfall_layers.output.report.annual import annual_tables, cover_table
from cinderfall_layers.output.report.answer import cautions, statements
from cinderfall_layers.output.report.answer.scope import scope
from cinderfall_layers.output.report.drawing.lettering import text_width
from cinderfall_layers.output.report.drawing.maps import FULL, Atlas, around, main_subject
from cinderfall_layers.output.report.markup import render, with_font
from cinderfall_layers.output.report.measures import measure_tables
from cinderfall_layers.output.report.places import place_and_date
from cinderfall_layers.output.report.rankings import rankings
from cinderfall_layers.output.report.sections import Outline, pixel_note
from cinderfall_layers.output.report.study import Study
from cinderfall_layers.output.report.table import Table, cell_text
from cinderfall_layers.output.report.wind import wind_chart

_NOTEBOOK_ROWS = 5
_MOST_CAVEATS, _CAVEAT_HEIGHT = 5, 36
_WIND_HEIGHT, _TABLE_HEIGHT, _LEAST_HEIGHT = 230, 200, 240
_LINE_EMS, _TABLE_LINES, _MOST_LINES = 52, 7, 35


def _table(study: Study, table: Table, most: int | None = None) -> Markup:
    fields = [field for field in table.fields if field.printed]
    rows = []
    for line in table.lines(study.words, most or table.most_printed):
        cells = [(field, cell_text(study.words, field, line)) for field in fields]
        # A summing line's label runs across the empty cells before its first number.
        span = next((k for k, (_, text) in enumerate(cells) if text), len(cells)) if line.label else 0
        rows.append((line, span, cells[span:]))
    return render("table.html", table=table, fields=fields, rows=rows, unknown=study.words("unknown"))


def _opening(study: Study) -> dict[str, Any]:
    return {
        "words": study.words,
        "title": study.title,
        "place_and_date": place_and_date(study),
        "scope": scope(study),
        "statements": statements(study),
    }


def _caveats(study: Study) -> list[str]:
    """Those of the most rows. The rest would push the map off the first page, and are among the warnings."""
    said = [study.words(caveat) for caveat in study.bundle.caveats]
    if len(said) <= _MOST_CAVEATS:
        return said
    shown = _MOST_CAVEATS - 1
    return [
        *said[:shown],
        study.words("{n} more are under “What was assumed or left out”.", n=len(said) - shown),
    ]


def _charts_wind(study: Study) -> bool:
    return "simulation" in study.summary and "mitigation" not in study.summary


def _cover_height(study: Study) -> int:
    """The map takes what the words leave of the first page."""
    figures = _WIND_HEIGHT * _charts_wind(study) + _TABLE_HEIGHT * bool(cover_table(study))
    figures += _CAVEAT_HEIGHT * len(_caveats(study))
    return max(min(600, 660 - 38 * len(statements(study)) - figures), _LEAST_HEIGHT)


def _overflows(study: Study) -> bool:
    """Whether the words leave no room even for a small map, so that the answer must run on to a second page."""
    first, *others = statements(study)
    texts = [first.sentence * 2, " ".join(first.details), " ".join(cautions(study))]
    texts += [" ".join((found.sentence, *found.details[:1])) for found in others]
    texts += _caveats(study)
    lines = sum(math.ceil(text_width(text) / _LINE_EMS) + 0.5 for text in texts)
    return lines + _TABLE_LINES * (bool(cover_table(study)) + _charts_wind(study)) > _MOST_LINES


def write_report(study: Study, tables: Mapping[str, Table], path: Path) -> None:
    atlas = Atlas(study)
    focus = study.layers["plan"].values if study.knows("firebreaks", "x") else None
    if main_subject(study)[1] == "p_burn_sim":  # given fires, which may burn a small part of the town
        focus = study.layers["arrival"].values
    view = None if focus is None else around(focus["x"].to_numpy(), focus["y"].to_numpy())
    cover = atlas.draw(*main_subject(study), view=view, tallest=_cover_height(study))
    page = render(
        "report.html",
        **_opening(study),
        cover=cover,
        cover_note=pixel_note(study, [cover]),
        wind=wind_chart(study, FULL) if _charts_wind(study) else None,
        cover_table=cover_table(study),
        overflows=_overflows(study),
        caveats=_caveats(study),
        cautions=cautions(study),
        sections=Outline(study, tables, atlas).sections(),
        table=lambda table: _table(study, table),
        version=study.summary["cinderfall_version"],
    )
    path.write_text(with_font(page), encoding="utf-8")


def notebook_html(study: Study) -> str:
    """The answer, the head of the first ranking, the warnings and the layers."""
    ranked = rankings(study) | dict((*annual_tables(study), *measure_tables(study)))
    burning = ["clusters"] * (len(study.worst_clusters) > 0)
    first = next(
        (
            ranked[name]
            for name in ("firebreaks", "measures", "annual", *burning, "districts", "grid")
            if name in ranked
        ),
        None,
    )
    page = render(
        "notebook.html",
        **_opening(study),
        table=first and _table(study, first, _NOTEBOOK_ROWS),
        warnings=study.bundle.warnings,
        layers=[
            (name, layer_title(name).say(study.words.lang), len(layer.values))
            for name, layer in study.layers.items()
        ],
    )
    return with_font(page)
