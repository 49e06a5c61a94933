"""A rollout in a manager's words."""

import math

import numpy as np

from tierwise.core.messages import Aside, Command, Option, phrase
from tierwise.report import text
from tierwise.report.parts import Grid, Summary, caution, without
from tierwise.report.summary import MISMATCH, RECALIBRATE
from tierwise.report.units import Units
from tierwise.rollouts.answer import Case, Policy, RolloutAnswer
from tierwise.rollouts.policies import policy_name
from tierwise.rollouts.retention import Figure

PARTS = ("Higher or lower prices", "Upgrades", "Downgrades", "Cancellations", "New customers")
"""The fields of a `Bridge`."""
_FIGURES = {"churn": "churn", "switching_cost": "switching cost, which is how reluctant customers are to move,"}
_MANY = 100
"""With so many customers, a part of one is not worth showing."""
_MOST_ROWS = 24
"""Of the timeline. The exports have every period."""


def summarise(answer: RolloutAnswer) -> list[Summary]:
    words = Words(answer)
    opening = Summary(words.headline(), words.prices(), [*words.outlook(), *caution(answer.notes)])
    parts = [words.mismatch(), opening, words.policies(), words.timeline(), words.bridge(), words.cases()]
    return [part for part in (*parts, words.assumptions()) if part]


def source_of(figure: Figure) -> str:
    if figure.source == "given":
        return "Your last rise" if figure.basis else "You gave it"
    return "Your billing export" if figure.source == "data" else "Assumed"


def _brief(price: float) -> float:
    """A list price keeps every digit. An average of what is paid has endless ones, which say nothing."""
    if float(f"{price:.10g}") == price:
        return price
    return round(price, 2) if price >= 1 else float(f"{price:.3g}")


