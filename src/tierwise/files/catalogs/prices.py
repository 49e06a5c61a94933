"""Settle which column of a price list holds the price."""

import re

import numpy as np

from tierwise.core.messages import Aside, Option, joined
from tierwise.files.catalogs.columns import CARRIED, FIELDS
from tierwise.files.catalogs.units import names_a_unit
from tierwise.tables.fields import plain
from tierwise.tables.numbers.currencies import CURRENCY
from tierwise.tables.read import Table

NO_AMOUNT = r"\b(?:ids?|code|key|type|date|starts?|ends?|name|list id|tier|band|class|group|level|rank|index)$"
"""How the header of a column ends that is about a price but holds none, such as Price ID."""

_PRICE = r"prices?|\w*preise?|prix|tarifs?|precios?|prezz[oi]|precos?|\w*prijs|msrp|rrp|uvp|pvp"
_KINDS = (
    "regular normal standard base full original list retail wholesale sale sales selling special promo promotional "
    "discount discounted reduced offer member variant compare at net gross incl excl including excluding vat tax "
    "monthly annual yearly quarterly month mo year yr per billed annually unit user seat item product plan your our "
    "current new in the regularer normaler reduzierter netto brutto monat jahr pro regulier promotionnel solde barre "
    "de vente ht ttc mensuel annuel habitual rebajado oferta venta mensual anual di listino scontato offerta vendita "
    "mensile annuale promocional venda mensal reguliere normale maand jaar"
)
_OWN_PRICE = re.compile(rf"(?:(?:{_PRICE}|{_KINDS.replace(' ', '|')}|{CURRENCY})(?: |$))+", re.IGNORECASE)
"""A header made only of these words gives a price at which this seller offers the product."""
_NOT_OURS = (
    r"compet|rival|market|benchmark|konkurr|wettbewerb|concurr|concorr|cost|purchase|supplier|einkauf|achat|compra|"
    r"acquisto|inkoop|change|diff|increase|ratio|elastic|\b(?:min|max|floor|cap|ceiling|lowest|highest)|mindest|hochst|"
    r"\b(?:old|previous|prior|last)\b|\bper (?!month|year|user|seat|unit|item)"
)
_AMOUNT = r"(?:unit )?amount(?: decimal)?|betrag|montant|importe|importo|valor|bedrag"


def choose_price(table: Table) -> None:
    """Set `table.found["price"]` to the one column that could be the price. Call it before reading any column.

    Raises:
        InputError: Several could be, and the user has not chosen.
    """
    if "price" in table.chosen or FIELDS.is_export(table.headers):
        return
    known = table.found.get("price")
    own, doubtful = _other_prices(table)
    if known is not None and not table.empty(known).all():
        # Beside a plain "Price", a column such as "Shelf price" is carried along. A program that builds a table with
        # the key "price" has chosen it.
        is_built = table.rows is None and table.headers[known] == "price"
        rivals = [] if is_built else own if plain(table.headers[known]) == "price" else own + doubtful
        if ignored := _differing(table, [known, *own, *doubtful])[1:]:
            used, advice = table.listed([known]), Aside(" To choose, set {}.", Option("column", "price=HEADER"))
            words = "the price is {used}, not {ignored}.{advice}"
            table.warn("other-prices", words, used=used, ignored=table.listed(ignored), advice=advice)
        own = [known, *rivals]
    elif own:
        own += doubtful
    candidates = _differing(table, own)
    if len(candidates) > 1:
        flags = joined(" or ", (table.flag("price", position) for position in sorted(candidates)[:4]))
        words, columns = "several columns could be the price: {columns}.", table.listed(sorted(candidates))
        raise table.error("which-price", words, "Choose one: {flags}", columns=columns, flags=flags)
    if candidates and candidates[0] != known:
        table.found["price"] = candidates[0]
        if plain(table.headers[candidates[0]]).startswith("unit amount"):
            table.notes.append(
                f"{table.source}: column {table.listed(candidates)} is read as it stands, but billing systems often"
                " give it in cents. Check it."
            )


def _other_prices(table: Table) -> tuple[list[int], list[int]]:
    """Among the columns that are no field: those that hold this seller's prices, and those that may."""
    own: list[int] = []
    doubtful: list[int] = []
    amounts: list[int] = []
    for position in table.others():
        header = table.headers[position]
        words = plain(header)
        if header.startswith(CARRIED) or "%" in header or re.search(NO_AMOUNT, words):
            continue
        if (
            re.search(rf"\b(?:{_PRICE})\b", words)
            and not re.search(_NOT_OURS, words)
            and table.is_numeric(position, money=True)
        ):
            (own if _OWN_PRICE.fullmatch(words) else doubtful).append(position)
        elif re.fullmatch(_AMOUNT, words) and table.is_numeric(position, money=True):
            amounts.append(position)
    # An amount may be a quantity. It is money in a billing export, which has a currency or a period and no price.
    is_billing = any(names_a_unit(header) or plain(header) == "price id" for header in table.headers)
    return own or (amounts if is_billing and "price" not in table else []), doubtful


def _differing(table: Table, positions: list[int]) -> list[int]:
    """Without the columns that only repeat the first one's prices."""
    if len(positions) < 2:
        return positions
    first = table.glance(positions[0], money=True)
    others = ((position, table.glance(position, money=True)) for position in positions[1:])
    return positions[:1] + [position for position, values in others if (~np.isnan(values) & (values != first)).any()]
