"""What the printed pages say: one map of the whole area, and an atlas of the worst clusters or the firebreaks."""

from collections.abc import Sequence
from typing import NamedTuple

from pyproj import CRS

from cinderfall_layers.language.text import Text
from cinderfall_layers.language.words import Words
from cinderfall_layers.output.layer import Bundle, Layer
from cinderfall_layers.output.legends.themes import layer_themes
from cinderfall_layers.output.qgis.fields import Fields
from cinderfall_layers.output.qgis.layout import Atlas, Drawn, Page
from cinderfall_layers.output.qgis.markup import field, literal, template_text
from cinderfall_layers.vector.crs import WGS84, transform_xy

_MOST_FIREBREAKS, _MOST_ADDRESSES = 200, 14
_FACTS = "n_buildings floor_area_m2 p_burn"


class Headline(NamedTuple):
    """What the report says first, and the ids of the clusters that it numbers."""

    title: str
    answer: str = ""
    place: str = ""
    scope: str = ""
    worst_clusters: Sequence[int] = ()


class Places(NamedTuple):
    """The rows of a layer that get a page each, in order."""

    layer: Layer
    column: str
    ids: Sequence[int]
    title: Text
    ground_crs: CRS

    @property
    def subset(self) -> str:
        return f"{self.column} IN ({','.join(map(str, self.ids))})"

    @property
    def rank(self) -> str:
        """An expression for a row's number, from 1."""
        return f"array_find(array({', '.join(map(str, self.ids))}), {field(self.column)}) + 1"

    @property
    def position(self) -> str:
        """An expression for a row's latitude and longitude, which find a place that has no address."""
        values = self.layer.values
        rows = values[values[self.column].isin(self.ids)].set_index(self.column).loc[list(self.ids)]
        lon, lat = transform_xy(rows["x"].to_numpy(float), rows["y"].to_numpy(float), self.ground_crs, WGS84)
        texts = ", ".join(f"'{north:.5f}, {east:.5f}'" for north, east in zip(lat, lon, strict=True))
        return f"array_get(array({texts}), {self.rank} - 1)"


def atlas_places(bundle: Bundle, headline: Headline) -> Places | None:
    if "firebreaks" in bundle.layers and len((layer := bundle.layers["firebreaks"]).values):
        ids = sorted(map(int, layer.values["firebreak_id"]))[:_MOST_FIREBREAKS]
        return Places(layer, "firebreak_id", ids, Text("Firebreaks in order of priority"), bundle.ground_crs)
    if len(headline.worst_clusters):
        ids = list(map(int, headline.worst_clusters))
        return Places(
            bundle.layers["clusters"],
            "cluster_id",
            ids,
            Text("Clusters most at risk of fire"),
            bundle.ground_crs,
        )
    return None


def overview(headline: Headline, layers: Sequence[Drawn], words: Words) -> Page:
    caution = words(
        "For screening only. Grey hatching means unknown, not safe. North is up. Made with Cinderfall."
    )
    caption, footer = (
        template_text("\n".join(filter(None, lines)))
        for lines in ((headline.place, headline.answer), (headline.scope, caution))
    )
    return Page(words("Map (A4)"), template_text(headline.title), caption, footer, layers)


def _addresses(plan_key: str, name: str, words: Words) -> str:
    """The buildings of the page's firebreak, as many as fit."""
    own = "\"firebreak_id\" = attribute(@atlas_feature, 'firebreak_id')"
    names = f"aggregate({literal(plan_key)}, 'array_agg', {name}, {own})"
    listed = (
        f"array_to_string(array_slice(@names, 0, min(array_length(@names), {_MOST_ADDRESSES}) - 1), '\\n')"
    )
    more = f"if(array_length(@names) > {_MOST_ADDRESSES}, '\\n' || {literal(words('The report lists the others.'))}, '')"
    return f"{words('Buildings to fireproof')}\n[% with_variable('names', {names}, {listed} || {more}) %]"


def atlas_page(
    whole: Page,
    places: Places,
    fields: Fields,
    layers: Sequence[Drawn],
    plan: tuple[str, Fields] | None,
    words: Words,
) -> Page:
    """The first of ``layers`` holds the places. ``plan`` is the layer of the buildings to fireproof."""
    mapped = [theme.column for theme in layer_themes(places.layer)[:1] if theme.column]
    names = [name for name in dict.fromkeys([*_FACTS.split(), *mapped]) if name in fields]
    facts = "   ·   ".join(
        f"{template_text(fields.label(name))}: [% {fields.shown(name)} %]" for name in names
    )
    address = "[% coalesce('  ' || \"address\", '') %]" if "address" in fields else ""
    number = f"[% {places.rank} %]"
    if places.column == "firebreak_id":
        title = words("Firebreak {number}", number=number)
    else:
        title = words("Cluster at risk of fire, no. {number}", number=number)
    return whole._replace(
        name=words("Atlas: {places}", places=places.title),
        title=title + address,
        caption=f"{whole.title}\n{facts}\n{words('Lat, lon')}: [% {places.position} %]",
        layers=layers,
        side=_addresses(plan[0], plan[1].name_of_row() or "''", words) if plan else "",
        atlas=Atlas(layers[0].key, places.rank, places.rank),
    )
