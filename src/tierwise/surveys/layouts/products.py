"""Qualities and valuations from what each respondent would pay for each of several products."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from tierwise.core.arrays import Flags, Floats
from tierwise.core.messages import Aside, Command
from tierwise.surveys.estimation.answers import Answers, valuation_of
from tierwise.surveys.estimation.study import Findings, Reading, Study
from tierwise.surveys.reading.fields import no_column
from tierwise.surveys.reading.recognition.columns import Column
from tierwise.surveys.reading.recognition.product_columns import MOST_PRODUCTS, product_names
from tierwise.surveys.reading.sheet import Sheet, repeats
from tierwise.tables.problems import listed

_CLEARLY = 1.1
"""A product is preferred when its amount is above the other's by this factor."""
_MANY = 0.15
_POOR = 0.7
_AS_RESPONDENTS = Aside(
    " To take each person's amounts as they are, for products or for features, use {}.",
    Command("fit", "--layout respondents"),
)


@dataclass(frozen=True, eq=False)
class Products(Study):
    """A row for each respondent and a column for each product, NaN where there is no answer.

    The amounts are what each product is worth: any hassle has been added back.
    """

    names: tuple[str, ...]
    amounts: Floats
    reference: int = 0
    """The product that has the setting's quality."""

    def factors(self, weight: Floats) -> tuple[Floats, Floats]:
        """Worths and qualities whose products match each respondent's and each product's total.

        That is the quasi-likelihood estimate for errors that grow with the amount. It takes zeros and gaps as they are.
        """
        given, amounts = np.isfinite(self.amounts), np.nan_to_num(self.amounts)
        by_respondent, by_product = amounts.sum(axis=1), np.einsum("i,ij->j", weight, amounts)
        quality = np.ones(len(self.names))
        for _ in range(5000):
            worth = by_respondent / np.einsum("ij,j->i", given, quality)
            last, quality = quality, by_product / np.einsum("i,ij->j", weight * worth, given)
            quality *= self.setting.quality / quality[self.reference]
            if np.abs(quality / last - 1).max() < 1e-11:
                break
        return by_respondent / np.einsum("ij,j->i", given, quality), quality

    def read(self, weight: Floats) -> Reading:
        worth, quality = self.factors(weight)
        valuation = valuation_of(worth, 1.0, self.setting._replace(hassle=0.0).terms)
        qualities = {name: float(one) for name, one in zip(self.names, quality, strict=True)}
        return Reading(Answers(valuation, valuation, weight), qualities=qualities)

    def review(self, findings: Findings) -> None:
        weight = self.total
        worth, quality = self.factors(weight)
        cell_weight = weight[:, None] * np.isfinite(self.amounts)
        means = np.nansum(cell_weight * self.amounts, axis=0) / cell_weight.sum(axis=0)
        spread = np.nansum(cell_weight * (self.amounts - means) ** 2)
        missed = np.nansum(cell_weight * (self.amounts - np.outer(worth, quality)) ** 2)
        explained = max(float(1 - missed / spread), 0.0) if spread else 1.0
        dissent, worst = np.zeros(len(weight), dtype=bool), (0.0, 0, 0)
        for worse, better in combinations(np.argsort(quality, kind="stable"), 2):
            against = self.amounts[:, worse] > _CLEARLY * self.amounts[:, better]
            dissent |= against
            if against.any():
                both = self.amounts[:, worse] + self.amounts[:, better] > 0
                worst = max(worst, (float(weight[against].sum() / weight[both].sum()), worse, better))
        agreement = float(weight[~dissent].sum() / weight.sum())
        findings.explained, findings.agreement = explained, agreement
        findings.assumptions.append(
            f"Every column of amounts is a product. Qualities are relative to {self.names[self.reference]!r}, the least"
            f" valued, at {self.setting.quality:g}."
        )
        share, worse, better = worst
        if share > _MANY:
            findings.warnings.append(
                f"Customers disagree about which product is better: {self.names[better]!r} is worth more on average,"
                f" yet {share:.0%} would pay clearly more for {self.names[worse]!r}. The model needs one ranking for"
                " everyone, so it does not apply to these products. Fit each group of customers separately, or keep"
                " only products that everyone ranks alike." + _AS_RESPONDENTS
            )
        elif explained < _POOR:
            findings.warnings.append(
                f"One quality for each product explains only {explained:.0%} of the differences between respondents,"
                " so the model describes these answers poorly. Check that every column of amounts is a product."
                + _AS_RESPONDENTS
            )


def wide(sheet: Sheet, columns: list[Column]) -> Study:
    names = product_names(columns)
    _refuse_many(sheet, names)
    if len(set(names)) < len(names):
        raise sheet.error(f"two products have the same name among {listed(names)}. Give each its own header.")
    amounts = np.column_stack([sheet.exact(column.position) for column in columns])
    sheet.one_row_each()
    return _study(sheet, names, amounts)


def long(sheet: Sheet) -> Study:
    if "respondent" not in sheet.table or not repeats(list(sheet.table.strings("respondent"))).any():
        raise sheet.error(
            "it asks about several products, so it needs a 'respondent' column, and people who answered for more than"
            f" one, to compare the answers. If column {sheet.table.listed([sheet.use('product')])} only describes the"
            " respondent, add " + no_column("product")
        )
    (names, product), amount = sheet.labels("product"), sheet.exact("wtp")
    _refuse_many(sheet, names)
    unit = sheet.respondents()
    sheet.table.reject("product", repeats((unit * len(names) + product).tolist()), "must appear once a respondent")
    amounts = np.full((len(sheet.weight), len(names)), np.nan)
    amounts[unit, product] = amount
    return _study(sheet, names, amounts)


def _refuse_many(sheet: Sheet, names: list[str]) -> None:
    if len(names) > MOST_PRODUCTS:
        raise sheet.error(f"it has {len(names):,} products ({listed(names, 3)}). Keep at most {MOST_PRODUCTS}.")


def _study(sheet: Sheet, names: list[str], amounts: Floats) -> Study:
    keep, base = sheet.keep(missing=np.asarray(np.isnan(amounts).all(axis=1)))
    sheet.skipped(int(np.isnan(amounts[keep]).sum()))
    sheet.enough(base)
    amounts = sheet.before_hassle(amounts[keep])
    _require_comparable(sheet, names, amounts > 0)
    study = Products(base.setting, base.weight, base.count, tuple(names), amounts)
    return replace(study, reference=int(study.factors(base.total)[1].argmin()))


def _require_comparable(sheet: Sheet, names: list[str], valued: Flags) -> None:
    from scipy.sparse.csgraph import connected_components

    for name, anyone in zip(names, valued.sum(axis=0), strict=True):
        if not anyone:
            raise sheet.error(f"nobody would pay anything for {name!r}, so it has no quality. Remove that product.")
    groups, group = connected_components(valued.T.astype(float) @ valued)
    if groups > 1:
        raise sheet.error(
            f"no respondent links {names[0]!r} with {names[int(np.argmax(group != group[0]))]!r}, so their qualities"
            " cannot be compared. Ask the same people about both."
        )
