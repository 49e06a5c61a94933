"""Lower convex hulls: which of a seller's products can sell at all, and which cutoffs can be best."""

import numpy as np

from tierwise.core.arrays import Floats, Ints
from tierwise.model.sections.network import Terms


def contenders(quality: Floats, price: Floats) -> Ints:
    """The products that some valuation would pick, by rising quality: the lower convex hull of (quality, price).

    Of equal qualities only the cheapest counts, and of those the earliest.
    """
    qualities, prices = quality.tolist(), price.tolist()
    hull: list[int] = []
    cutoffs: list[float] = []
    for product in np.lexsort((price, quality)).tolist():
        if hull and qualities[product] == qualities[hull[-1]]:
            continue
        cutoff = -np.inf
        while hull:
            cutoff = (prices[product] - prices[hull[-1]]) / (qualities[product] - qualities[hull[-1]])
            if len(hull) == 1 or cutoff > cutoffs[-1]:
                break
            hull.pop()
            cutoffs.pop()
        hull.append(product)
        cutoffs.append(cutoff)
    return np.array(hull, dtype=np.intp)


class Markups:
    """Among some valuations t, with the share that reaches each, those that maximise `share * (t - c)` for some c."""

    def __init__(self, valuation: Floats, share: Floats) -> None:
        hull = contenders(-share, -share * valuation)
        self._valuation, self._next_from = valuation[hull], np.diff((share * valuation)[hull]) / np.diff(share[hull])

    def cutoff(self, cost_slope: Floats, terms: Terms) -> Floats:
        """The best one for an upgrade on its own, from its step in cost over its step in quality."""
        best = np.searchsorted(self._next_from, (cost_slope - terms.shift) / terms.scale)
        cutoff: Floats = terms.cutoff(self._valuation[best])
        return cutoff
