"""A kind of demand in a hundred lines: Hotelling's line, on which products differ in place and none is better.

People live evenly along a street from 0 to 1. A product is worth `worth` to someone at its `place`, and `travel` less
for each unit of distance. The market's section is `street = { worth = 10, travel = 8 }`.
"""

from functools import partial
from itertools import combinations, product

import numpy as np

from tierwise.errors import InfeasibleError
from tierwise.model.demand import Demand, Input, Moves
from tierwise.model.inputs import scale_key
from tierwise.model.outcome import outcome
from tierwise.model.rules import LineupRules, broken_rules
from tierwise.model.sections.schema import Positive, Section
from tierwise.model.solution import Solution

HOMES = (np.arange(200) + 0.5) / 200


class Street(Section):
    worth: Positive
    travel: Positive


class Hotelling(Demand):
    features = ("place",)
    level_name = "Place"

    @classmethod
    def parse(cls, given):
        return Street.model_validate(given)

    @classmethod
    def section_keys(cls, section=None):
        return tuple(Street.model_fields)

    def to_dict(self):
        return dict(self.section)

    def level(self, catalog):
        return catalog.features.get("place", np.empty(0))

    def utilities(self, lineup, prices, expected):
        """By expected network and home: of our products, the rivals' and nothing. Every rival is known to all."""
        users = np.array([rival.users or 0.0 for rival in self.rivals for _ in rival.products])
        ours = prices - self.network.benefit(np.reshape(expected, (-1, 1)))
        theirs = np.tile(self.rival_products.prices - self.network.benefit(users), (len(ours), 1))
        places = np.append(self.level(lineup), self.level(self.rival_products))
        paid = np.hstack([ours, theirs])[:, None] + self.hassle
        utility = self.section.worth - self.section.travel * np.abs(HOMES[:, None] - places) - paid
        return np.pad(utility, ((0, 0), (0, 0), (0, 1)))

    def choices(self, lineup, prices, expected):
        return self.utilities(lineup, prices, expected).argmax(axis=2)

    def surplus(self, offer):
        utility = self.utilities(offer.lineup, offer.lineup.prices, offer.expected)[0]
        return float(np.mean(utility.max(axis=1) - utility[:, len(offer.lineup) :].max(axis=1)))

    def shares(self, lineup, prices, expected):
        products = np.arange(len(lineup) + len(self.rival_products))
        return (self.choices(lineup, prices, expected)[:, None] == products[:, None]).mean(axis=2)

    def joint_choices(self, first, second):
        rivals = len(self.rival_products)
        table = np.zeros((len(first.lineup) + rivals + 1, len(second.lineup) + rivals + 1))
        pairs = tuple(self.choices(lineup, lineup.prices, expected) for lineup, expected in (first, second))
        np.add.at(table, pairs, 1 / len(HOMES))
        return Moves.from_table(table, rivals)

    def solve(self, catalog, market, options, clock, enough):
        """By enumeration, at given prices or on a ladder."""
        rules, found = LineupRules(catalog, market, options), []
        top = self.section.worth + self.network.strength
        ladders = {
            one: np.arange(rules.lowest[one], min(rules.highest[one], top) + 1e-9, rules.ladder.step or np.inf)
            if options.prices == "optimize"
            else catalog.prices[[one]]
            for one in rules.candidates()
        }
        for chosen in (chosen for count in range(len(ladders) + 1) for chosen in combinations(ladders, count)):
            products = np.array(chosen, dtype=int)
            for prices in map(np.array, product(*(ladders[one] for one in chosen))):
                if not broken_rules(catalog, options, products, prices):
                    result = outcome(catalog.take(products, prices), market)
                    if result.network_size >= rules.min_network:
                        found.append(result)
        if not found:
            raise InfeasibleError("No lineup reaches that many people.")
        best = max(found, key=lambda result: result.profit)
        return Solution(best, "optimal", best.profit)

    def inputs(self, result=None):
        for key, label in (("worth", "Worth next door"), ("travel", "Cost of travel")):
            yield Input(f"street.{key}", label, partial(scale_key, ("street", key)), "money")

    def warnings(self, catalog, result):
        outside = np.abs(self.level(result.lineup) - 0.5) > 0.5
        return [f"{result.lineup.name(at)} lies off the street." for at in np.flatnonzero(outside)]

    def assumptions(self, result):
        return "They live evenly along one street.", "Each takes the best deal after travel."
