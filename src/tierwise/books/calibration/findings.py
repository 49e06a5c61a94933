"""Where each calibrated figure comes from, and what the seller should be warned of."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tierwise.books.calibration.assumptions import (
    DETERMINED,
    PINNED,
    is_rigid,
    log_hassle,
    log_spread,
    log_valuation,
    response_figure,
)
from tierwise.books.calibration.calibrated import Calibrated
from tierwise.books.calibration.evidence import SHARE_ERROR, TYPED, count_errors
from tierwise.books.calibration.refusals import response_words, share_lost
from tierwise.books.calibration.shapes import STAND_INS
from tierwise.books.calibration.trials import Trial, rival_shares
from tierwise.core.arrays import Floats
from tierwise.core.messages import Aside, Command, Key, Option, phrase, see
from tierwise.model.market import keys_of
from tierwise.report import text

_MISFIT, _MISFIT_ERRORS = 0.05, 3.0
"""An earlier count is missed if the model is off by both this share and this many standard errors."""
_NEAR_TIPPING = 0.8
"""The feedback at which the network magnifies any change five times."""
_STEEP = 10.0
"""An elasticity at which a rise of 10% loses most customers."""
_ROUGH = 0.15
"""The standard error of the elasticity's logarithm above which its range is worth a warning."""
_THE_ELASTICITY = Aside("The elasticity", otherwise="The response to price")
"""The app has no field called elasticity."""
_GIVE_YOUR_OWN = "Give your own" + see(Option("elasticity"))


class Finding(NamedTuple):
    name: str
    value: float | str | None
    source: str
    """"data", "given" or "assumed"."""
    basis: str


class RivalShare(NamedTuple):
    name: str
    users: float | None
    """Its share of the market, as stated."""
    share: float
    """In the model."""
    reach: float
    reach_fitted: bool

    @property
    def missed(self) -> bool:
        return bool(self.users and abs(self.share / self.users - 1) > SHARE_ERROR)


