"""Two runs: what changed and where."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame
from pyproj import CRS

from cinderfall import __version__
from cinderfall.runner.layers import defined
from cinderfall.runner.provenance import FORMAT_VERSION, plain
from cinderfall.runner.result import Result
from cinderfall.scenario.money import currency_code
from cinderfall.studies.compare.changes import ID_COLUMNS, Pairing, compared_columns
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.rounding import readable
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.comparison import write_comparison
from cinderfall_layers.output.layer import Bundle, Layer
from cinderfall_layers.output.legends.themes import layer_themes
from cinderfall_layers.output.stored import open_stored
from cinderfall_layers.vector.crs import WGS84, transform_xy

_COMPARISON_FORMAT = 1
_MOVED_M = 100.0
_N_LARGEST = 10


class Comparison:
    """What changed from run A to run B. Made by ``cinderfall.compare``.

    A difference layer is None unless both runs have that layer.
    """

    def __init__(self, bundle: Bundle) -> None:
        self._bundle = bundle
        self._layers = Result(bundle)

    @property
    def summary(self) -> Mapping[str, Any]:
        """The content of compare.json."""
        return self._bundle.summary

    @property
    def totals(self) -> pd.DataFrame:
        """Each expected loss in A and in B, and its change."""
        return self._bundle.layers["totals"].values.copy()

    @property
    def differences(self) -> pd.DataFrame:
        """The settings, inputs and versions that are not the same."""
        return self._bundle.layers["differences"].values.copy()

    def _changes(self, name: str) -> GeoDataFrame | None:
        return self._layers.layer(f"{name}_change")

    buildings = property(lambda self: self._changes("buildings"))
    facilities = property(lambda self: self._changes("facilities"))
    grid = property(lambda self: self._changes("grid"))
    districts = property(lambda self: self._changes("districts"))

    def write(self, dir: str | Path) -> Path:
        """Write compare.gpkg, .qgz, .csv and .json into this folder, whole or not at all, and return it."""
        write_comparison(self._bundle, Path(dir))
        return Path(dir)

    def _repr_html_(self) -> str:
        tables = (self.totals.drop(columns=["layer", "measure"]), self.differences)
        return "".join(table.to_html(index=False, na_rep="", float_format=readable) for table in tables)

    def __repr__(self) -> str:
        return f"<cinderfall.Comparison: {', '.join(self._layers.layer_names)}>"


@dataclass(frozen=True)
class _Side:
    """One of the two runs. Its layers are read one at a time."""

    name: str
    info: Mapping[str, str | None]
    ground_crs: CRS
    layer_names: tuple[str, ...]
    read: Callable[[str], Layer]


def _open(source: Result | str | Path, letter: str) -> _Side:
    if isinstance(source, Result):
        bundle = source._bundle
        rows = bundle.layers["run_info"].values
        info = {
            key: None if pd.isna(value) else value
            for key, value in zip(rows["key"], rows["value"], strict=True)
        }
        return _Side(letter, info, bundle.ground_crs, source.layer_names, bundle.layers.__getitem__)
    stored = open_stored(source, FORMAT_VERSION)

    def read(name: str) -> Layer:
        layer = stored.read(name, compared_columns(name))
        if (key := ID_COLUMNS[name]) and key not in layer.values:
            raise InputError(
                Text("The layer {name} has lost its column {key}.", name=name, key=key),
                Text("Run the scenario again."),
                stored.path,
            )
        return layer

    label = stored.path.resolve().parent.name if stored.path.name == "risk.gpkg" else stored.path.name
    return _Side(label, stored.info, stored.ground_crs, stored.layer_names, read)


def _differences(a: _Side, b: _Side) -> pd.DataFrame:
    keys = [
        key for key in {**a.info, **b.info} if a.info.get(key) != b.info.get(key) and key != "settings.lang"
    ]
    rows = [(key, a.info.get(key), b.info.get(key)) for key in keys]
    return pd.DataFrame(rows, columns=["key", "value_a", "value_b"], dtype="str")


def _check_currencies(a: _Side, b: _Side) -> None:
    def currency(side: _Side) -> str | None:
        keys = ("building_per_m2", "roof_per_m2", "per_facility")
        priced = any(side.info.get(f"settings.costs.{key}") not in (None, "{}") for key in keys)
        return currency_code(side.info.get("settings.costs.currency") or "") if priced else None

    if (first := currency(a)) and (second := currency(b)) and first != second:
        raise InputError(
            Text(
                "The currencies are mixed: the losses of A are in {a}, and those of B in {b}.",
                a=first,
                b=second,
            ),
            Text("Run one of them again with its costs in the other's currency."),
        )


def _doubts(pairing: Pairing) -> Iterator[Text]:
    """Signs that rows were not paired as the user meant."""
    name, key = pairing.b.name, ID_COLUMNS[pairing.b.name]
    if not np.any((pairing.in_a >= 0) & (pairing.in_b >= 0)):
        basis = Text("They are matched by {key}.", key=key)
        if key is None:
            basis = Text("Their place or their size differs.")
        yield Text("No row of {name} is in both runs. {basis}", name=name, basis=basis)
    elif name == "buildings" and (moved := np.count_nonzero(pairing.moved_m > _MOVED_M)):
        yield Text(
            "{moved:,} buildings lie over {moved_m:.0f} m from the one with the same id in the other run. If "
            "the ids are row numbers, only the totals, grid and districts can be compared.",
            moved=moved,
            moved_m=_MOVED_M,
        )


def _overview(layer: Layer, key: str | None, ground_crs: CRS) -> dict[str, Any]:
    """How many rows each run has, and the largest changes in what the layer's default map shows."""
    rows = layer.values
    overview: dict[str, Any] = {
        f"n_{side}": n for side, n in rows["presence"].value_counts(sort=False).items()
    }
    column = str(layer_themes(layer)[0].column)
    if column.endswith("_change"):
        measure, change = column.removesuffix("_change"), rows[column]
        top = rows.loc[change[change != 0].dropna().abs().nlargest(_N_LARGEST).index]
        lon, lat = transform_xy(top["x"].to_numpy(), top["y"].to_numpy(), ground_crs, WGS84)
        largest = pd.DataFrame({side: top[f"{measure}_{side}"] for side in ("a", "b", "change")})
        largest = largest.assign(id=top[key] if key else None, lon=lon.round(6), lat=lat.round(6))
        overview |= {"measure": measure, "n_rose": (change > 0).sum(), "n_fell": (change < 0).sum()}
        overview["largest"] = largest.to_dict("records")
    return overview


