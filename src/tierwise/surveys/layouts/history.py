"""The network's strength from past entry prices and adoption, where the valuations are known."""

from dataclasses import dataclass

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.core.messages import Option, see
from tierwise.demand.vertical.demand import demand_of
from tierwise.model.market import Market
from tierwise.surveys.estimation.answers import mean, price_of
from tierwise.surveys.estimation.study import Findings, NetworkStudy, Reading, Study, with_strength
from tierwise.surveys.reading.sheet import Sheet

_FEWEST = 3
_LUMP = 0.05


@dataclass(frozen=True, eq=False)
class History(NetworkStudy):
    """In each period the last customer to join is indifferent, so `price = alone + strength * gain`."""

    price: Floats
    alone: Floats
    """What that customer would pay with no network effect."""
    gain: Floats
    """What one unit of strength adds to it."""

    def strength(self, weight: Floats) -> float:
        # A good period raises adoption, and with it `gain`, so a regression on `gain` would be biased. A ratio of means
        # needs only that good and bad periods average out.
        return mean(self.price - self.alone, weight) / mean(self.gain, weight)

    def read(self, weight: Floats) -> Reading:
        return Reading(strength=max(self.strength(weight), 0.0))

    def review(self, findings: Findings) -> None:
        super().review(findings)
        weight = self.total
        missed = self.price - self.alone - max(self.strength(weight), 0.0) * self.gain
        spread = mean((self.price - mean(self.price, weight)) ** 2, weight)
        varies = spread > 1e-18 * mean(self.price**2, weight)
        explained = max(1 - mean(missed**2, weight) / spread, 0.0) if varies else 0.0
        findings.explained = explained
        findings.assumptions += [
            "The valuations in the market file are right, leave out the network's worth, and held throughout. Any error"
            " in them goes straight into the strength, and is not in its interval.",
            "Adoption had settled in every period, and the periods are independent. Growth from advertising or from"
            " time alone is mistaken for a network effect.",
        ]
        if explained < 0.5:
            findings.warnings.append(
                f"These valuations and this network explain only {explained:.0%} of how price and adoption moved"
                " together, so the strength may mean little. Check the valuation and the curve in the market file, and"
                " whether adoption had time to settle."
            )


def sales_history(sheet: Sheet, market: Market | None) -> Study:
    if market is None:
        raise sheet.error(
            "a sales history alone cannot identify the network's strength, because higher valuations would give the"
            " same sales. Give the known valuation in a market file"
            + see(Option("market"))
            + ", for instance from a survey."
        )
    table = sheet.table
    price, adoption = table.numbers(sheet.use("price"), empty=True), sheet.adoption()
    quality = np.full(len(table), sheet.setting.quality)
    if "quality" in table:
        quality = sheet.amounts("quality")
        table.reject("quality", quality == 0, "must be above 0")
    keep, base = sheet.keep(missing=np.isnan(price + quality + adoption), uninformative=np.isin(adoption, (0, 1)))
    price, quality, adoption = price[keep] + sheet.setting.hassle, quality[keep], adoption[keep]
    demand = demand_of(market)
    cannot = "the network's strength cannot be identified"
    if len(price) < _FEWEST:
        raise sheet.error(
            f"{cannot} from {len(price)} usable period(s): nothing would show whether it fits. Give at least {_FEWEST}."
        )
    if np.ptp(adoption) < 1e-9:
        raise sheet.error(
            f"adoption is {adoption[0]:.1%} in every period, so {cannot}: a network effect looks just like higher"
            " valuations. Add periods with other adoption."
        )
    if np.ptp(price) == 0 and np.ptp(quality) == 0:
        raise sheet.error(
            f"every period has one price and one quality, so {cannot}: something else moved adoption. Add periods with"
            " another price."
        )
    if demand.moving:
        raise sheet.error(f"the valuation already depends on the network size, so {cannot}. Give a fixed valuation.")
    distribution = demand.distribution()
    shares, index = np.unique(adoption, return_inverse=True)
    valuation = np.array([distribution.cutoff(float(share)) for share in shares])[index]
    below, above = valuation * (1 - 1e-9), valuation * (1 + 1e-9) + 1e-300
    block = distribution.atom_survival(below) - distribution.atom_survival(above)
    if block.max() > _LUMP:
        raise sheet.error(
            f"the valuation has large blocks of identical customers, so {cannot}: a wide range of strengths gives the"
            " same adoption. Use a smooth valuation, such as a lognormal."
        )
    alone, unit = (
        price_of(valuation, quality, with_strength(base.setting.network, strength).terms(adoption))
        for strength in (0.0, 1.0)
    )
    return History(base.setting, base.weight, base.count, price, alone, unit - alone)
