"""Which columns could play each part in a survey."""

from functools import cached_property
from itertools import combinations

import numpy as np

from tierwise.surveys.reading.cells.words import named
from tierwise.surveys.reading.fields import DOUBLE_BOUNDED, PAIRS, VAN_WESTENDORP, SurveyOptions
from tierwise.surveys.reading.recognition import wording
from tierwise.surveys.reading.recognition.columns import ENOUGH, USUAL_SCALE, Column
from tierwise.tables.read import Table

COUNTED = ("yes", "no", "asked", "count", *PAIRS)
CHOICES = ("answer", "answer1", "answer2", "answer_high", "answer_low")
_BIDS = ("bid_low", "bid1", "bid_high")
_LENT = {"bid1": ("price",), "answer1": ("answer", "yes"), "bid_low": ("low",), "bid_high": ("high",)}
_LENT |= {"cheap": ("low",), "expensive": ("high",)}
"""A column that has a field's own header can still play these parts."""
_PEOPLE_A_PRICE = 3
"""A price that was put to people was put to at least so many, on average."""
_IN_ORDER = 0.75
"""The share of respondents whose four Van Westendorp prices rise, even in a careless survey."""
_NEXT_PRICE = 4
"""Each of the four is typically less than this many times the one before."""


class Roles:
    """`roles[field]` lists the columns that could be that field: the one named so, else those worded so."""

    def __init__(self, table: Table, options: SurveyOptions) -> None:
        missing = frozenset(named(options.missing, set()))
        self.table = table
        self.columns = [Column(table, position, missing) for position in range(len(table.headers))]
        self.named = dict(table.found)
        """The fields that have a column under one of their own headers, or by the user's choice."""
        if "no" in self.named and "no" not in table.chosen and self.columns[self.named["no"]].numbers_the_rows:
            del self.named["no"]
        self.free = [column for column in self.columns if column.position not in self.named.values()]
        self._found: dict[str, list[Column]] = {}

    def __getitem__(self, field: str) -> list[Column]:
        if field in self.named:
            return [self.columns[self.named[field]]]
        if field not in self._found:
            self._found[field] = [] if field in self.table.chosen else self._worded(field)
        return self._found[field]

    @cached_property
    def questions(self) -> list[Column]:
        """The free columns that respondents may have filled."""
        return [column for column in self.free if not column.is_aside]

    @cached_property
    def amounts(self) -> list[Column]:
        """Those of them that could hold money."""
        return [column for column in self.questions if column.holds_money]

    @cached_property
    def offer(self) -> tuple[Column, Column] | None:
        """A column of prices that were put to people, and that of their answers, as the cells alone suggest."""
        answers = [one for one in self.questions if one.holds_yes_no and len(one.answers) > 1][:ENOUGH]
        prices = [one for one in self.amounts if len(one.answers) * _PEOPLE_A_PRICE <= len(self.table)]
        prices.sort(key=lambda one: not wording.is_about_money(one.words))
        pairs = ((price, answer) for price in prices[:ENOUGH] for answer in answers)
        return next((pair for pair in pairs if _puts_off(*pair)), None)

    @cached_property
    def four_prices(self) -> list[Column]:
        """The only four columns whose amounts rise from one to the next as Van Westendorp's do, or none."""
        columns = [one for one in self.amounts if not one.looks_like_a_scale(USUAL_SCALE)][: 2 * ENOUGH]
        columns.sort(key=lambda one: one.median)
        found = [list(four) for four in combinations(columns, len(VAN_WESTENDORP)) if _rise(four)]
        return found[0] if len(found) == 1 else []

    def _worded(self, field: str) -> list[Column]:
        if field in VAN_WESTENDORP:
            found = [column for column, role in self._van_westendorp.items() if role == field]
            # Beside "Too high", a column "High" is no end of an interval.
            has_extreme = any(role.startswith("too") for role in self._van_westendorp.values())
            return found or (self._lent(*_LENT.get(field, ())) if has_extreme else [])
        if field == "wtp":
            return self._stated()
        if field == "answer":
            asking = [one for one in self.questions if wording.is_about_buying(one.words)]
            return [one for one in asking if not wording.is_about_the_past(one.words) and one.holds_choices]
        if field == "pair":
            pool = [*self.questions, *self._lent("answer")]
            return [column for column in pool if not column.holds_numbers and column.holds_pairs]
        if field == "respondent":
            return [one for one in self.free if wording.could_be(field, one.header) and len(one.answers) > 1][:1]
        pool = [column for column in self.free if not column.is_bookkeeping]
        pool += self._lent("answer") if field == "yes" and "answer" not in self.table.chosen else []
        found = [one for one in pool if wording.could_be(field, one.header) and _suits(field, one)]
        if field in DOUBLE_BOUNDED and not found and (field not in _BIDS or self["pair"] or self["yy"] or self["bid2"]):
            found = self._lent(*_LENT.get(field, ())) or self._bid_by_size(field)
        return found

    def _stated(self) -> list[Column]:
        """The questions about what people would pay, and any short ones that go on from there: "And for Pro?"."""
        asking = [column for column in self.questions if wording.asks_what_they_would_pay(column.words)]
        asking = [one for one in asking if one not in self._van_westendorp and one.holds_money]
        if not any(wording.names_a_plan(column.words) for column in asking):
            return asking
        return [one for one in self.amounts if one in asking or wording.goes_on(wording.without_code(one.header))]

    def _lent(self, *fields: str) -> list[Column]:
        return [self.columns[self.named[field]] for field in fields if field in self.named][:1]

    def _bid_by_size(self, field: str) -> list[Column]:
        """Three bids need no names: the first lies between its two follow-ups in every row."""
        if field not in _BIDS or not (self["pair"] or self["yy"]):
            return []
        counts = [column for pair in PAIRS for column in self[pair]]
        bids = [column for column in self.amounts + self._lent("price") if column not in counts]
        bids.sort(key=lambda column: column.median)
        ordered = len(bids) == 3 and (np.diff([column.values for column in bids], axis=0) > 0).all()
        return [bids[_BIDS.index(field)]] if ordered else []

    @cached_property
    def _van_westendorp(self) -> dict[Column, str]:
        texts = {
            column: wording.without_code(column.header)
            for column in self.questions
            if wording.van_westendorp_role(column.words) and not wording.asks_how_likely(column.words)
            if column.holds_money or (not column.answers)
        }
        roles = {
            one: wording.van_westendorp_role(text) or wording.van_westendorp_role(one.words)
            for one, text in texts.items()
        }
        if len(set(roles.values())) < len(roles):
            # The questions may share an introduction that mentions several of the four.
            differences = wording.differences(list(texts.values()))
            own = dict(zip(texts, map(wording.van_westendorp_role, differences), strict=True))
            roles = own if len(set(own.values()) - {None}) > len(set(roles.values())) else roles
        # A follow-up such as "Would you buy at the expensive price?" is answered on a scale.
        scales = [column for column in roles if column.looks_like_a_scale(USUAL_SCALE)]
        others = {role for column, role in roles.items() if column not in scales}
        return {
            one: role for one, role in roles.items() if role and one.answers and not (one in scales and role in others)
        }


def _puts_off(price: Column, answer: Column) -> bool:
    """Whether fewer say yes where the amount is higher: clearly so, unless its header speaks of money."""
    both = ~np.isnan(price.values + answer.yeses)
    ranks, yeses = np.unique(price.values[both], return_inverse=True)[1], answer.yeses[both]
    if len(set(yeses)) < 2 or not ranks.any():
        return False
    standard_errors = 0 if wording.is_about_money(price.words) else 2
    return bool(np.corrcoef(ranks, yeses)[0, 1] * np.sqrt(len(ranks)) < -standard_errors)


def _rise(columns: tuple[Column, ...]) -> bool:
    medians = np.array([one.median for one in columns])
    falls = (np.diff([one.values for one in columns], axis=0) < 0).any(axis=0)
    return bool((medians[1:] < _NEXT_PRICE * medians[:-1]).all() and 1 - falls.mean() >= _IN_ORDER)


def _suits(field: str, column: Column) -> bool:
    if field in CHOICES:
        return column.holds_choices
    if field in COUNTED:
        return column.holds_counts and not column.numbers_the_rows
    return column.holds_numbers
