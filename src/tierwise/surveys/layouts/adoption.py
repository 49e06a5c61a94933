"""The network's strength, and valuations, from willingness to pay stated at different levels of adoption."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tierwise.core.arrays import Floats, Ints
from tierwise.core.messages import Key, Option, phrase, see
from tierwise.errors import InputError
from tierwise.surveys.estimation.answers import Answers, mean, price_of
from tierwise.surveys.estimation.study import Findings, NetworkStudy, Reading, Study, with_strength
from tierwise.surveys.reading.sheet import Sheet

_SIGNIFICANT = 3.3
_MATERIAL = 0.1


@dataclass(frozen=True, eq=False)
class Adoption(NetworkStudy):
    """One amount for each answer, with the unit that gave it and the adoption that it supposed.

    In every form the mean amount is a straight line in `s(Q)`, so least squares gives the strength whatever the
    valuations are. Maximum likelihood would not do: no valuation is negative, so one low answer would cap the strength.
    """

    unit: Ints
    adoption: Floats
    amount: Floats

    @cached_property
    def _curve(self) -> Floats:
        return np.asarray(with_strength(self.setting.network, 1.0).benefit(self.adoption))

    @cached_property
    def _paired(self) -> bool:
        """Whether most answers come from people who answered at several levels, and can be compared with themselves."""
        return bool((np.abs(self._curve - self._own_mean(self._curve)) > 1e-12).mean() > 0.5)

    @cached_property
    def _answers_each(self) -> Ints:
        return np.bincount(self.unit)

    @property
    def _pure(self) -> bool:
        return self.setting.network.baseline == 0

    def _own_mean(self, values: Floats) -> Floats:
        return np.asarray((np.bincount(self.unit, values) / self._answers_each)[self.unit])

    def _centred(self, values: Floats, weight: Floats) -> Floats:
        return values - (self._own_mean(values) if self._paired else mean(values, weight))

    def _line(self, weight: Floats) -> tuple[float, float]:
        """The mean amount with no other users, and what full adoption adds to it."""
        weight = weight[self.unit]
        centred = self._centred(self._curve, weight)
        gain = mean(centred * self._centred(self.amount, weight), weight) / mean(centred**2, weight)
        return mean(self.amount - gain * self._curve, weight), gain

    def strength(self, weight: Floats) -> float:
        network = self.setting.network
        if self._pure:
            return network.strength
        alone, gain = self._line(weight)
        if network.form == "multiplicative":
            return (network.baseline or 1.0) * gain / max(alone, 1e-6 * abs(gain), 1e-300)
        return gain / self.setting.quality if network.form == "per-quality" else gain

    def _valuations(self, strength: float) -> Floats:
        """For each unit, the valuation that matches the total of its amounts."""
        terms = with_strength(self.setting.network, strength).terms(self.adoption)
        above = self.amount - price_of(0.0, self.setting.quality, terms)
        scale = np.broadcast_to(terms.scale * self.setting.quality, above.shape)
        return np.bincount(self.unit, above) / np.bincount(self.unit, scale)

    def read(self, weight: Floats) -> Reading:
        strength = max(self.strength(weight), 0.0)
        valuation = self._valuations(strength)
        valuation[valuation < 1e-12 * np.abs(valuation).max()] = 0.0
        return Reading(Answers(valuation, valuation, weight), None if self._pure else strength)

    def review(self, findings: Findings) -> None:
        alone, gain = self._line(self.total)
        if self._pure:
            findings.warnings.append(
                "With baseline = 0 the answers cannot identify the network's strength: doubling it and halving every"
                " valuation changes nothing. It is kept as given, and the valuations are fitted to go with it."
            )
        elif self.setting.network.form == "multiplicative" and alone <= 1e-6 * abs(gain):
            raise InputError(
                "the answers point to a product that is worth nothing without other users, so a multiplicative strength"
                " cannot be identified. Set baseline = 0 under [network] in the market file."
            )
        else:
            super().review(findings)
        findings.assumptions.append(
            "Respondents believed the adoption that they were told"
            + ("." if self._paired else ", and who was told which level was left to chance.")
        )
        self._review_shape(findings, alone, gain)

    def _review_shape(self, findings: Findings, alone: float, gain: float) -> None:
        network, weight = self.setting.network, self.total[self.unit]
        valuation = self._valuations(max(self.strength(self.total), 0.0))
        below = mean(1.0 * (valuation < -1e-9 * np.abs(valuation).max()), self.total)
        if below:
            (findings.warnings if below > 0.05 else findings.assumptions).append(
                f"{below:.1%} of respondents would pay less than the network alone is worth to the average one. They"
                " get a valuation of 0, which overstates them. The multiplicative form allows for such customers."
            )
        centred = self._centred(self._curve, weight)
        missed = self.amount - alone - gain * self._curve
        bend = self._centred(self._curve**2, weight)
        bend = bend - centred * mean(bend * centred, weight) / mean(centred**2, weight)
        if self._explains(bend, self._centred(missed, weight), abs(gain) * float(np.ptp(self._curve)) / 2):
            findings.warnings.append(
                "Willingness to pay does not rise with adoption in the way that the network's curve assumes. Try"
                ' another curve (such as "power" or "saturating") in the market' + see(Option("market")) + "."
            )
        if network.form == "multiplicative":
            expected = np.maximum(alone + gain * self._curve, 1e-9 * self.amount.max())
            missed = missed * expected.mean() / expected
        if self._explains(centred, self._centred(np.abs(missed), weight), 2 * mean(np.abs(missed), weight)):
            other = "additive" if network.form == "multiplicative" else "multiplicative"
            findings.warnings.append(
                f"The gap between keen and reluctant respondents changes with adoption in a way that the {network.form}"
                + phrase(
                    " form does not allow. Try {} for the network{}.", Key("network.form", other), see(Option("market"))
                )
            )

    def _explains(self, pattern: Floats, missed: Floats, yardstick: float) -> bool:
        """Whether a pattern shows in what the fit missed, beyond chance and by enough to matter."""
        if np.ptp(pattern) < 1e-9 or np.ptp(missed) < 1e-9 * self.amount.max():
            return False
        weight = self.total[self.unit]
        slope = mean(pattern * missed, weight) / mean(pattern**2, weight)
        scores = self.weight * np.bincount(self.unit, pattern * (missed - slope * pattern))
        error = np.sqrt((self.count * scores**2).sum()) / (weight * pattern**2).sum()
        return bool(abs(slope) > _SIGNIFICANT * error and abs(slope) * np.ptp(pattern) > _MATERIAL * yardstick)


def adoption_levels(sheet: Sheet) -> Study:
    amount, adoption = sheet.exact("wtp"), sheet.adoption()
    unit = sheet.respondents()
    given = ~np.isnan(amount + adoption)
    if sheet.setting.network.baseline == 0:
        given &= adoption > 0  # a pure network good is worth nothing to anyone there
    keep, base = sheet.keep(missing=np.bincount(unit[given], minlength=len(sheet.weight)) == 0)
    sheet.enough(base)
    sheet.skipped(int((~given & keep[unit]).sum()), "answer")
    given &= keep[unit]
    unit, adoption = (np.cumsum(keep) - 1)[unit[given]], adoption[given]
    if np.ptp(adoption) < 1e-9:
        raise sheet.error(one_level(float(adoption[0])))
    setting = base.setting._replace(adoption=float(np.median(adoption)))
    return Adoption(setting, base.weight, base.count, unit, adoption, sheet.before_hassle(amount[given]))


def one_level(adoption: float) -> str:
    return (
        f"every answer supposes an adoption of {adoption:.0%}, so the network's strength cannot be identified: it looks"
        " just like higher valuations. Ask at two or more levels, or give the known strength in a market file"
        + see(Option("market"))
        + ", or remove the column to fit a market with no network effect."
    )
