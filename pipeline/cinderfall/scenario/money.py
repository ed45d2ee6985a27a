"""Amounts of money as people write them: ``2000000``, ``200만원``, ``1억 5천만``, ``$1.5 million``."""

import re
import unicodedata
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Any

from pydantic import BaseModel, Field, PlainSerializer, WrapValidator

from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text

_CURRENCIES = {
    "KRW": "원 ₩ \\ won 원화",  # Korean Windows draws the backslash as ₩
    "USD": "$ us$ 달러 dollar dollars",
    "EUR": "€ 유로 euro euros",
    "JPY": "¥ 円 엔 yen",
    "GBP": "£",
}
_CODES = {mark: code for code, marks in _CURRENCIES.items() for mark in marks.split()}
_MARK = "|".join([*map(re.escape, sorted(_CODES, key=len, reverse=True)), "[a-z]{3}"])
_NUMBER = r"\d{1,3}(?:,\d{3})+(?:\.\d*)?|\d+\.?\d*|\.\d+"
_SMALL, _LARGE = {"십": 10, "백": 100, "천": 1000}, {"만": 10**4, "억": 10**8, "조": 10**12}
_WORDS = {"thousand": 10**3, "million": 10**6, "billion": 10**9, "bn": 10**9, "trillion": 10**12}
_WRITTEN = re.compile(
    rf"({_MARK})? ?((?:(?:{_NUMBER})? ?[십백천만억조] ?)*(?:{_NUMBER})?) ?({'|'.join(_WORDS)})? ?({_MARK})?"
)
_LONGEST = 40


class Money(float):
    """An amount that was written with its ``currency``, or in a way that shows it to be money."""

    currency: str | None = None


def currency_code(name: str) -> str:
    return _CODES.get(key := unicodedata.normalize("NFKC", name).strip().casefold(), key.upper())


def _counted(text: str) -> Decimal:
    """Korean counts in ten thousands: 1억 5천만 is 1 × 10⁸ + 5,000 × 10⁴."""
    total = group = Decimal(0)
    for digits, step in re.findall(rf"({_NUMBER})? ?([십백천만억조]?)", text):
        number = Decimal(digits.replace(",", "") or 0)
        if step in _LARGE:
            total, group = total + (group + number or int(not digits)) * _LARGE[step], Decimal(0)
        else:
            group += (number if digits else bool(step)) * _SMALL.get(step, 1)
    return total + group


def read_money(value: object) -> Money | None:
    """None unless this is text with a currency or a word for a large number. 만 and 억 alone mean won."""
    if not isinstance(value, str) or len(value) > _LONGEST:
        return None
    found = _WRITTEN.fullmatch(" ".join(unicodedata.normalize("NFKC", value).casefold().split()))
    if not found or not found[2]:
        return None
    marks, korean = (
        {currency_code(mark) for mark in (found[1], found[4]) if mark},
        re.search("[가-힣]", found[2]),
    )
    if len(marks) > 1 or not (marks or korean or found[3]):
        return None
    steps = [_LARGE[step] for step in found[2] if step in _LARGE]
    if steps != sorted(set(steps), reverse=True):
        return None
    money = Money(_counted(found[2]) * _WORDS.get(found[3], 1))
    money.currency = marks.pop() if marks else "KRW" if korean else None
    return money


def _amount(value: Any, as_number: Any) -> float:
    money = value if isinstance(value, Money) else read_money(value)
    if isinstance(value, str) and re.fullmatch(_NUMBER, value.strip()):
        value = value.replace(",", "")
    number = as_number(value if money is None else float(money))
    return number if money is None else money


_KEEP_CURRENCY = (WrapValidator(_amount), PlainSerializer(lambda amount: amount))
Amount = Annotated[float, Field(ge=0), *_KEEP_CURRENCY]
Price = Annotated[float, Field(gt=0), *_KEEP_CURRENCY]


def _amounts(key: str, value: object) -> Iterator[tuple[str, Money]]:
    if isinstance(value, Money):
        yield key.lstrip("."), value
    elif isinstance(value, BaseModel | dict):
        for name, inner in dict(value).items():
            yield from _amounts(f"{key}.{name}", inner)


def check_currency(settings: BaseModel, currency: str) -> None:
    """Refuse an amount that is written in another currency than the scenario's."""
    for key, money in _amounts("", settings):
        if money.currency not in (None, currency_code(currency)):
            raise InputError(
                Text(
                    "The currencies are mixed: {key} is in {theirs}, but costs.currency is {ours}.",
                    key=key,
                    theirs=money.currency,
                    ours=currency,
                ),
                Text("Convert every amount to one currency, and name it in costs.currency."),
            )