class Words:
    def __init__(self, answer: RolloutAnswer) -> None:
        self.answer, self.units, self.course = answer, Units(answer.market), answer.chosen.timeline
        self.horizon = text.counted(answer.periods, self.units.period)
        self.has_free_plan = bool((np.minimum(answer.change.old_price, answer.change.new_price) <= 0).any())
        self._scale = max(abs(self.course.baseline.revenue), float(np.abs(self.course.revenue).max())) * 10 or None

    def amount(self, amount: float) -> str:
        """Every amount is on one scale, that of ten periods' revenue."""
        return text.money(round(amount) if (self._scale or 0) >= 10_000 else amount, self._scale)

    def signed(self, amount: float) -> str:
        shown = self.amount(amount)
        return f"+{shown}" if amount > 0 and shown.strip("0.") else shown

    def people(self, customers: float) -> str:
        if self.course.baseline.customers >= _MANY:
            return f"{max(customers, 0.0):,.0f}"
        share = customers / self.answer.market.size
        return self.units.customers(share) if self.units.counts_customers else self.units.share(share)

    def name(self, grace: float) -> str:
        return policy_name(grace, self.units.period)

    def _against_nothing(self, gain: float) -> str:
        if abs(gain) <= self.course.rounding:
            return "the same as doing nothing"
        amount = f"{self.amount(abs(gain))} {self.units.currency}".rstrip()
        return f"{amount} {'more' if gain > 0 else 'less'} than doing nothing"

    def headline(self) -> str:
        answer, grace = self.answer, self.answer.chosen.grace
        if grace == math.inf:
            policy = "Giving the new prices to new customers only"
        else:
            policy = f"Moving existing customers to the new prices {self.name(grace).lower().removeprefix('everyone ')}"
        result = f"{self._against_nothing(self.course.gain)} over {self.horizon}"
        if len(answer.policies) == 1:
            return f"{policy} earns {result}."
        if not answer.policy_matters:
            return f"The change earns {result}, however you treat existing customers."
        if self.course.gain <= 0:
            return f"No policy pays. {policy} does best: it earns {result}."
        return f"{policy} earns most: {result}."

    def mismatch(self) -> Summary | None:
        if (check := self.answer.sales_check) is None or check.agrees:
            return None
        rows = [
            [
                text.safe(one.name),
                "" if one.customers is None else text.count(one.customers),
                self.people(one.modelled_customers),
            ]
            for one in check.products
        ]
        table = Grid(["Plan", "Your customers", "In the model"], rows)
        return Summary(MISMATCH, table, [("What to do", RECALIBRATE + ".")])

    def prices(self) -> Grid:
        answer, change, rows = self.answer, self.answer.change, []
        latest_price = np.where(np.isfinite(change.new_price), change.new_price, change.old_price)
        for plan in np.argsort(latest_price, kind="stable"):
            old, new = change.old_price[plan], change.new_price[plan]
            if math.isinf(old) or math.isinf(new):
                move = "new" if math.isinf(old) else "withdrawn"
            else:
                move = f"{new / old - 1:+.1%}" if old > 0 and new != old else ""
            prices = [self.units.price(_brief(price)) if math.isfinite(price) else "" for price in (old, new)]
            customers = map(self.people, (answer.customers_today[plan], self.course.plan_customers[-1, plan]))
            rows.append([text.short(answer.plans.every.name(plan), 40), *prices, move, *customers])
        last = f"In {self.units.when(answer.periods)}"
        return Grid(["Plan", "Price today", "New price", "Change", "Customers today", last], rows, optional=(3,))

    def payback(self, policy: Policy) -> str:
        if (period := policy.payback_period) is None:
            return "Not yet"
        return "At once" if period == 1 else f"{self.units.period_heading} {period:,}"

    def outlook(self) -> list[tuple[str, str]]:
        answer, course, units = self.answer, self.course, self.units
        worst, paid_back = answer.chosen.worst_period, answer.chosen.payback_period
        if paid_back is None:
            payback = f"The change has not paid for itself after {self.horizon}."
        elif paid_back == 1:
            payback = "The profit so far is never below that of doing nothing."
        else:
            payback = f"The change has paid for itself by the end of {units.when(paid_back)}."
        least = self._against_nothing(course.gains[worst - 1])
        lasting = self._against_nothing(answer.long_run.profit - course.baseline.profit)
        return [
            (f"Worst {units.period}", f"{units.period_heading} {worst:,} earns {least}."),
            ("Payback", payback),
            ("In the long run", f"Once today's customers have all been replaced, each {units.period} earns {lasting}."),
            *self._doubt(),
        ]

    def _doubt(self) -> list[tuple[str, str]]:
        """Where a figure that nobody gave decides the policy, that is said beside the answer."""
        for case in self.answer.overtaken:
            if getattr(self.answer.retention, case.figure).source == "assumed":
                policy, result = self.name(case.best.terms.grace).lower(), self._against_nothing(case.best.gain)
                other = f'With a {self.case(case).lower()}, "{policy}" is best, and earns {result}.'
                return [("In doubt", f"The {_FIGURES[case.figure]} is assumed, and decides this. {other}")]
        return []

    def policies(self) -> Summary:
        policies = self.answer.policies
        counts = {
            "Face a rise": [one.burden.facing_rise for one in policies],
            "Lose their plan": [one.burden.losing_plan for one in policies],
            "Pick a cheaper plan": [max(one.timeline.downgraded - one.timeline.went_free, 0.0) for one in policies],
            "Go free": [one.timeline.went_free for one in policies],
            "Leave": [one.timeline.cancelled for one in policies],
        }
        shown = {header: list(map(self.people, column)) for header, column in counts.items()}
        always = ("Face a rise", "Leave")
        shown = {header: cells for header, cells in shown.items() if header in always or set(cells) != {self.people(0)}}
        headers = ["Policy", self.units.heading("Added profit"), "Paid back", *shown]
        rows = [
            [self.name(one.grace), self.signed(one.timeline.gain), self.payback(one), *cells]
            for one, *cells in zip(policies, *shown.values(), strict=True)
        ]
        facts = [("Counts", "Of today's customers, beyond those whom churn takes anyway.")]
        rises = policies[0].burden
        if rises.average_rise is not None and rises.largest_rise is not None:
            average, largest = text.percent(rises.average_rise), text.percent(rises.largest_rise)
            size = average if average == largest else f"{average} on average, and at most {largest}"
            facts.insert(0, ("The rise", f"For those who pay today and face one, it is {size}."))
        return Summary(f"Existing customers, over {self.horizon}:", Grid(headers, rows, optional=(2,)), facts)

    def timeline(self) -> Summary:
        course, today, periods = self.course, self.course.baseline, self.answer.periods
        step = math.ceil(periods / _MOST_ROWS)
        shown = {1, periods, self.answer.chosen.worst_period, *range(step, periods, step)}
        so_far = np.cumsum(course.gains)
        rows = [["Doing nothing", self.people(today.customers), self.people(today.paying)]]
        rows[0] += [self.amount(today.revenue), self.amount(today.profit), "", ""]
        for at in sorted(period - 1 for period in shown):
            people = map(self.people, (course.customers[at], course.paying[at]))
            money = map(self.amount, (course.revenue[at], course.profit[at]))
            rows.append([f"{at + 1:,}", *people, *money, self.signed(course.gains[at]), self.signed(so_far[at])])
        totals = map(self.amount, (course.revenue.sum(), course.profit.sum()))
        headers = [self.units.period_heading, "Customers", "Paying", "Revenue", "Profit", "Added profit", "So far"]
        grid = Grid(headers, rows, ["Total", "", "", *totals, self.signed(course.gain), ""], optional=(2, 5))
        if not self.has_free_plan:
            grid = without(grid, [headers.index("Paying")])
        unchanged = (
            f"{self.amount(today.revenue * periods)} of revenue and {self.amount(today.profit * periods)} of profit"
        )
        facts = [("Doing nothing", f"In all, {unchanged}.")]
        if step > 1:
            facts.append(("Not listed", phrase("{} has every {}.", Option("out"), self.units.period)))
        return Summary(
            f"{self.name(self.answer.chosen.grace)}, {self.units.period} by {self.units.period}:", grid, facts
        )

    def bridge(self) -> Summary:
        course = self.course
        rows = [["Doing nothing", self.amount(course.baseline.revenue * self.answer.periods)]]
        rows += [[part, self.signed(amounts.sum())] for part, amounts in zip(PARTS, course.bridge, strict=True)]
        grid = Grid(
            ["Part", self.units.heading("Revenue")], rows, ["With the change", self.amount(course.revenue.sum())]
        )
        note = (
            "What they pay, less what they would have paid at the old prices. The other parts are today's customers'."
        )
        return Summary(f"Where the change in revenue comes from, over {self.horizon}:", grid, [("New customers", note)])

    def case(self, case: Case) -> str:
        if case.figure == "churn":
            return f"Churn of {text.small_percent(case.value)}"
        return f"Switching cost of {self.price(case.value)}" if case.value else "No switching cost"

    def price(self, amount: float) -> str:
        return self.units.price(round(amount, self.units.decimals) or float(f"{amount:.2g}"))

    def cases(self) -> Summary:
        answer, overtaken = self.answer, self.answer.overtaken
        headers = ["If instead", self.units.heading("Added profit"), "Leave or go free"]
        rows = [[self.case(one), self.signed(one.chosen.gain), self.people(one.chosen.lost)] for one in answer.cases]
        if len(answer.policies) == 1:
            return Summary("With another churn or switching cost:", Grid(headers, rows), [])
        if not overtaken:
            return Summary("No other policy earns more with another churn or switching cost:", Grid(headers, rows), [])
        for row, one in zip(rows, answer.cases, strict=True):
            best = [self.name(one.best.terms.grace), self.signed(one.best.gain)]
            row += best if one in overtaken else ["The same", ""]
        table = Grid([*headers, "Best policy", "Its added profit"], rows, left=(0, 3))
        return Summary("The best policy depends on churn or the switching cost:", table, [])

    def assumptions(self) -> Summary:
        churn, switching = self.answer.retention.churn, self.answer.retention.switching_cost
        each = f"a {self.units.period}"
        rows = [
            ["Churn", f"{text.small_percent(churn.value)} {each}", source_of(churn)],
            ["Switching cost", f"{self.price(switching.value)} {each}", source_of(switching)],
        ]
        facts = [(row[0], one.basis) for row, one in zip(rows, (churn, switching), strict=True) if one.basis]
        left_out = "The market neither grows nor shrinks, rivals keep their prices, and goodwill is not counted."
        facts.append(("Left out", left_out + Aside(" {} allows for doubt about the market.", Command("advise"))))
        return Summary("What this rests on:", Grid(["Figure", "Value", "Source"], rows, left=(0, 2)), facts)
