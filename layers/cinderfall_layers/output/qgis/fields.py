"""How a layer's rows read in QGIS: the headings, the words for codes, and the tip under the pointer."""

import html
from collections.abc import Collection
from xml.etree.ElementTree import Element

from cinderfall_layers.notes import Problem
from cinderfall_layers.output.layer import Column, Layer
from cinderfall_layers.output.legends.legend import NO_DATA, heading
from cinderfall_layers.output.qgis.markup import add, field, literal, template_text
from cinderfall_layers.output.qgis.values import readable_values

_NAMES = "address district_name facility_id building_id cluster_id firebreak_id issue key"
_ALSO_IN_TIPS = (
    "n_buildings floor_area_m2 fire_class fire_class_before fire_class_rule facility_type presence assumed "
    "action value"
)


class Fields:
    """Worked out once for a layer, and added to each of its styles."""

    def __init__(self, layer: Layer, lang: str, problems: Collection[Problem] = ()) -> None:
        self._lang = lang
        self._columns = {column.name: column for column in layer.columns}
        self._words = readable_values(layer, lang, problems)

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def shown(self, name: str) -> str:
        """An expression for the column's value as text: a chance in per cent, and a number to a few digits."""
        column, value = self._columns[name], field(name)
        if name in self._words:
            return f"if({value} IS NULL, NULL, represent_value({value}, {literal(name)}))"
        if not column.unit:
            return f"to_string({value})"
        sign = " || '%'" if _in_per_cent(column) else ""
        value = f"({value} * 100)" if sign else value
        decimals = f"if({value} = round({value}), 0, max(0, 1 - floor(log10(abs({value})))))"
        return f"if({value} IS NULL, NULL, format_number({value}, {decimals}){sign})"

    def label(self, name: str) -> str:
        column = self._columns[name]
        return (column.label if _in_per_cent(column) else heading(column)).say(self._lang)

    def name_of_row(self) -> str | None:
        """An expression for what a person would call the row."""
        names = [self.shown(name) for name in _NAMES.split() if name in self]
        if not names:
            return None
        first = f"coalesce({', '.join(names)}, '')"
        return f"""{first} || coalesce(' ' || "building_name", '')""" if "building_name" in self else first

    def _tip(self, mapped: str | None) -> str:
        """Values are escaped, since a tip is a web page. Only the mapped column has a line where it is unknown."""
        lines = [f"<b>[% {_escaped(name)} %]</b>"] if (name := self.name_of_row()) else []
        if mapped in self._columns:
            value = f"coalesce({self.shown(mapped)}, {literal(NO_DATA.say(self._lang))})"
            lines.append(
                f"<div>{template_text(html.escape(self.label(mapped)))}: [% {_escaped(value)} %]</div>"
            )
        for name in (name for name in _ALSO_IN_TIPS.split() if name in self and name != mapped):
            start, value = (
                literal(f"<div>{html.escape(self.label(name))}: "),
                f"nullif(trim({self.shown(name)}), '')",
            )
            lines.append(f"[% coalesce({start} || {_escaped(value)} || '</div>', '') %]")
        return f'<div style="font-family: sans-serif">{"".join(lines)}</div>'

    def add_to(self, parent: Element, mapped: str | None = None) -> None:
        """The user's own columns keep their names and values. ``mapped`` is the column that colours the map."""
        aliases = add(parent, "aliases")
        for index, column in enumerate(self._columns.values(), start=1):
            add(aliases, "alias", field=column.name, index=index, name=heading(column).say(self._lang))
        widgets = add(parent, "fieldConfiguration")
        for name, words in self._words.items():
            widget = add(add(widgets, "field", name=name), "editWidget", type="ValueMap")
            pairs = add(add(add(widget, "config"), "Option", type="Map"), "Option", name="map", type="List")
            for code, said in words.items():
                add(add(pairs, "Option", type="Map"), "Option", name=said or " ", type="QString", value=code)
        if row := self.name_of_row():
            add(parent, "previewExpression", row)
        add(parent, "mapTip", self._tip(mapped))


def _in_per_cent(column: Column) -> bool:
    return column.unit in ("probability", "share") and not column.name.endswith("_change")


def _escaped(expression: str) -> str:
    return f"replace(replace({expression}, '&', '&amp;'), '<', '&lt;')"
