"""Read part-worths: a row for each person and a column for each level, with price as a slope or as levels."""

import re
from itertools import groupby

import numpy as np

from tierwise.core.arrays import Flags, Floats
from tierwise.core.messages import Key, Option
from tierwise.core.wording import rough
from tierwise.surveys.conjoint.coding import MOST_LEVELS, are_codes
from tierwise.surveys.conjoint.study import (
    PRICE_LEVELS,
    Attribute,
    Prices,
    Utilities,
    account,
    group_name,
    headed_none,
    level_name,
    price_levels,
    shared_stem,
    told_apart,
    weights,
)
from tierwise.surveys.estimation.study import Findings
from tierwise.surveys.reading.fields import SurveyOptions
from tierwise.surveys.reading.recognition import wording
from tierwise.surveys.reading.recognition.platforms import is_bookkeeping, is_identifier
from tierwise.surveys.reading.recognition.price_columns import amounts_in
from tierwise.surveys.reading.sheet import repeats
from tierwise.tables.fields import plain
from tierwise.tables.read import Table

_LOWEST_FLOOR, _HIGHEST_FLOOR = 0.2, 0.5
"""On the price's slope, as parts of the median among those who mind the price. The more slopes point the wrong way,
the less any small one can be trusted, so the floor rises by their share."""
_NO_UTILITY = re.compile(r"\b(?:rlh|root likelihood|fit|pct cert\w*|r ?squared?|importances?|log ?lik\w*|hold ?out)\b")
_PRICE = re.compile(r"\b(?:price|fee|cost|preis|prix|precio|prezzo|preco|prijs)\b")
_OF_A_LEVEL = re.compile(r"(?i)(.+?)(?:\s*[:|=]\s*|\s-\s|[\s_.]lev(?:el)?[\s_.]?(?=\d)).+")
_ROUNDING = 0.03
"""Zero-centred levels add up to less than this part of their size, however they were rounded."""
_LARGEST_LOGIT_RANGE = 15.0
"""An attribute that typically spans more than this would decide every choice: the scale is not the logit's."""
_STRAIGHT = 0.02
"""A line that misses the price levels by less than this part of their range needs no mention."""
_MOST_DECLINE = 0.2
"""If more people than this would not take an average product for nothing, the price was not counted from 0."""


def holds_part_worths(table: Table) -> bool:
    """Whether several columns hold fractions of both signs, as no amount of money does."""
    signed = [at for at in range(len(table.headers)) if (table.glance(at) < 0).mean() > 0.1] if len(table) else []
    return len(signed) > 1 and any(np.nanmax(table.glance(at) % 1) > 0 for at in signed)


def read_part_worths(table: Table, findings: Findings, told: SurveyOptions) -> Utilities:
    ids = table.strings("respondent") if "respondent" in table else None
    if ids is not None:
        table.reject("respondent", table.empty("respondent"), "must name the respondent")
        table.reject("respondent", repeats(list(ids)), "must appear only once")
    roles, groups, priced, none = _layout(table, findings)
    weight = weights(table, roles)
    numbers = {at: table.numbers(at, empty=True) for at, role in roles.items() if role in ("price", "utility", "none")}
    table.check()
    keep = ~np.isnan(sum(numbers.values(), weight))
    findings.left_out["missing"] = int((~keep).sum())
    if keep.sum() < 2 or not groups:
        raise findings.error(
            "no-utilities", "it lacks the utilities of two people or more, for anything but the price."
        )
    if not keep.all():
        findings.warnings.append(f"Left out {(~keep).sum():,} of {len(keep):,} people who lack some utility.")

    blocks = [np.column_stack([numbers[at][keep] for at in group]) for group in groups]
    of_price = np.column_stack([numbers[at][keep] for at in priced])
    is_logit = _is_logit([*blocks, of_price], findings)
    attributes = [_attribute(table, group, block) for group, block in zip(groups, blocks, strict=True)]
    is_centred = any(_sums_to_zero(block) for block in blocks)
    for place, attribute in enumerate(attributes):
        if attribute.zero == "last":
            blocks[place] = np.column_stack([blocks[place], np.zeros(keep.sum())])
    values = np.hstack(blocks)
    average = np.concatenate([np.full(block.shape[1], 1 / max(block.shape[1], 2)) for block in blocks])
    constant = None if none is None else -numbers[none][keep]
    prices: Prices | None
    if len(priced) > 1:
        slope, at_zero, prices = _line(of_price, _amounts(table, priced, told), findings)
    else:
        slope, prices = of_price[:, 0], Prices.of(np.array(told.price_levels)) if told.price_levels else None
        at_zero = _origin(
            slope, None if constant is None else constant + values @ average, prices, is_centred, findings
        )
    sensitivity = _sensitivity(slope, findings)
    if constant is not None:
        # Where the slope was changed, the utility of the middle price stays as it was.
        constant = (constant + at_zero + (slope + sensitivity) * (prices.mean if prices else 0.0))[None]
    account(table, roles, findings)
    people = ids and [one for one, kept in zip(ids, keep, strict=True) if kept]
    return Utilities(
        told_apart(attributes),
        people,
        weight[keep],
        values[None],
        sensitivity[None],
        constant,
        average,
        prices,
        is_logit,
    )


