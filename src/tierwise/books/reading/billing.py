"""Billing periods: how long each row's is, and which names are one plan billed in several ways."""

import re
from typing import NamedTuple

import numpy as np

from tierwise.books.books import folded
from tierwise.books.reading.columns import header_words, holds_numbers
from tierwise.core.arrays import Flags, Floats, Ints
from tierwise.tables.cells import Labels
from tierwise.tables.dates import DAYS_A_MONTH
from tierwise.tables.fields import plain
from tierwise.tables.numbers.currencies import CURRENCY
from tierwise.tables.numbers.periods import period_of
from tierwise.tables.problems import listed
from tierwise.tables.read import Table

ONCE = np.inf
"""The months of a price that is paid only once."""
_MONTHS = {"day": 1 / DAYS_A_MONTH, "week": 12 / 52, "month": 1.0, "quarter": 3.0, "year": 12.0, "once": ONCE}
_IN_DAYS = {30: 1.0, 31: 1.0, 90: 3.0, 180: 6.0, 365: 12.0, 366: 12.0}
_SPELT = {
    r"m|month to month": 1.0,
    r"q": 3.0,
    r"(?:semi|half) ?(?:annual|annually|year|yearly)|halbjahrlich|semestral|semestriel|semestrale": 6.0,
    r"y|a|an|one year": 12.0,
    r"biennial|biennially|two years?": 24.0,
}
_HEADER = (
    r"interval|billing|billed|period|cycle|frequen|duration|length|\bterm\b|recurr|renewal|cadence|laufzeit|zeitraum|abrechnung|"
    r"zahlung|factur|fatura|fattura|duree|duracion|^(?:per|unit|(?:plan |payment |price )?type|payment plan)$"
)
_NOT_BILLING = r"trial|contract|commit|notice|current|retention|backup|report|sync|update|refresh|grace|remaining|total"
_SURELY = r"(?:plan |recurring |billing )?interval(?: unit)?|billing (?:period|cycle|frequency)(?: unit| interval)?"
_COUNT = r".*(?:interval|billing period|billing cycle)(?: count| length| frequency)?|(?:billing )?frequency"
_USUAL_MONTHS = {"1", "3", "6", "12", "24", "36"}
_IN_A_NAME = (
    r"(?:(?:billed|paid|per) |/ ?)?(?:\d\d?[ -]?)?(?:months?|monthly|mo|quarterly|years?|yearly|yr|annual|annually|"
    r"monatlich|jährlich|mensuel|annuel|mensual|mensal|anual|mensile|annuale|lifetime)"
)
_OLD_PRICE = r"legacy|grandfathered|old|old price|discount|discounted|promo"
_CODE = rf"usd|eur|gbp|(?-i:(?=[A-Z]{{3}}(?![^\W_]))){CURRENCY}"
_TAG = re.compile(rf"(?<![^\W_])(?:(?P<period>{_IN_A_NAME})|{_OLD_PRICE}|{_CODE})(?![^\W_])", re.IGNORECASE)


def months_of(label: str) -> float:
    """NaN for a label that names no billing period."""
    words = re.sub(r"\(s\)| (?:plan|billing|subscription)$", "", label.lower())
    if iso := re.fullmatch(r"p?(\d+) ?([dwmy])", words):
        words = f"{iso[1]} {next(unit for unit in _MONTHS if unit[0] == iso[2])}"
    if period := period_of(words):
        count, _, unit = period.removesuffix("s").rpartition(" ")
        months = float(count or 1) * _MONTHS[unit]
        return _IN_DAYS.get(int(count or 1), months) if unit == "day" else months or np.nan
    return next((months for pattern, months in _SPELT.items() if re.fullmatch(pattern, plain(words))), np.nan)


def period_name(months: float) -> str:
    for unit in ("year", "quarter", "month", "week", "day"):
        count = months / _MONTHS[unit]
        if np.isclose(count, 1):
            return unit
        if unit != "quarter" and np.isclose(count, round(count)):
            return f"{count:.0f} {unit}s"
    return f"{months:.3g} months"


def billing_column(table: Table) -> int | None:
    """It is entered in `table.found`, as is a column that says how many such periods make one."""
    if "billing" not in table.chosen:
        table.found.pop("billing", None)
        free = [at for at in range(len(table.headers)) if at in table.others() or at == table.found.get("period")]
        words = {at: plain(table.headers[at]) for at in free}
        likely = [at for at in free if re.search(_HEADER, words[at]) and not re.search(_NOT_BILLING, words[at])]
        sure = [at for at in likely if re.fullmatch(_SURELY, header_words(table, at))]
        cells = {at: table.sample(at) for at in (*sure, *likely)}
        fitting = [at for at, found in cells.items() if 2 * np.sum(~np.isnan(list(map(months_of, found)))) > len(found)]
        counted = [at for at, found in cells.items() if "12" in found and _USUAL_MONTHS.issuperset(found)]
        unread = [at for at in sure if len(cells[at]) > 1 and not re.search(r"\d", "".join(cells[at]))]
        for position in (*fitting, *counted, *unread)[:1]:
            table.found["billing"] = position
    if "billing" in table and not holds_numbers(table, table.found["billing"]):
        for position in table.others():
            if re.fullmatch(_COUNT, header_words(table, position)) and holds_numbers(table, position):
                table.found.setdefault("billing_count", position)
    if "period" in table and table.found["period"] == table.found.get("billing"):
        del table.found["period"]
    return table.found.get("billing")


