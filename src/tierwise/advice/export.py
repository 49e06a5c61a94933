"""The advice, and its price test's sheet, as files."""

from typing import Any

import numpy as np

from tierwise.advice.answer import Answer
from tierwise.advice.experiment.design import GROUP_NAMES
from tierwise.advice.experiment.read import HEADERS
from tierwise.advice.figures import advice_data
from tierwise.files.catalogs.current import PART_PAID
from tierwise.files.exports.result import json_bytes
from tierwise.tables.csv_out import BOM, csv_rows


def advice_bytes(answer: Answer, ending: str) -> bytes:
    """JSON holds it all. A table holds the proposed list, which can be read back as a lineup."""
    if ending == ".json":
        return json_bytes(advice_data(answer))
    situation = answer.situation
    rows: list[list[Any]] = [["name", "price", "cost", "was", "expected", PART_PAID]]
    for plan in situation.on_sale(answer.price):
        figures = [
            answer.price[plan],
            situation.plans.cost[plan],
            situation.price[plan],
            answer.customers[plan].round(2),
            situation.realised[plan],
        ]
        rows.append([situation.plans.name(plan), *(None if np.isnan(one) else float(one) for one in figures)])
    if (situation.realised == 1).all():
        rows = [row[:-1] for row in rows]
    return _table_bytes("Prices", rows, ending)


def test_bytes(answer: Answer, ending: str) -> bytes:
    """The cells that the results fill are empty."""
    situation = answer.situation
    rows: list[list[Any]] = [list(HEADERS)]
    for group, price in zip(GROUP_NAMES, answer.test.groups.price if answer.test else (), strict=False):
        rows += [[group, None, situation.plans.name(plan), price[plan], None] for plan in situation.on_sale(price)]
    return _table_bytes("Price test", rows, ending)


def _table_bytes(title: str, rows: list[list[Any]], ending: str) -> bytes:
    if ending != ".xlsx":
        return BOM + csv_rows(rows)
    from tierwise.files.exports.sheets import Sheet, workbook

    columns = [(header, None if header in ("name", "group") else "General") for header in rows[0]]
    return workbook([Sheet(title, columns, rows[1:])])