def _layout(table: Table, findings: Findings) -> tuple[dict[int, str], list[list[int]], list[int], int | None]:
    """By position: the role of each column, and those of each attribute, of the price and of "none"."""
    columns = {at: table.glance(at) for at in _candidates(table)}
    groups = _groups(table, columns)
    levels = [group for group in groups if len(group) > 1]
    # Beside the levels of an attribute, a header such as "Weight" is one of them.
    roles = {at: name for name, at in table.found.items() if name in ("respondent", "weight", "price")}
    roles = {at: name for at, name in roles.items() if not any(at in group for group in levels)}
    none = next((at for at in reversed(headed_none(table)) if [at] in groups), None)
    if none is not None:
        roles[none] = "none"
    centred = any(_sums_to_zero(np.column_stack([columns[at] for at in group])) for group in levels)
    lone = [group[0] for group in groups if len(group) == 1 and group[0] not in roles]
    groups = sorted(levels + [[at] for at in lone if _is_utility(table.headers[at], columns[at], centred)])
    price = _price_columns(table, findings, groups)
    groups = [group for group in groups if group != price]
    roles |= dict.fromkeys(price, "price") | {at: "utility" for group in groups for at in group}
    return roles, groups, price, none


def _candidates(table: Table) -> list[int]:
    return [
        at
        for at, header in enumerate(table.headers)
        if at != table.found.get("respondent") and table.is_numeric(at)
        if not (is_identifier(header) or is_bookkeeping(header) or _NO_UTILITY.search(plain(header)))
        or (table.glance(at) < 0).any()
    ]


def _sums_to_zero(block: Floats) -> bool:
    block = block[~np.isnan(block).any(axis=1)]
    size = np.abs(block).sum(axis=1).mean() if len(block) else 0.0
    return bool(size and block.shape[1] > 1 and np.abs(block.sum(axis=1)).mean() < _ROUNDING * size / block.shape[1])


def _groups(table: Table, columns: dict[int, Floats]) -> list[list[int]]:
    """The columns of each attribute: neighbours that add up to 0, or else whose headers name one attribute."""

    def is_centred(run: list[int]) -> bool:
        return _sums_to_zero(np.column_stack([columns[at] for at in run]))

    left, groups, loose = list(columns), [], []
    while left:
        runs = (left[:size] for size in range(2, min(len(left), MOST_LEVELS) + 1))
        run = next(filter(is_centred, runs), None)
        # A column that is tiny beside an attribute's levels would pass for one more.
        if run is None or is_centred(run[1:]):
            loose.append(left.pop(0))
        else:
            groups.append(run)
            del left[: len(run)]
    for stem, together in groupby(loose, lambda at: _stem(table.headers[at])):
        run = list(together)
        named = all(_OF_A_LEVEL.fullmatch(table.headers[at]) for at in run) or _is_price(table, run)
        has_reference = any(not np.nan_to_num(columns[at]).any() for at in run)
        groups += [run] if stem and (named or has_reference) else [[at] for at in run]
    return sorted(groups)


def _stem(header: str) -> str:
    if found := _OF_A_LEVEL.fullmatch(header):
        return found[1]
    if (amounts := amounts_in(header)) and (amounts[-1].has_currency or _PRICE.search(plain(header))):
        return amounts[-1].stem
    return shared_stem([header])


def _is_utility(header: str, values: Floats, beside_centred: bool) -> bool:
    """Of a lone column. A segment is a whole number, and beside centred levels a utility is negative for somebody."""
    values = values[np.isfinite(values)]
    return bool((values % 1).any() and ((values < 0).any() or not beside_centred)) and not wording.is_background(header)


def _is_price(table: Table, group: list[int]) -> bool:
    headers = [table.headers[at] for at in group]
    in_money = len(group) > 1 and all(any(one.has_currency for one in amounts_in(header)) for header in headers)
    return in_money or all(_PRICE.search(plain(header)) for header in headers)


def _price_columns(table: Table, findings: Findings, groups: list[list[int]]) -> list[int]:
    """One slope, or the levels."""
    if "price" in table:
        return next((group for group in groups if table.found["price"] in group), [table.found["price"]])
    found = [group for group in groups if _is_price(table, group)]
    if len(found) != 1:
        raise findings.error(
            "no-price",
            "it is read as part-worths, but {count} of its attributes look like the price, so they cannot be valued in"
            " money.",
            "Name the price's slope, or any one of its levels, with {option}. If they are in money already, give the"
            " table as a market's {key}. The columns are {columns}.",
            key=Key("respondents", typed="'respondents'"),
            count=len(found) or "none",
            option=Option("column", "price=HEADER"),
            columns=table.listed([at for group in found or groups for at in group]),
        )
    return found[0]


