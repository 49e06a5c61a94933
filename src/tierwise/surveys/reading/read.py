"""Read a survey or a sales history, recognising its layout from the columns."""

from collections.abc import Callable, Mapping, Sized
from functools import partial
from typing import Any

import numpy as np

from tierwise.core.messages import Option, phrase
from tierwise.errors import InputError
from tierwise.files.catalogs.units import require_one_currency
from tierwise.model.market import Market, keys_of
from tierwise.model.sections.network import NO_NETWORK
from tierwise.surveys.estimation.study import ColumnRead, Setting, Study, Survey
from tierwise.surveys.layouts import adoption, history, products, ranges, van_westendorp, yes_no
from tierwise.surveys.reading.cells.words import named
from tierwise.surveys.reading.fields import FIELDS, SurveyOptions, no_column
from tierwise.surveys.reading.recognition.candidates import Candidate
from tierwise.surveys.reading.recognition.choose import recognise
from tierwise.surveys.reading.recognition.platforms import is_bookkeeping, skip_tests
from tierwise.surveys.reading.sheet import Sheet
from tierwise.tables.fields import plain
from tierwise.tables.options import DEFAULTS, ReadOptions
from tierwise.tables.problems import listed
from tierwise.tables.read import Table, read_table
from tierwise.tables.source import is_file

_UNTOLD = SurveyOptions()
_LEFT_OUT = {
    "missing": "with no answer",
    "inconsistent": "whose answers contradict each other",
    "uninformative": "in which nobody or everybody bought, which only bounds the strength",
}


def load_survey(
    source: Any, market: Market | None, options: ReadOptions = DEFAULTS, told: SurveyOptions = _UNTOLD
) -> Survey:
    """The network's form and curve are the `market`'s."""
    table = read_table(source, FIELDS, options)
    if not len(table):
        raise InputError(f"{table.source} has a header but no rows. Add the answers.")
    skip_tests(table)
    reading = recognise(table, told)
    require_one_currency(table)
    layout, network = reading.layout, None if market is None else keys_of(market).network
    hassle = (market and keys_of(market).hassle) or 0.0
    sheet = Sheet(table, layout, Setting(told.quality, network or NO_NETWORK, hassle=hassle), told)
    if layout not in ("products", "history"):
        _one_product(sheet)
    if layout not in ("adoption", "history"):
        _one_adoption(sheet, layout, known=network is not None)
    if len(table.headers) == 1:
        sheet.findings.left_out["missing"] += _rows_given(source, table) - len(table)
    study = _readers(reading, market)[layout](sheet)
    _check_options(sheet, layout)
    _hassle_and_rivals(sheet, layout, market)
    _account(sheet, study, "periods" if layout == "history" else "respondents")
    sheet.findings.warnings[:0] = [reading.guess] if reading.guess else []
    sheet.findings.columns = _columns_read(sheet, reading)
    return Survey(study, sheet.findings)


def _readers(reading: Candidate, market: Market | None) -> dict[str, Callable[[Sheet], Study]]:
    return {
        "stated": ranges.stated,
        "intervals": ranges.intervals,
        "counts": ranges.counts,
        "answers": yes_no.answers,
        "gabor-granger": partial(yes_no.gabor_granger, columns=reading.prices),
        "double-bounded": yes_no.double_bounded,
        "van-westendorp": van_westendorp.van_westendorp,
        "products": partial(products.wide, columns=reading.products) if reading.products else products.long,
        "adoption": adoption.adoption_levels,
        "history": partial(history.sales_history, market=market),
    }


def _columns_read(sheet: Sheet, reading: Candidate) -> list[ColumnRead]:
    """Each column that was used, with the part that it played."""
    table = sheet.table
    roles = {position: name for name, position in table.found.items()}
    roles |= {column.position: "product" for column in reading.products}
    roles |= {one.column.position: f"answer at {one.price}" for one in reading.prices}
    return [ColumnRead(table.number(at), table.headers[at], roles[at]) for at in sorted(sheet.used)]


