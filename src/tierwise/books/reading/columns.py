"""The columns of a summary table of sales and of a billing export, under the headers that they really have."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.core.messages import Option, joined
from tierwise.errors import InputError
from tierwise.files.catalogs.columns import CUSTOMER_HEADERS, SALES, SEAT_HEADERS
from tierwise.tables.cells import is_text
from tierwise.tables.fields import key, plain
from tierwise.tables.options import ReadOptions
from tierwise.tables.read import SAMPLE, Table, read_table
from tierwise.tables.source import held

PLANS = (
    "plan name, plan, plan tier, tier, tier name, current plan, subscription plan, plan type, subscription type, "
    "subscription tier, plan nickname, product name, product, package, edition, membership, membership type, "
    "membership level, subscription name, price nickname, plan code, plan id, item price id, tarif, tarifa, paket, "
    "formule, offre, forfait, plano, piano, abonnement, abo, subscription level, subscription, product id, price id"
)
"""The likeliest first, here and below."""
_HEADERS = {
    "seats": f"{SEAT_HEADERS}, plan quantity, item quantity, seat count, licence count, license count, "
    "lizenzen, anzahl, menge, quantité, cantidad, quantidade",
    "status": "status, state, account status, customer status, statut, estado, stato, situação, zustand",
    "churned": "churned, churn, churn flag, is churned, has churned, canceled, cancelled, is canceled, is cancelled, "
    "churn status, churn label, is cancel, cancellation flag, exited, gekündigt",
    "active": "active, is active, active flag, aktiv, actif, activo",
    "trial": "is trial, in trial, on trial, trial, trial flag, trialing, is trialing",
    "start": "start date, started at, start, started, started on, starts at, signup date, signed up, signed up at, "
    "subscribed at, subscribed on, join date, joined, date joined, activated at, activation date, created, "
    "created at, created on, created date, date created, customer since, startdatum, beginn, date de début, début, "
    "fecha de inicio, fecha de alta, inicio, data inizio, data de início",
    "end": "ended at, ended, ended on, end date, end, ends at, churn date, churned at, churned on, date churned, "
    "canceled at, cancelled at, canceled on, cancelled on, cancel date, canceled date, cancelled date, "
    "cancellation date, date canceled, date cancelled, termination date, terminated at, expires at, expired at, "
    "expires, expiry date, expiration date, valid until, enddatum, ende, gekündigt am, kündigungsdatum, "
    "date de fin, fin, fecha de fin, fecha de baja, data fine, data de fim",
    "trial_end": "trial end, trial ends at, trial end date, trial ends",
    "customer_id": "customer id, account id, account code, user id, subscriber id, client id, member id, "
    "customer number, customers id, customer email, email, email address, user email, kundennummer, customer, "
    "account, user, subscriber, client, kunde, cliente",
    "subscription_id": "subscription id, subscriptions id, sub id, uuid, id",
    "market_size": "market size, total market, addressable market, tam, potential customers, marktgröße, market, size",
    "discount": "percent off, discount percent, discount percentage, discount pct, discount rate, amount off, "
    "discount amount, discount, rabatt, remise, descuento",
}
_PREFIX = r"^(?:subscriptions?|items? \d|items?) (?=.)"
"""Chargebee and flattened JSON put these before every header."""
_FOUND_HERE = ("status", "start", "end", "billing", "currency", "customer_id", "market_size", "discount")
"""A user can name their columns. Otherwise `find` and its kin look for them, since their values matter too."""
_PLAN_HEADERS = [f"{prefix}{header}" for header in PLANS.split(", ") for prefix in ("", "subscriptions ")]
_ANY = replace(
    SALES,
    synonyms={
        **SALES.synonyms,
        "name": (*SALES.synonyms["name"], *_PLAN_HEADERS),
        "customers": tuple(CUSTOMER_HEADERS.split(", ")),
        "seats": tuple(SEAT_HEADERS.split(", ")),
        **dict.fromkeys(_FOUND_HERE, ()),
    },
    layouts=(("name",), ()),
    labels=(*SALES.labels, *_FOUND_HERE),
    private=True,
)
_BESIDE = replace(_ANY, what="the export")
_STATED = replace(_ANY, layouts=(("name", "price", "customers"), ("name", "price", "seats")))


def read_any(source: Any, options: ReadOptions, *, beside: bool = False) -> Table:
    """A table of either kind, whatever columns it lacks. Messages call one `beside` the books the export."""
    source = held(source)
    try:
        return read_table(source, _BESIDE if beside else _ANY, options)
    except InputError:
        with suppress(InputError):  # of several sheets that name plans, one alone may state the books
            return read_table(source, _STATED, options)
        raise


def numbers_in(table: Table, position: int, rewrite: Callable[[str], str] | None = None) -> Floats:
    """As `table.numbers` with empty cells allowed. Where cells repeat or are rewritten, each is read only once."""
    is_repetitive = is_text(table.column(position)) and len(table) > SAMPLE > 10 * len(table.sample(position))
    if rewrite is None and not is_repetitive:
        return np.array(table.numbers(position, empty=True))
    labels = table.labels(position)
    firsts = np.empty(len(labels.values), dtype=np.intp)
    firsts[labels.codes[::-1]] = np.arange(len(table))[::-1]
    distinct = table.rewritten(position, list(map(rewrite or str, labels.values)), firsts)
    return distinct.numbers(position, empty=True)[labels.codes]


def holds_numbers(table: Table, position: int) -> bool:
    cells = table.sample(position)
    return 2 * sum(re.fullmatch(r"\D{0,5}\d[\d.,'’\s]*\D{0,5}", cell) is not None for cell in cells) > len(cells)


def header_words(table: Table, position: int) -> str:
    """A header as `plain` writes it, without what stands in brackets."""
    return re.sub(_PREFIX, "", plain(re.sub(r"\(.*?\)", " ", table.headers[position][:200])))


def headed(table: Table, headers: str) -> list[int]:
    """The columns with one of these headers, in their order, but for those that the user chose for something."""
    ranks = {key(header): rank for rank, header in reversed(list(enumerate(headers.split(", "))))}
    chosen = [table.found.get(field) for field in table.chosen]
    found = []
    for position, header in enumerate(table.headers):
        rank = ranks.get(key(header), ranks.get(key(header_words(table, position))))
        if rank is not None and position not in chosen:
            found.append((rank, position))
    return [position for _, position in sorted(found)]


def find(table: Table, field: str, fits: Callable[[list[str]], bool] = bool) -> int | None:
    """The column that the user chose for a field, or else the likeliest whose `sample` fits."""
    if field in table.chosen:
        return table.found.get(field)
    return next((position for position in headed(table, _HEADERS[field]) if fits(table.sample(position))), None)


def missing(table: Table, field: str, fitting: Iterable[int], otherwise: str = "") -> InputError:
    """`fitting` are the columns whose values could be the field's."""
    flags = [table.flag(field, position) for position in fitting][:4] or [Option("column", f"{field}=HEADER")]
    # In a file with no header, the first customer's row stands in for it.
    has_header = bool(table.found) and not any("@" in header for header in table.headers)
    columns = f"The columns found are {table.listed(range(len(table.headers)))}."
    if len(table.headers) == 1:
        columns = "Columns must be separated by commas, semicolons or tabs."
    elif not has_header:
        columns, flags = "The first row must hold the headers.", [Option("column", f"{field}=HEADER")]
    return table.error(
        "missing-column",
        "the column '{field}' is missing.",
        "Add it, or name the one that holds it: {flags}{otherwise}\n{columns}",
        field=field,
        flags=joined(" or ", flags),
        otherwise=otherwise,
        columns=columns,
    )