class Findings:
    def __init__(self, found: Calibrated) -> None:
        self.found, self.trial = found, found.settled.trial
        self.space, self.books, self.known = self.trial.space, found.books, found.known
        self._assumed = {one.kind: one.value for one in found.settled.assumptions}
        self._error = found.settled.precision.error
        self._market = found.market.to_dict()

    @cached_property
    def response_from(self) -> str:
        """What shows the response to price: "elasticity", "periods", "qualities", or else the "market"."""
        if self.known.elasticity is not None and self.found.elasticity is not None:
            return "elasticity"
        if "spread" in self._assumed or is_rigid(self.space):
            return "market"
        return "periods" if self.books.changed else "qualities"

    @cached_property
    def response_error(self) -> float:
        """The standard error of the elasticity's logarithm, at the assumed hassle."""
        held = [one.hold for one in self.found.settled.assumptions if one.kind != "spread"]
        return self._error(response_figure(self.space), held)

    @cached_property
    def hassle_assumed(self) -> bool:
        return any(kind != "spread" for kind in self._assumed)

    @cached_property
    def figures(self) -> list[Finding]:
        network = self.space.network
        effect = ("given", f"Yours, in the {network.form} form. The books do not test it.")
        if self.space.keys.network is None:
            effect = ("assumed", "No network effect, since you gave none. The books do not test it.")
        return [
            self._elasticity(),
            Finding("hassle", self._market["hassle"], *self._hassle()),
            *self._valuation(),
            Finding("network.strength", network.strength, *effect),
            Finding("network.start", self.space.size, "data", "Today's customers, as a share of the market."),
        ]

    def _elasticity(self) -> Finding:
        source, basis = {
            "elasticity": ("given", "Yours. The books do not test it."),
            "periods": ("data", "From how customers changed between the periods."),
            "qualities": ("data", "From the given qualities, so it is only as good as they are."),
            "market": ("assumed", "From your guess at how much customers differ, which the books do not test."),
        }[self.response_from]
        if self.response_from == "periods" and self.books.growth_from:
            basis += f" The market's growth, as the {self.books.growth_from} shows it, is taken out."
        if source == "given" and self.books.changed:
            basis = "Yours, which is used in place of what the earlier periods show."
        if source == "data" and self._error(response_figure(self.space)) > DETERMINED:
            source, basis = "assumed", f"From the {self.response_from} together with the hassle, which is not known."
        return Finding("elasticity", self.found.elasticity, source, basis)

    def _hassle(self) -> tuple[str, str]:
        assumed, names = self._assumed, list(map(self.books.products.name, self.space.today.product[:2]))
        if "hassle" in assumed:
            return "given", "Yours. The books do not test it."
        if "none" in assumed:
            return "assumed", "None: the lowest price alone explains who stays away."
        if "level" in assumed:
            return "assumed", "What your guess at the willingness to pay implies."
        if "ratio" in assumed:
            return "assumed", f"Such that {names[1]} has {assumed['ratio']:g} times the quality of {names[0]}."
        if "amount" in assumed:
            return "assumed", "A round share of the lowest price, on top of what the network adds."
        if self.response_from == "market":
            return "assumed", "What the books imply. It rests on how much customers differ."
        scored = np.count_nonzero(~np.isnan(self.books.products.quality[self.books.sold])) > 1
        if scored and self.found.moved.any():
            return "assumed", "What best suits the qualities that you gave, which do not quite fit the books."
        if scored:
            return "data", "From the counts and the qualities that you gave, so it is only as good as they are."
        if self.books.changed:
            return "data", "From how many customers the lowest product had at other prices."
        return "assumed", "What the assumed shape of willingness to pay implies."

    def _valuation(self) -> Iterator[Finding]:
        valuation = self._market["valuation"]
        family = valuation["distribution"]
        if self.known.gives_family:
            yield Finding("valuation.distribution", family, "given", "Yours.")
        else:
            yield Finding("valuation.distribution", family, "assumed", "The usual shape. The books do not test it.")
        spread_found = self.response_from != "market" and self._error(log_spread) < PINNED
        hassle_open = self._hassle()[0] == "assumed"
        level_found = spread_found and not hassle_open and self._error(log_valuation) < PINNED
        if self.response_from == "market":
            doubt = "It rests on your guess at how much customers differ."
        elif self.hassle_assumed or hassle_open:
            doubt = "It rests on the hassle."
        else:
            doubt = "The books show it only roughly."
        for place, key in enumerate(STAND_INS.get(family, ())):
            is_spread = key in ("sigma", "shape", "a", "b")
            if is_spread:
                meaning = "The spread of willingness to pay"
            else:
                meaning = "For one point of quality" if place == 0 else "It helps to set the spread"
            if is_spread and "spread" in self._assumed:
                source, basis = "assumed", f"{meaning}: your own guess."
            elif spread_found if is_spread else level_found:
                source, basis = "data", f"{meaning}, from the customer counts and the {self.response_from}."
            else:
                source, basis = "assumed", f"{meaning}. {doubt}"
            yield Finding(f"valuation.{key}", valuation[key], source, basis)

    @cached_property
    def rivals(self) -> list[RivalShare]:
        rivals = keys_of(self.found.market).rivals
        shares = rival_shares(rivals, self.found.at_rest(self.books.today).rival_share) if rivals else []
        return [
            RivalShare(rival.name, rival.users, share, rival.reach, at in self.space.rival_users)
            for at, (rival, share) in enumerate(zip(rivals, shares, strict=True))
        ]

    def quality_source(self, product: int) -> str:
        """ "given", "moved", "unit" (the 1 that sets the scale), "most" (with no customers), "data" or "assumed"."""
        given = self.books.products.quality
        if not np.isnan(given[product]):
            return "moved" if self.found.moved[product] else "given"
        if product not in self.books.sold:
            return "most"
        if product == self.space.today.product[0] and not self.space.rated:
            return "unit"

        def log_quality(trial: Trial) -> float:
            return float(np.log(trial.quality[product]))

        return "data" if self._error(log_quality) < PINNED and self.response_from != "market" else "assumed"

    @cached_property
    def earlier(self) -> list[Floats]:
        """The modelled customers of each period before today."""
        return [self.found.customers(period) for period in self.books.periods[:-1]]

    @cached_property
    def notes(self) -> list[str]:
        parts = (self._on_response(), self._on_qualities(), self._on_periods(), self._on_market())
        return [*self._on_rivals(), *self.books.products.notes, *(note for part in parts for note in part)]

    def _on_rivals(self) -> Iterator[str]:
        missed = [one for one in self.rivals if one.missed]
        if not missed:
            return
        shares = [f"{one.name} {text.percent(one.share)}, against {text.percent(one.users or 0)}" for one in missed]
        note = (
            f"This market cannot give the rivals their stated shares. It gives {'; and '.join(shares)}. "
            "Do not rely on what it says of customers won from them or lost to them. "
        )
        if not all(one.reach_fitted for one in missed):
            note += phrase("For a rival, leave out {} to have it fitted. ", Key("reach", typed="'reach'"))
        yield note + phrase("{} allows for loyalty to a seller, and meets the shares.", Command("advise"))

    def _on_response(self) -> Iterator[str]:
        elasticity = self.found.elasticity
        if elasticity is None:
            unused = "" if self.known.elasticity is None else " " + _THE_ELASTICITY + " is not used."
            basis = "your own guess" if self.response_from == "market" else "the earlier periods"
            yield f"Nobody pays today, so what customers would pay is assumed from {basis} alone." + unused
            return
        if self.figures[0].source == "assumed":
            basis = "the market's own spread" if self.response_from == "market" else "the hassle"
            assumed = "The books do not show how customers respond to price. It is assumed from {}, which gives {}. {}"
            remedy = _GIVE_YOUR_OWN + ", or an earlier period at clearly other prices."
            yield phrase(assumed, basis, response_words(elasticity), remedy)
        elif self.response_from == "periods" and self.response_error > _ROUGH:
            low, high = elasticity * np.exp(2 * self.response_error * np.array([-1, 1]))
            losses = f"a rise of 10% to lose {share_lost(low)} to {share_lost(high)} of paying customers"
            what = Aside("elasticity", otherwise="response to price")
            ends = Aside("{:.2g} to {:.2g}", low, high, otherwise=losses)
            yield phrase("The periods show the {} only roughly: chance alone allows {}.", what, ends)
        elif self.response_from == "qualities" and (swing := self.response_error * 0.01 / TYPED) > _ROUGH:
            subject = _THE_ELASTICITY + Aside(" of {:.3g}", elasticity)
            doubt = "hangs on small differences between the given qualities: an error of 1% in them moves it by about"
            yield subject + f" {doubt} {swing:.0%}. " + _GIVE_YOUR_OWN + ", or an earlier period at other prices."
        if self.known.elasticity is not None and abs(elasticity / self.known.elasticity - 1) > _MISFIT:
            found = Aside("comes out at {:.3g},", elasticity, otherwise="is")
            yield phrase("{} {} not as given: a small rise tips customers elsewhere.", _THE_ELASTICITY, found)
        if elasticity < 1:
            yield Aside("At an elasticity of {:.3g}", elasticity, otherwise="With so weak a response to price") + (
                ", revenue rises with prices, so the best prices will lie far "
                "above any in the books. Change prices in small steps, and calibrate again after each."
            )
        elif elasticity > _STEEP and self.response_from != "elasticity":
            steep = Aside("An elasticity of {:.3g}", elasticity, otherwise="So strong a response to price")
            yield steep + " is rare. " + _GIVE_YOUR_OWN + " if it looks wrong."

    def _on_qualities(self) -> Iterator[str]:
        products, quality, today = self.books.products, self.found.quality, self.books.today
        if moved := np.flatnonzero(self.found.moved).tolist():
            moves = (f"{products.name(at)} from {products.quality[at]:.6g} to {quality[at]:.6g}" for at in moved)
            fit = "the books and the rivals' shares" if self.space.rival_users else "the books"
            yield f"The given qualities do not fit {fit}, and were moved as little as possible: {', '.join(moves)}."
        for product in today.product[today.customers == 0]:
            if self.quality_source(product) == "most":
                yield (
                    f"{products.name(product)} has no customers, so the books only cap its quality. It is assumed to "
                    f"be {quality[product]:g}, near that cap, which may flatter it. Give its quality if you can."
                )
        if self.space.keys.rivals and not self.space.rated:
            yield (
                f"The rivals' qualities are read on a scale where {products.name(self.space.today.product[0])} has "
                "quality 1, and where your other products stand among them is inferred. Who would switch to a rival "
                "depends on that, so give your own products' qualities, scored in the same way."
            )

    def _on_periods(self) -> Iterator[str]:
        missed = []
        for period, modelled in zip(self.books.periods, self.earlier, strict=False):
            errors = np.abs(count_errors(self.space, modelled, period.customers))
            worst = int(errors.argmax())
            actual, model = period.customers[worst], modelled[worst]
            if errors[worst] > _MISFIT_ERRORS and abs(model - actual) > _MISFIT * actual:
                name = self.books.products.name(period.product[worst])
                missed.append((errors[worst], f"in {period.label}, {name} had {actual:,.6g} and gets {model:,.6g}"))
        if missed:
            count = "an earlier period" if len(missed) == 1 else f"{len(missed)} earlier periods"
            example = "" if self.books.growth_from else ", such as the market's growth"
            yours = Aside("your elasticity", otherwise="the response to price that you gave")
            cause = yours + " disagrees with the books, or " if self.response_from == "elasticity" else ""
            doubt = f"something besides prices changed{example}. If so, the response to price is in doubt."
            yield f"The model misses the customers of {count}: {max(missed)[1]}. Perhaps " + cause + doubt

    def _on_market(self) -> Iterator[str]:
        given, hassle = self.space.keys.hassle, self._market["hassle"]
        if given is not None and abs(hassle - given) > 0.01 * max(given, 1e-3 * self.space.money):
            yield f"The market's hassle of {given:g} does not fit the books, and is replaced by {hassle:.4g}."
        if self._hassle()[0] == "data" and self._error(log_hassle) > 2 * PINNED:
            yield "The books show the hassle only roughly. Be wary of advice to change the lowest product or its price."
        if self.space.size > 0.99:
            yield "Nearly the whole market is your customer. Check that its size also counts those who are not."
        if (feedback := self.trial.feedback) > _NEAR_TIPPING:
            yield (
                f"The network is close to tipping: each new customer brings in {feedback:.2f} more. "
                "Small changes of price will have large effects. Check the network's strength."
            )