class Plans(NamedTuple):
    names: list[str]
    plan: Ints
    """Each row's place in `names`."""
    months: Floats
    """Each row's billing period as its name gives it, or NaN."""
    merged: list[str]
    """The names that were taken as another spelling of a plan."""

    @property
    def remarks(self) -> list[str]:
        return [f"These names were taken as plans at other prices: {listed(self.merged, 6)}."] if self.merged else []


def plans_of(labels: Labels, *, merge: bool = True) -> Plans:
    """With `merge`, "Pro", "Pro yearly", "pro-USD-monthly" and "Pro (legacy)" are one plan."""
    bare = [without_tags(name) if merge else name for name in labels.values]
    spellings: dict[str, dict[str, str]] = {}
    for name, stem in zip(labels.values, bare, strict=True):
        spellings.setdefault(folded(stem), {})[folded(name)] = name
    places = {stem: place for place, stem in enumerate(spellings)}
    names = {folded(stem): name for stem, name in zip(bare, labels.values, strict=True)}
    shared = [stem for stem in reversed(bare) if len(spellings[folded(stem)]) > 1]
    names |= {folded(stem): stem or "Subscription" for stem in shared}
    merged = [
        name for stem, ways in spellings.items() if len(ways) > 1 for name in ways.values() if name != names[stem]
    ]
    months = labels.each(lambda name: _months_in(name) if merge else np.nan, float)
    plan = np.array([places[folded(stem)] for stem in bare], dtype=np.intp)
    return Plans(list(names.values()), plan[labels.codes], months, merged)


def without_tags(name: str) -> str:
    bare = _TAG.sub("", name[:200])
    if bare == name[:200]:
        return name.removesuffix(".") or name
    return " ".join(re.sub(r"[(\[][\s,]*[)\]]", "", bare).split()).strip("-–_/,:| ")


def _months_in(name: str) -> float:
    return next((months_of(plain(tag["period"])) for tag in _TAG.finditer(name[:200]) if tag["period"]), np.nan)


def read_months(table: Table, plans: Plans, paying: Flags) -> Floats:
    """Each row's billing period. NaN for all where the table does not say, and perhaps for those not `paying`."""
    position = table.found.get("billing")
    if position is None:
        named = plans.months[paying]
        if not plans.merged and np.isnan(named).any():  # "Annual Report" may be just a name
            return np.full(len(table), np.nan)
        # Beside "Pro yearly", plain "Pro" is monthly.
        return np.where(np.isnan(plans.months) & ~np.isnan(named).all(), 1.0, plans.months)
    labels = table.labels(position)
    months = labels.each(lambda text: float(text) if text.isdecimal() and int(text) else months_of(text), float)
    if "billing_count" in table:
        count = table.numbers("billing_count", empty=True)
        table.reject("billing_count", paying & (count <= 0), "must be 1 or more")
        months *= np.where(count > 0, count, 1)
    empty = labels.each(lambda text: not plain(text) or text.lower() in ("n/a", "none"))
    months = np.where(empty, plans.months, months)
    unknown, known = paying & np.isnan(months), months[paying & ~np.isnan(months)]
    if unknown.any() and empty[unknown].all() and len(known) and known.min() == known.max() < ONCE:
        note = "is empty, so the price is taken to be for a {period} too. If it is paid only once, remove the row."
        at = table.place(int(unknown.argmax()), position)
        table.warn("no-billing-period", note, at=at, period=period_name(known[0]))
        return np.where(unknown, known[0], months)
    table.reject(position, unknown, "must be a billing period, such as month, year, 6 months or once")
    return months


def basis_of(months: Floats) -> float:
    """The period that the books are for: the only one among those who pay, or else a month. NaN if none is known."""
    known = months[np.isfinite(months)]
    if not len(known):
        return np.nan
    return float(known[0]) if known.min() == known.max() else 1.0


def to_basis(months: Floats, basis: float) -> Floats:
    """What each row's amounts are multiplied by."""
    return np.where(np.isfinite(months + basis), basis / months, 1)


def is_monthly_already(amount: Floats, plan: Ints, months: Floats) -> bool:
    """Whether plans that are billed in two ways cost about the same in both, as "8 a month, billed yearly" does."""
    known = np.flatnonzero((amount > 0) & np.isfinite(months))
    votes = []
    for one in np.unique(plan[known]):
        rows = known[plan[known] == one]
        short, long = months[rows].min(), months[rows].max()
        if long > short:
            ratio = np.median(amount[rows[months[rows] == long]]) / np.median(amount[rows[months[rows] == short]])
            votes.append(ratio < np.sqrt(long / short))
    return bool(2 * sum(votes) > len(votes))


def average(values: Floats, customers: Floats) -> float:
    """Over the customers, without the values that are NaN. One value comes back to the last digit."""
    known = ~np.isnan(values)
    values, customers = values[known], customers[known]
    if not len(values) or values.min() == values.max():
        return float(values[0]) if len(values) else np.nan
    return float(np.average(values, weights=customers if customers.any() else None))
