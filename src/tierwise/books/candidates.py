"""Today's products and any further candidates, as one catalog on the calibrated scale of quality."""

from typing import Any

import numpy as np

from tierwise.books.books import Books, folded
from tierwise.core.arrays import Floats, Ints
from tierwise.core.messages import Place, fault
from tierwise.model.catalog import Catalog
from tierwise.report import text

_OWN_FIRST = ("cost", "fixed_cost", "min_price", "max_price")


class Candidates:
    """Today's products come first, by rising price. A product is the same in both tables if its name is.

    Wherever a method takes `quality`, that holds the calibrated quality of each product in the books.
    """

    def __init__(self, books: Books, catalog: Catalog | None) -> None:
        self._books, self._catalog = books, catalog or Catalog(np.empty(0), np.empty(0))
        places = {folded(name): at for at, name in enumerate(books.products.all_names())}
        self._in_books = np.array([places.get(folded(name), -1) for name in self._catalog.all_names()], dtype=np.intp)
        self._further = np.flatnonzero(~np.isin(self._in_books, books.today.product))
        self._scores = self._scores_of_products()

    def _by_product(self, column: Any) -> Floats:
        """A column of the catalog, for each product in the books."""
        values, shared = np.full(len(self._books.products), np.nan), self._in_books >= 0
        if column is not None:
            values[self._in_books[shared]] = column[shared]
        return values

    def _scores_of_products(self) -> Floats:
        """On the catalog's scale, for the products that have sold. Else the books' own are taken to be on it."""
        sold = np.isin(np.arange(len(self._books.products)), self._books.sold)
        scores = np.where(sold, self._by_product(self._catalog.quality), np.nan)
        given = np.where(sold, self._books.products.quality, np.nan)
        return scores if (np.abs(scores - given) > 0).any() else np.where(np.isnan(scores), given, scores)

    def catalog(self, quality: Floats) -> Catalog:
        """Its extra column `customers` is empty for a product that is not on sale today. A cost may be NaN."""
        today, own, other, further = self._books.today, self._books.products, self._catalog, self._further

        def joined(values: Floats, column: Any) -> Floats:
            others = np.full(len(further), np.nan) if column is None else column[further]
            return np.append(values[today.product], others)

        columns: dict[str, Any] = {}
        for key in _OWN_FIRST:
            mine, theirs = getattr(own, key), getattr(other, key)
            column = joined(np.where(np.isnan(mine), self._by_product(theirs), mine), theirs)
            columns[key] = column if key == "cost" or not np.isnan(column).all() else None
        required = (self._by_product(other.required) == 1) | (False if own.required is None else own.required)
        required = joined(required, other.required) == 1
        names = [*map(own.name, today.product), *map(other.name, further.tolist())]
        return Catalog(
            np.append(quality[today.product], self._further_qualities(quality)),
            price=joined(own.price, other.price),  # type: ignore[arg-type]
            required=required if required.any() else None,
            names=np.array(names, dtype=object),
            extra={"customers": np.array([*today.customers.tolist(), *[None] * len(further)], dtype=object)},
            source=other.source if len(other) else own.source,
            **columns,
        )

    @property
    def scored(self) -> bool:
        """Whether any product that sells today has a score."""
        return bool(len(self._anchors()))

    def placed(self, scores: Floats, quality: Floats) -> Floats:
        """Scores as qualities, along straight lines between today's products, and on the last slope above them."""
        anchors = self._anchors()
        if not len(anchors):
            return scores
        old, new = np.append(0.0, self._scores[anchors]), np.append(0.0, quality[anchors])
        above = np.maximum(scores - old[-1], 0.0) * (new[-1] - new[-2]) / (old[-1] - old[-2])
        return np.array([float(f"{one:.10g}") for one in np.interp(scores, old, new) + above])

    def _further_qualities(self, quality: Floats) -> Floats:
        scores, known = self._catalog.quality[self._further], self._in_books[self._further]
        if not len(scores) or not self.scored:
            return scores
        return np.where(np.isin(known, self._books.sold), quality[known], self.placed(scores, quality))

    def _anchors(self) -> Ints:
        """Today's selling products that have a score, by rising quality."""
        selling = self._books.today.selling.product
        anchors = selling[~np.isnan(self._scores[selling])]
        for at in np.flatnonzero(np.diff(self._scores[anchors]) <= 0)[:1]:
            cheaper, dearer = map(self._books.products.name, anchors[at : at + 2])
            raise fault(
                "scores-out-of-order",
                "{dearer} is no better than {cheaper}, yet customers pay more for it.",
                "Correct these qualities: the further products are placed by them.",
                at=Place(self._catalog.source, column="quality"),
                dearer=dearer,
                cheaper=cheaper,
            )
        return anchors

    def notes(self) -> list[str]:
        notes, source, today = list(self._catalog.notes), self._catalog.source, self._books.today
        listed = self._by_product(self._catalog.price)[today.product]
        if len(differ := today.product[np.abs(listed - today.price) > 0]):
            names = ", ".join(map(self._books.products.name, differ))
            notes.append(f"{source} has other prices than the books for {names}. The books' are used.")
        if not len(self._further):
            return notes
        anchors, scores = self._anchors(), self._catalog.quality[self._further]
        if not len(anchors):
            notes.append(
                f"{source} names none of today's products, so its qualities are taken to be on the calibrated scale. "
                "If they are your own scores, add today's products to it, scored in the same way."
            )
        elif len(beyond := self._further[scores > self._scores[anchors[-1]]]):
            names = text.some(list(map(self._catalog.name, beyond)))
            best = self._books.products.name(anchors[-1])
            notes.append(f"The books cannot show what a product above {best} is worth. It is extrapolated for {names}.")
        return notes
