"""Read a price test's results: a row for each plan in each group."""

from typing import Any

import numpy as np

from tierwise.advice.experiment.likelihood import Groups, Results
from tierwise.books.books import folded
from tierwise.errors import InputError
from tierwise.files.catalogs.columns import SALES
from tierwise.model.catalog import Catalog
from tierwise.tables.options import ReadOptions
from tierwise.tables.problems import listed, quoted
from tierwise.tables.read import Fields, Table, read_table

HEADERS = ("group", "visitors", "name", "price", "customers")
MOST_GROUPS = 50
"""Each is tried in every market."""
FIELDS = Fields(
    "the test",
    {
        "group": ("test group", "arm", "variant", "variation", "cohort", "cell", "bucket", "treatment"),
        "visitors": ("visits", "unique visitors", "exposed", "exposures", "participants", "sample size", "traffic"),
        "name": tuple(word for word in SALES.synonyms["name"] if word != "variant"),
        "price": SALES.synonyms["price"],
        "customers": ("sign ups", "conversions", "purchases", "orders", "new customers", *SALES.synonyms["customers"]),
    },
    layouts=(HEADERS,),
    labels=("name", "group"),
)


def read_results(source: Any, plans: Catalog, reading: ReadOptions) -> tuple[Results, list[str]]:
    """With the warnings. A plan with no row in a group was not shown to it. Raises InputError."""
    table = read_table(source, FIELDS, reading)
    labels, names = table.strings("group"), table.strings("name")
    visitors = table.numbers("visitors", empty=True)
    price, customers = table.numbers("price"), table.numbers("customers")
    known = {_spelt(plans.name(plan)): plan for plan in range(len(plans))}
    table.reject("group", np.array([not label for label in labels]), "must name the group in every row")
    strangers = np.array([_spelt(name) not in known for name in names])
    table.reject("name", strangers, f"must be one of your plans ({listed(plans.all_names())})")
    table.reject("visitors", visitors <= 0, "must be above 0")
    table.reject("price", price < 0, "must be 0 or more")
    table.reject("customers", (customers < 0) | (customers % 1 > 0), "must be a count of customers, not a share")
    table.check()
    groups = list(dict.fromkeys(map(_spelt, labels)))
    if len(groups) > MOST_GROUPS:
        raise InputError(f"{table.source} has {len(groups):,} groups. Add up those with the same prices.")
    prices, counts = np.full((len(groups), len(plans)), np.nan), np.zeros((len(groups), len(plans)))
    sizes = np.full(len(groups), np.nan)
    for row, (label, name) in enumerate(zip(labels, names, strict=True)):
        group, plan = groups.index(_spelt(label)), known[_spelt(name)]
        if not np.isnan(prices[group, plan]):
            raise InputError(f"{table.place(row, 'name')}: {quoted(name)} is in this group twice. Add the rows up.")
        if abs(visitors[row] - sizes[group]) > 0:
            raise InputError(f"{table.place(row, 'visitors')}: give the whole group's visitors, the same in each row.")
        prices[group, plan], counts[group, plan] = price[row], customers[row]
        sizes[group] = np.fmax(sizes[group], visitors[row])
    results = Results(Groups(prices, sizes), counts)
    _require_a_comparison(table, results)
    return results, list(table.notes)


def _spelt(name: str) -> str:
    """A stray full stop or comma does not make another group or plan."""
    return folded(name).rstrip(".,; ")


def _require_a_comparison(table: Table, results: Results) -> None:
    if not (results.customers.sum(axis=1) <= results.groups.visitors).all():
        raise InputError(f"{table.source}: each group needs its visitors, who are at least as many as its customers.")
    if len({prices.tobytes() for prices in results.groups.price}) < 2:
        raise InputError(f"{table.source} shows one price list only. A test needs two groups with different prices.")
