"""The building products that are recognised from their columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from cinderfall_layers.errors import LayerError

FIELDS = (
    "building_id", "pnu", "register_id", "structure", "use", "floor_area_m2", "height_m", "floors",
    "approval_date", "roof", "fire_class",
)  # fmt: skip


@dataclass(frozen=True)
class Product:
    """A product and, for each field that it has, the layer's column."""

    name: str
    columns: Mapping[str, str]


def _product(name: str, columns: str) -> Product:
    return Product(name, dict(zip(FIELDS, columns.split(), strict=False)))


_AL_D010 = _product("AL_D010", "A1 A2 A19 A10 A8 A14 A16 A26 A13")
_F_FAC = _product(
    "F_FAC_BUILDING", "UFID PNU BLDRGST_PK STRCT_CD USABILITY TOTALAREA HEIGHT GRND_FLR USEAPR_DAY"
)


def detect_product(columns: Sequence[str], overrides: Mapping[str, str], file: str) -> Product:
    """Plain names win over a product's, and the scenario's ``overrides`` over both."""
    spelling = {column.casefold(): column for column in columns}
    product = Product("plain", {})
    if "a28" in spelling and "a29" not in spelling:
        product = _AL_D010
    elif spelling.keys() & {"ufid", "strct_cd", "grnd_flr", "useapr_day"}:
        product = _F_FAC
    elif "measuredheight" in spelling:
        product = Product("PLATEAU", {"height_m": "measuredHeight"})
    found = {
        field: spelling[column.casefold()]
        for field, column in (*product.columns.items(), *zip(FIELDS, FIELDS, strict=True))
        if column.casefold() in spelling
    }
    for field, column in overrides.items():
        if field not in FIELDS or column.casefold() not in spelling:
            raise LayerError(
                f"buildings.columns.{field} = {column!r} does not pair a field with a column.",
                f"The fields are {', '.join(FIELDS)}; the columns are {', '.join(columns)}.",
                file,
            )
        found[field] = spelling[column.casefold()]
    return Product(product.name, found)
