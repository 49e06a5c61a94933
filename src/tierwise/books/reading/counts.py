"""Find the prices and the counts of a summary table, whether its periods run down or across."""

import re
from dataclasses import dataclass
from itertools import islice

import numpy as np

from tierwise.books.reading.columns import headed, holds_numbers, missing
from tierwise.books.reading.currencies import read_amounts
from tierwise.core.arrays import Floats, Ints
from tierwise.core.messages import Option, Place
from tierwise.errors import InputError
from tierwise.files.catalogs.prices import choose_price
from tierwise.tables.chronology import names_a_period
from tierwise.tables.fields import plain
from tierwise.tables.read import Table

_COUNT = (
    r"customers?|subscribers?|subscriptions?|subs|users?|accounts?|members?|clients?|kunden|abonnenten|nutzer|clientes|"
    r"abonn[eé]s|suscriptores|usuarios|utilisateurs"
)
_PRICE = r"prices?|preis|prix|precio|prezzo|preco|prijs"
_NO_STOCK = (
    r"\b(?:new|lost|churn\w*|cancel\w*|trials?|max\w*|min|limit|included|per|share|percent|growth|change|net|added|ids?|"
    r"since|age|code|key|no|target|forecast|budget|rate|score|rating|fee|amount|revenue|mrr|arr|costs?|margin|profit|"
    + _PRICE
    + r")\b"
)
"""Words in the header of a column that counts something else than today's customers."""
_NOT_OURS = r"compet|rival|market|cost|change|\b(?:min|max|floor|cap|old|previous|prior|last|new|id|proposed)\b"
_NO_SNAPSHOT = r"cohort|start|launch|created|since|sign|price|revenue|mrr|arr|amount|total|cost|\bid\b"
"""Words in the header of a column that may look like dates, but does not say when the customers were counted."""
_MOST_IN_A_LIMIT = 100
_SCALES = {
    r"billions?|bn|mrd": 1e9,
    r"millions?|millionen|millones|mio|mn|mm|m": 1e6,
    r"thousands?|tausend|tsd|milliers|miles|k|(?:x )?(?:1 ?)?000(?: s)?": 1e3,
}


@dataclass(frozen=True)
class Counts:
    """A price and a count for each row and period. Where the periods run across, a row has several."""

    index: Ints
    """Of the row in the table."""
    labels: list[str]
    price: Floats
    customers: Floats
    remarks: list[str]


def read_counts(table: Table) -> Counts:
    """The columns that were used are entered in `table.found`."""
    _settle_seats(table)
    counts = {} if "customers" in table or "period" in table else _across(table, _COUNT)
    prices = _across(table, _PRICE, bare=False) if len(counts) > 1 and "price" not in table else {}
    if len(counts) > 1 and prices.keys() == counts.keys():
        table.found["price"] = list(prices.values())[-1]
    else:
        prices = {}
        _find_price(table)
    if len(counts) < 2:
        counts = {"": _find_customers(table)}
    table.found |= {f"across {at}": at for at in (*counts.values(), *prices.values())}
    read = {at: read_amounts(table, at) for at in dict.fromkeys([table.found["price"], *prices.values()])}
    scales = {at: _scale(table, at) for at in counts.values()}
    customers = [
        np.round(table.numbers(at, empty=True) * scale, 6) if scale > 1 else table.numbers(at, empty=True)
        for at, scale in scales.items()
    ]
    for at, column in zip(scales, customers, strict=True):
        table.reject(at, column < 0, "must be 0 or more")
    remarks = [f"{table.listed([at])} was multiplied by {scale:,.0f}." for at, scale in scales.items() if scale > 1][:1]
    if len(counts) > 1:
        remarks.append(f"The columns {table.listed(counts.values(), 4)} were read as the customers of each period.")
        labels = [label for label in counts for _ in range(len(table))]
    else:
        labels = _period_labels(table)
    price = np.concatenate([read[prices.get(label, table.found["price"])] for label in counts])
    return Counts(np.tile(np.arange(len(table)), len(counts)), labels, price, np.concatenate(customers), remarks)


def _numeric(table: Table) -> dict[int, str]:
    """The words of each header that is no field and stands over numbers."""
    return {at: plain(table.headers[at]) for at in table.others() if table.is_numeric(at, money=True)}


def counting(table: Table) -> list[int]:
    """The columns that are no field, yet seem to count customers, as "Live paid subscriptions" does."""
    worded = table.worded(rf"\b(?:{_COUNT})\b", unless=_NO_STOCK)
    return [at for at in worded if "%" not in table.headers[at] and holds_numbers(table, at)]


