"""Put labels of periods, such as Q1 2026 or last year, in order of time."""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tierwise.tables.dates import DAYS_A_MONTH, full_year, month_named, orders_of, readings, words_of
from tierwise.tables.fields import plain

_NOW = (
    "today|now|current|currently|this|present|latest|after|post|new|heute|jetzt|aktuell(?:e[rs]?)?|diese[rs]|nachher|neu|"
    "aujourd hui|actuel(?:le)?|cette|ce|apres|hoy|ahora|actual|est[ae]|despues|oggi|attuale|dopo|atual|nu|dit"
)
_BEFORE = (
    "last|previous|prior|before|pre|old|earlier|past|ago|vorjahr|vormonat|vorher|vor|alt|letzte[rs]|avant|dernier|"
    "derniere|precedente?|anterior|antes|pasado|hace|scorso|prima|vorige?"
)
_UNITS = {"week|woche|semaine|semana": 12 / 52, "month|monat|mois|mes|maand": 1, "quart|trimestre|kwartaal": 3}
_UNITS |= {"year|jahr|annee|ano|anno|jaar": 12}
_COUNTS = {"two": 2, "three": 3, "four": 4, "five": 5, "six": 6, "before last": 2}
_PARTS = {"q": 3, "t": 3, "quarter": 3, "qtr": 3, "quartal": 3, "h": 6, "s": 6, "m": 1, "w": 12 / 53, "kw": 12 / 53}
_PARTS |= {"week": 12 / 53, "wk": 12 / 53}
"""The months in each kind of numbered part of a year."""
_PART = rf"(?P<part>{'|'.join(_PARTS)})"
_YEAR = r"(?:fy |cy |gj |year )?(?P<year>(?:19|20)?\d\d)"
_PART_OF_A_YEAR = (
    rf"{_PART} (?P<number>\d\d?) {_YEAR}",
    rf"{_YEAR} {_PART} (?P<number>\d\d?)",
    rf"(?P<number>\d) {_PART} {_YEAR}",
)
_WHOLE_YEAR = r"(?:(?:fy|cy|gj|year|end) )?((?:19|20)\d\d)(?: (?:20)?\d\d)?|(?:fy|cy|gj) (\d\d)(?: \d\d)?"
_AROUND = r"^(?:as (?:of|at)|end(?: of)?|stand|ende|fin) |(?: ytd| actuals?|(?<=^\d{4})[.,]0+)$"
"""What may stand around a date. A data frame writes a year as 2026.0 where its column has a gap."""


class Order(NamedTuple):
    places: list[int]
    """The labels, earliest first."""
    months: list[float] | None = None
    """When each label was, in the order given. None unless all of them say."""
    is_clear: bool = True


def in_order(labels: list[str]) -> Order:
    """Where the labels show no order, they keep the one that they came in."""
    given = list(range(len(labels)))
    if len(labels) < 2:
        return Order(given)
    for ways, are_months in ((_dated(labels), True), (_relative(labels), True), (_numbered(labels), False)):
        orders = {tuple(np.argsort(times, kind="stable").tolist()) for times in ways}
        if len(orders) == 1 and len(set(ways[0])) == len(labels):
            return Order(list(orders.pop()), min(ways, key=np.ptp) if are_months else None)
    now, before = ([bool(_has(words, label)) for label in labels] for words in (_NOW, _BEFORE))
    todays = [at for at in given if now[at] and not before[at]] or [at for at in given if not before[at]]
    if len(todays) == 1:
        given.remove(todays[0])
        earlier = in_order([labels[at] for at in given]).places
        return Order([*(given[at] for at in earlier), todays[0]])
    if months := _round_the_year(labels):
        return Order(np.argsort(months).tolist(), months, is_clear=False)
    return Order(given, is_clear=False)


def names_a_period(text: str) -> bool:
    return bool(_months_of(text) or _relative([text]) or _part_of_any_year(text) is not None)


def _has(words: str, label: str) -> re.Match[str] | None:
    return re.search(rf"\b(?:{words})\b", plain(label))


def _dated(labels: list[str]) -> list[list[float]]:
    """The months since 1970, under each way in which all the labels can be read."""
    found = list(map(_months_of, labels))
    ways = [[one[order] for one in found] for order in orders_of(found)]
    # 01/03/2026 and 01/12/2025 count months. Nobody counts customers on two days of each January.
    firsts = [way for way, first in zip(ways, (0, 1), strict=False) if {_number(one, first) for one in labels} == {1}]
    return firsts if len(ways) == 2 and len(firsts) == 1 else ways


def _number(label: str, place: int) -> int | None:
    numbers = re.findall(r"\d{1,4}", label)
    return int(numbers[place]) if place < len(numbers) else None


def _months_of(label: str) -> dict[str, float]:
    label = re.sub(_AROUND, "", label.strip(), flags=re.IGNORECASE)
    if days := readings(label):
        return {order: day / DAYS_A_MONTH for order, day in days.items()}
    words = " ".join(words_of(label))
    if found := next(filter(None, (re.fullmatch(pattern, words) for pattern in _PART_OF_A_YEAR)), None):
        year, months = found["year"], (int(found["number"]) - 1) * _PARTS[found["part"]]
    elif found := re.fullmatch(_WHOLE_YEAR, words):
        year, months = found[1] or found[2], 0
    else:
        return {}
    return dict.fromkeys(("dmy", "mdy"), 12.0 * (full_year(year) - 1970) + months)


def _relative(labels: list[str]) -> list[list[float]]:
    """The months from now, for labels such as "last year" and "3 months ago"."""
    times = []
    for label in labels:
        words = plain(label)
        unit = next((months for names, months in _UNITS.items() if re.search(names, words)), None)
        if _has(_BEFORE, label) and unit:
            count = _number(label, 0) or next((count for word, count in _COUNTS.items() if word in words), 1)
            times.append(-count * unit)
        elif re.fullmatch(rf"(?:{_NOW})(?: \w+)?", words) and (unit or re.fullmatch(_NOW, words)):
            times.append(0.0)
        else:
            return []
    return [times]


def _numbered(labels: list[str]) -> list[list[float]]:
    """Labels that differ only in one number, such as "Year 1". Not quarters, which may wrap round the year."""
    if any(_part_of_any_year(label) is not None or _has(_BEFORE, label) for label in labels):
        return []
    found = [re.fullmatch(r"(\D*?)(-?\d{1,9})(\D*)", label.casefold()) for label in labels]
    stems = {one and (one[1], one[3]) for one in found}
    if len(stems) > 1 or None in stems:
        return []
    numbers = [float(one[2]) for one in found if one]
    return [numbers if min(numbers) >= 0 or max(numbers) >= 0 else [-number for number in numbers]]


def _part_of_any_year(label: str) -> float | None:
    """The month in which "March" or "Q2" begins."""
    quarter = re.fullmatch(r"[qt] ([1-4])", plain(label))
    return 3 * int(quarter[1]) - 2 if quarter else month_named(plain(label))


def _round_the_year(labels: list[str]) -> list[float] | None:
    """Months or quarters with no year run forwards or backwards, whichever spans less time."""
    months = [month for label in labels if (month := _part_of_any_year(label)) is not None]
    if len(months) < len(labels):
        return None
    forwards = np.array([(later - earlier) % 12 for earlier, later in pairwise(months)])
    steps = forwards if forwards.mean() <= 6 or months == sorted(months) else forwards - 12
    return [0.0, *np.cumsum(steps).tolist()]