def compare_runs(first: Result | str | Path, second: Result | str | Path, lang: str | None) -> Bundle:
    if lang not in (None, "en", "ko"):
        raise InputError(
            Text("{lang!r} is not a language of the results.", lang=lang), Text("Choose en or ko.")
        )
    a, b = _open(first, "A"), _open(second, "B")
    _check_currencies(a, b)
    lang = lang or b.info.get("settings.lang") or "en"
    layers, overviews = {}, {}
    totals: list[dict[str, Any]] = []
    warnings: list[Text] = []
    for name, key in ID_COLUMNS.items():
        if name in a.layer_names and name in b.layer_names:
            pairing = Pairing.of(a.read(name), b.read(name), a.ground_crs, b.ground_crs)
            layer = pairing.layer()
            layers[layer.name], overviews[name] = layer, _overview(layer, key, a.ground_crs)
            totals += pairing.totals(lang)
            warnings += _doubts(pairing)
        elif name in a.layer_names or name in b.layer_names:
            side = "A" if name in a.layer_names else "B"
            warnings.append(Text("Only {side} has {name}, so they were not compared.", side=side, name=name))
    if not totals:
        raise InputError(
            Text("One run has only buildings and the other only facilities."),
            Text("Compare two runs on the same kind of input."),
        )
    tables = {"totals": pd.DataFrame(totals), "differences": _differences(a, b)}
    layers |= {name: Layer(name, table, list(defined(name).values())) for name, table in tables.items()}
    summary = {
        "format_version": _COMPARISON_FORMAT,
        "cinderfall_version": __version__,
        "title": f"{a.name} → {b.name}",
        "a": a.name,
        "b": b.name,
        **{name: table.to_dict("records") for name, table in tables.items()},
        "layers": overviews,
        "warnings": warnings,
    }
    return Bundle(layers, plain(summary), a.ground_crs, lang, warnings=warnings)


def compare(a: Result | str | Path, b: Result | str | Path, *, lang: str | None = None) -> Comparison:
    """What changed from run ``a`` to run ``b``. Each is a ``Result``, a result folder or its GeoPackage.

    Buildings and facilities are matched by id, grid cells by place and districts by name. Labels are in
    ``lang``, or else in the language of ``b``. Nothing is written until ``Comparison.write``.
    """
    return Comparison(compare_runs(a, b, lang))