def _check_options(sheet: Sheet, layout: str) -> None:
    """An option that changed nothing was meant for something else."""
    if sheet.options.yes and not sheet.asked_yes_no:
        unused = "it is read as {}, which has no answers for {} to sort. Leave it out, or set {}."
        raise sheet.error(phrase(unused, layout, Option("yes"), Option("layout")))
    if absent := sorted(named(sheet.options.missing, sheet.codes_seen) - sheet.codes_seen):
        sheet.findings.warnings.append(phrase("No answer is {}, which {} names.", listed(absent), Option("missing")))


def _hassle_and_rivals(sheet: Sheet, layout: str, market: Market | None) -> None:
    if sheet.setting.hassle:
        sheet.findings.assumptions.append(
            f"People pay what the product is worth to them less the market's hassle of {sheet.setting.hassle:g},"
            " so that is added back. The estimate holds only in a market with this hassle."
        )
    if market is None or not keys_of(market).rivals:
        return
    if layout == "history":
        sheet.findings.warnings.append(
            "The market has rivals, but the history is read as if it had none. Customers who went to a rival are taken"
            " for people who would not pay, so the strength comes out too low. Do not set prices from it."
        )
    else:
        sheet.findings.warnings.append(
            "The answers are read as what people would pay if there were no rivals, and the market's rivals then take"
            " their share. If respondents had the rivals' prices in mind, that counts the competition twice, and the"
            " prices come out too low."
        )


def _rows_given(source: Any, table: Table) -> int:
    """With one column a missing answer is an empty row, which the reader drops. In a file only the gaps show."""
    if is_file(source) or not isinstance(source, Sized):
        return table.row(len(table) - 1) - table.row(0) + 1
    return max(len(next(iter(source.values())) if isinstance(source, Mapping) else source), len(table))


def _one_product(sheet: Sheet) -> None:
    advice = "Fit one product at a time, or give the columns respondent, product and wtp."
    if "product" in sheet.table and len(names := dict.fromkeys(sheet.table.strings(sheet.use("product")))) > 1:
        fault = f"the product changes from row to row ({listed(names, 4)}). {advice}"
        raise sheet.error(f"{fault} If the column only describes the respondent, add " + no_column("product"))
    if "quality" in sheet.table:
        stated = sheet.amounts("quality", empty=False)
        sheet.table.check()
        if np.ptp(stated) > 0:
            raise sheet.error(f"the quality changes from row to row. {advice}")
        if not np.isclose(stated[0], sheet.setting.quality, rtol=1e-9, atol=0):
            fault = "its quality column says {:g}, but {} is {:g}. Give {}, or remove the column."
            right = Option("quality", f"{stated[0]:g}")
            raise sheet.error(phrase(fault, stated[0], Option("quality"), sheet.setting.quality, right))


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
            raise sheet.error(adoption.one_level(float(levels[0])))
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
    table, findings = sheet.table, sheet.findings
    whole = study.count.sum() + sum(findings.left_out.values())
    findings.warnings[:0] = table.notes + [
        f"Left out {count:,.0f} of {whole:,.0f} {units} {_LEFT_OUT[cause]}."
        + (" So many may mean that the question was misunderstood." if count > whole / 4 and units != "periods" else "")
        for cause, count in findings.left_out.items()
        if count
    ]
    if "weight" in table and "count" not in table and study.weight.max() > 1 and not (study.weight % 1).any():
        findings.assumptions.append(
            "A weight says how much a row matters, not how many people gave it. If these are numbers of people, name"
            " the column 'count', and the intervals narrow."
        )
    if "count" in table and "respondent" in table and plain(table.headers[table.found["count"]]) == "frequency":
        findings.warnings.append(
            "Column 'frequency' is read as how many people gave each row. If it is a question, add "
            + no_column("count")
        )
    if unused := sorted(sheet.unused(), key=lambda position: is_bookkeeping(table.headers[position])):
        findings.assumptions.append(f"Columns not used: {table.listed(unused)}.")
