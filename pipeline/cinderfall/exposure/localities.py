"""The names of Korea's legal localities (법정동), whose code is the first ten digits of a lot number."""

from functools import cache

from cinderfall._data import packaged_table

_LEVELS = (2, 5, 8, 10)  # the digits that tell the 시·도, the 시·군·구, the 읍·면·동 and the 리


@cache
def _names() -> dict[str, str]:
    table = packaged_table("exposure", "localities.csv", dtype=object)
    return dict(zip(table["code"], table["name"], strict=True))


def locality_name(code: str) -> str:
    """1168010100 gives 서울특별시 강남구 역삼동. A code that is not listed stands after the parts that are."""
    levels = dict.fromkeys(code[:digits].ljust(len(code), "0") for digits in _LEVELS)
    parts = [_names()[level] for level in levels if level in _names()]
    return " ".join(parts if code in _names() else [*parts, code])