def _settle_seats(table: Table) -> None:
    """Seats or users are the customers, unless they are a plan's limit and another column counts who took the plan."""
    seats, customers = table.found.pop("seats", None), table.found.get("customers")
    if "customers" in table.chosen and customers is not None:
        return
    has_users = seats is None and customers is not None and plain(table.headers[customers]) == "users"
    if has_users:
        seats, customers = customers, None
    if seats is None:
        return
    table.found["customers"], amount = seats, np.nan_to_num(table.glance(seats))
    others = [] if "seats" in table.chosen else counting(table) if customers is None else [customers]
    # A plan has no fewer seats sold than subscriptions.
    larger = [at for at in others or _whole(table) if (table.glance(at) > amount).any()]
    if len(others) == 1 and larger and not (has_users and (amount > _MOST_IN_A_LIMIT).any()):
        table.found["customers"] = others[0]
        _note_taken(table, "customers", others[0], f", and not {table.listed([seats])}, which looks like a limit")
    elif (others and not has_users) or (larger and "seats" not in table.chosen and _is_like_a_limit(table, amount)):
        raise _several(table, "customers", [*(others or larger), seats])


def _is_like_a_limit(table: Table, amount: Floats) -> bool:
    """Small numbers that rise with the price. Customers mostly fall."""
    if "price" not in table or len(table) < 2 or amount.max() > _MOST_IN_A_LIMIT:
        return False
    return bool((np.diff(amount[np.argsort(table.glance("price", money=True))]) > 0).all())


def _whole(table: Table) -> list[int]:
    """The columns that are no field, and whose header and values allow them to count customers."""
    numeric = [at for at, words in _numeric(table).items() if not re.search(_NO_STOCK, words)]
    return [at for at in numeric if not (table.glance(at) % 1 > 0).any()]


def _period_labels(table: Table) -> list[str]:
    """Where plans repeat, a column of dates gives the periods under any header. A month may have its year beside it."""
    if "period" not in table and "period" not in table.chosen and len(set(table.strings("name"))) < len(table):
        dated = (at for at in table.others() if (cells := table.sample(at)) and all(map(names_a_period, cells[:100])))
        for position in islice((at for at in dated if not re.search(_NO_SNAPSHOT, plain(table.headers[at]))), 1):
            table.found["period"] = position
    if "period" not in table:
        return [""] * len(table)
    labels = table.strings("period")
    for position in headed(table, "year, jahr, année, año")[:1]:
        if position != table.found["period"] and not any(re.search(r"\d{4}", label) for label in labels):
            return [f"{label} {year}" for label, year in zip(labels, table.strings(position), strict=True)]
    return labels


def _across(table: Table, words: str, *, bare: bool = True) -> dict[str, int]:
    """The columns that are headed by a period and one of the words, or if `bare` by a period alone."""
    found = {}
    for position in table.others():
        header = table.headers[position]
        label, worded = re.subn(rf"(?i)(?<![^\W_])(?:{words}|active|paying|total)(?![^\W_])|[()]", "", header)
        label = label.strip(" _-:,")
        if (
            (worded or bare)
            and names_a_period(label)
            and (holds_numbers(table, position) or table.empty(position).all())
        ):
            found[label] = position
    return {label: at for label, at in found.items() if not table.empty(at).all()}


def _find_price(table: Table) -> None:
    choose_price(table)
    if "price" in table:
        return
    counts = counting(table)
    numeric = {at: words for at, words in _numeric(table).items() if at not in counts}
    named = [at for at in table.worded(rf"\b(?:{_PRICE})\b", unless=_NOT_OURS) if at in numeric]
    if len(named) != 1 or "price" in table.chosen:
        totals = r"revenue|mrr|arr|sales|profit|margin|total"
        fitting = [at for at, words in numeric.items() if not re.search(totals, words) and not names_a_period(words)]
        raise missing(table, "price", named or fitting)
    table.found["price"] = named[0]
    _note_taken(table, "price", named[0])


def _find_customers(table: Table) -> int:
    if "customers" not in table:
        likely = [] if "customers" in table.chosen else counting(table)
        if len(likely) > 1:
            raise _several(table, "customers", likely)
        if not likely:
            raise missing(table, "customers", _whole(table))
        table.found["customers"] = likely[0]
        _note_taken(table, "customers", likely[0])
    return table.found["customers"]


def _scale(table: Table, position: int) -> float:
    header = table.headers[position]
    words = "" if "/" in header else plain(header)
    scale = next((scale for pattern, scale in _SCALES.items() if re.search(rf"\b(?:{pattern})\b", words)), 1.0)
    if scale == 1 and "(" in header and (table.glance(position) % 1 > 0).any():
        doubt = "{header} holds fractions, which are read as they stand."
        remedy = "If they are thousands or millions, multiply them."
        table.warn("counts-scaled", doubt, remedy, header=table.listed([position]))
    return scale


def _note_taken(table: Table, field: str, position: int, instead: str = "") -> None:
    table.warn(
        "column-guessed",
        "was read as '{field}'{instead}.",
        "To choose another, set {option}.",
        at=Place(table.source, column=table.listed([position])[1:-1]),
        field=field,
        instead=instead,
        option=Option("column", f"{field}=HEADER"),
    )


def _several(table: Table, field: str, positions: list[int]) -> InputError:
    return table.error(
        "several-columns",
        "several columns could be '{field}': {headers}.",
        "Choose the one that the price is paid for: {first} or {second}",
        field=field,
        headers=table.listed(positions),
        first=table.flag(field, positions[0]),
        second=table.flag(field, positions[1]),
    )
