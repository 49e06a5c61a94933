"""Read a survey or a sales history, recognising its layout from the columns."""

from collections.abc import Callable, Mapping, Sized
from functools import partial
from typing import Any

import numpy as np

from tierwise.errors import InputError
from tierwise.estimation.surveys.study import Setting, Study, Survey
from tierwise.files.surveys import network as survey_network
from tierwise.files.surveys import products as survey_products
from tierwise.files.surveys import ranges as survey_ranges
from tierwise.files.surveys.sheet import FIELDS, VAN_WESTENDORP, Sheet
from tierwise.model.market import Market, sections
from tierwise.model.sections.network import NO_NETWORK
from tierwise.tables.options import DEFAULTS, ReadOptions
from tierwise.tables.problems import listed
from tierwise.tables.read import Table, read_table
from tierwise.tables.source import is_file

_LAYOUTS = """Use one of these sets of columns, or map yours with --column, as in --column wtp=Amount:
  wtp                                          what each respondent would pay
  low, high                                    a range for each respondent
  price, yes, no                               how many accepted and refused each price
  price, answer (and respondent)               one yes or no in each row
  too_cheap, cheap, expensive, too_expensive   the Van Westendorp questions
  respondent, and a column for each product    what each would pay for each product
  adoption, wtp (and respondent)               what each would pay at each level of adoption
  price, adoption (and quality)                a sales history"""
_LEFT_OUT = {
    "missing": "with no answer",
    "inconsistent": "whose answers contradict each other",
    "uninformative": "in which nobody or everybody bought, which only bounds the strength",
}


def load_survey(source: Any, quality: float, market: Market | None, options: ReadOptions = DEFAULTS) -> Survey:
    """The survey about a product of this `quality`. The network's form and curve are the `market`'s."""
    table = read_table(source, FIELDS, options)
    if not len(table):
        raise InputError(f"{table.source} has a header but no rows. Add the answers.")
    network = None if market is None else sections(market)[1]
    sheet = Sheet(table, Setting(quality, network or NO_NETWORK))
    layout = _layout(sheet)
    readers: dict[str, Callable[[Sheet], Study]] = {
        "stated": survey_ranges.stated,
        "intervals": survey_ranges.intervals,
        "counts": survey_ranges.counts,
        "answers": survey_ranges.answers,
        "van-westendorp": survey_ranges.van_westendorp,
        "products": survey_products.long if "wtp" in table else survey_products.wide,
        "adoption": survey_network.adoption_levels,
        "history": partial(survey_network.sales_history, market=market),
    }
    if layout not in ("products", "history"):
        _one_product(sheet)
    if layout not in ("adoption", "history"):
        _one_adoption(sheet, layout, known=network is not None)
    if len(table.headers) == 1:
        sheet.left_out["missing"] += _rows_given(source, table) - len(table)
    study = readers[layout](sheet)
    _account(sheet, study, "periods" if layout == "history" else "respondents")
    return Survey(table.source, layout, study, sheet.left_out, sheet.findings)


def _rows_given(source: Any, table: Table) -> int:
    """With one column a missing answer is an empty row, which the reader drops. In a file only the gaps show."""
    if is_file(source) or not isinstance(source, Sized):
        return table.row(len(table) - 1) - table.row(0) + 1
    return max(len(next(iter(source.values())) if isinstance(source, Mapping) else source), len(table))


def _layout(sheet: Sheet) -> str:
    table = sheet.table
    needs = {
        "stated": ("wtp",),
        "intervals": ("low", "high"),
        "counts": ("price", "yes", "no" if "no" in table else "asked"),
        "answers": ("price", sheet.answer),
        "van-westendorp": VAN_WESTENDORP,
    }
    fitting = [layout for layout, fields in needs.items() if all(field in table for field in fields)]
    if len(fitting) > 1:
        kinds = " and also ".join(", ".join(needs[layout]) for layout in fitting)
        raise sheet.error(f"it has the columns of more than one kind of survey: {kinds}. Keep those of one.")
    if fitting == ["stated"]:
        if "product" in table and len(set(table.text("product"))) > 1:
            return "products"
        if "adoption" in table and len(set(table.text("adoption")) - {""}) > 1:
            return "adoption"
    if fitting:
        return fitting[0]
    if "price" in table and "adoption" in table:
        return "history"
    if survey_products.product_columns(sheet):
        return "products"
    raise sheet.error(f"its columns ({listed(table.headers)}) are not those of a survey. {_LAYOUTS}")


def _one_product(sheet: Sheet) -> None:
    advice = "Fit one product at a time, or give the columns respondent, product and wtp."
    sheet.refuse_varying("product", advice)
    if "quality" in sheet.table:
        stated = sheet.amounts("quality", empty=False)
        sheet.table.check()
        if np.ptp(stated) > 0:
            raise sheet.error(f"the quality changes from row to row. {advice}")
        if not np.isclose(stated[0], sheet.setting.quality, rtol=1e-9, atol=0):
            raise sheet.error(
                f"its quality column says {stated[0]:g}, but --quality is {sheet.setting.quality:g}. Give --quality"
                f" {stated[0]:g}, or remove the column."
            )


def _one_adoption(sheet: Sheet, layout: str, known: bool) -> None:
    """Settle what the answers suppose about other users, so that a known network's worth is not counted twice."""
    network = sheet.setting.network
    if "adoption" in sheet.table:
        levels = sheet.adoption()
        sheet.table.check()
        levels = np.unique(levels[~np.isnan(levels)])
        if len(levels) != 1 or layout == "products":
            raise sheet.error(
                "the network's strength can be estimated only from amounts stated for one product (columns adoption"
                " and wtp) or from a sales history. Fit one product at one level of adoption at a time."
            )
        if not known:
            raise sheet.error(survey_network.one_level(float(levels[0])))
        sheet.setting = sheet.setting._replace(adoption=float(levels[0]))
        sheet.findings.assumptions.append(
            f"One level of adoption ({levels[0]:.0%}) cannot identify the network's strength. It is kept from the"
            " market file, and its worth at that level is taken out of the answers."
        )
    elif known and network.strength:
        sheet.findings.assumptions.append(
            "The answers are for the product with no other users, and the market file's network effect comes on top."
            " If respondents pictured other users, that counts it twice: add an 'adoption' column with their share."
        )
    if network.baseline == 0 and sheet.setting.terms.scale < 1e-100:
        raise sheet.error(
            "with baseline = 0 the product is worth nothing without users. Add an 'adoption' column with the share of"
            " the market that respondents supposed."
        )


def _account(sheet: Sheet, study: Study, units: str) -> None:
    """Say what was left out, and how the weights were read."""
    findings, whole = sheet.findings, study.count.sum() + sum(sheet.left_out.values())
    findings.warnings[:0] = sheet.table.notes + [
        f"Left out {count:,.0f} of {whole:,.0f} {units} {_LEFT_OUT[cause]}."
        + (" So many may mean that the question was misunderstood." if count > whole / 4 and units != "periods" else "")
        for cause, count in sheet.left_out.items()
        if count
    ]
    if (
        "weight" in sheet.table
        and "count" not in sheet.table
        and study.weight.max() > 1
        and not (study.weight % 1).any()
    ):
        findings.assumptions.append(
            "A weight says how much a row matters, not how many people gave it. If these are numbers of people, name"
            " the column 'count', and the intervals narrow."
        )
    if sheet.unused():
        findings.assumptions.append(f"Columns not used: {listed(sheet.unused())}.")