def _attribute(table: Table, group: list[int], block: Floats) -> Attribute:
    headers = [table.headers[at] for at in group]
    if len(group) == 1:
        return Attribute(headers[0], (headers[0],))
    name = group_name(headers)
    if _sums_to_zero(block) or not block.any(axis=0).all():
        return Attribute(name, tuple(headers))
    return Attribute(name, (*headers, level_name(name, "other")), zero="last")


def _amounts(table: Table, priced: list[int], told: SurveyOptions) -> Floats:
    """Of the price levels: from the user, or else from the headers."""
    found = [amounts_in(table.headers[at]) for at in priced]
    if not told.price_levels and all(found):
        amounts = table.in_headers({at: one[-1].price for at, one in zip(priced, found, strict=True)})
        is_money = found[0][-1].has_currency
        if len(set(amounts)) == len(priced) and (is_money or not (are_codes(amounts) or are_codes(amounts + 1))):
            return amounts
    return price_levels(table, told, len(priced), f"the headers of the price levels are {table.listed(priced)}")


def _line(utilities: Floats, amounts: Floats, findings: Findings) -> tuple[Floats, Floats, Prices]:
    """Each person's least-squares line through the price levels: its slope, and its utility at a price of 0."""
    slope, at_zero = np.polyfit(amounts, utilities.T, 1)
    miss = np.abs(utilities.mean(axis=0) - at_zero.mean() - slope.mean() * amounts).max()
    if 0 < -slope.mean() * _STRAIGHT * np.ptp(amounts) < miss:
        findings.assumptions.append(
            "Each person's utility falls with the price along a straight line through their price levels. For the"
            f" average person that line misses one level by {rough(miss / -slope.mean())} in money."
        )
    return slope, at_zero, Prices.of(amounts)


def _origin(
    slope: Floats, buying: Floats | None, prices: Prices | None, is_centred: bool, findings: Findings
) -> Floats:
    """The utility of a price of 0. Tools that centre the levels, as Sawtooth does, count a slope from the middle price.

    `buying` is the utility of an average product at the price that the slope counts from.
    """
    findings.assumptions.append("The price's utility is for one unit of money, as prices are to be given.")
    if prices is None and (buying is None or (is_centred and (buying < 0).mean() > _MOST_DECLINE)):
        raise findings.error(
            "price-levels-needed",
            "the price is one slope, which seems to be counted from the middle of the prices shown, and the file does"
            " not say what they were.",
            "Give them, or the lowest and the highest, with {option}.",
            option=PRICE_LEVELS,
        )
    if prices is None:
        findings.warnings.append(
            "The prices that were shown are unknown, so advice may stray far from them, and the slope is taken to count"
            " from a price of 0. Some tools count it from the middle price. Give the prices with " + PRICE_LEVELS + "."
        )
    elif is_centred and buying is not None and np.median(buying) < -np.median(slope) * prices.mean / 2:
        findings.assumptions.append(f"The price's slope is counted from the middle price, {rough(prices.mean)}.")
        return -slope * prices.mean
    return np.zeros(len(slope))


def _sensitivity(slope: Floats, findings: Findings) -> Floats:
    """How much each person minds one unit of money. Dividing by a slope near 0 would give absurd worths."""
    minds: Flags = slope < 0
    if minds.mean() <= 0.5:
        raise findings.error(
            "price-ignored",
            "only {count:,} of {people:,} people prefer a lower price, so nothing can be valued in money.",
            "Check the price's columns and the order of its levels, or estimate the utilities again with the price held"
            " negative.",
            count=int(minds.sum()),
            people=len(slope),
        )
    floor = min(_LOWEST_FLOOR + float((~minds).mean()), _HIGHEST_FLOOR)
    least = floor * float(np.median(-slope[minds]))
    if (raised := -slope < least).any():
        findings.warnings.append(
            f"{(~minds).sum():,} of {len(slope):,} people have a price slope of 0 or more, and"
            f" {(raised & minds).sum():,} more have one near 0. Those {raised.sum():,} are given"
            f" {floor:.0%} of the median slope of those who mind the price. Their worths are a convention,"
            " and they pull the top price up. The raw choices would give better ones."
        )
    return np.maximum(-slope, least)


def _is_logit(blocks: list[Floats], findings: Findings) -> bool:
    """Not if the attributes' ranges add up to the same for everybody, or are far too large."""
    ranges = np.column_stack([np.ptp(block, axis=1) if block.shape[1] > 1 else np.abs(block[:, 0]) for block in blocks])
    total = ranges.sum(axis=1)
    if np.median(ranges.mean(axis=1)) <= _LARGEST_LOGIT_RANGE and total.std() > 0.01 * total.mean():
        return True
    findings.warnings.append(
        "The utilities have been rescaled, as zero-centred differences are. Worths in money survive that, but how"
        " loosely people follow the best deal cannot be known. Everyone is taken to pick the best deal, which makes"
        " demand too sharp. Export the raw utilities if you can."
    )
    return False
