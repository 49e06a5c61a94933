"""The model written again from its definition, with exhaustive search on top. It shares no code with Tierwise."""

import itertools
from functools import cache

import numpy as np
from scipy import optimize, stats


class Continuous:
    """A SciPy distribution whose `sf` skips the checks of its arguments, which take ten times as long as the sum."""

    def __init__(self, family, *shapes, loc=0.0, scale=1.0):
        frozen = family(*shapes, loc=loc, scale=scale)
        self.isf, self.rvs, self._support = frozen.isf, frozen.rvs, family.support(*shapes)
        self._family, self._shapes, self._loc, self._scale = family, shapes, loc, scale

    def sf(self, theta):
        with np.errstate(divide="ignore", over="ignore"):
            standard = np.clip((theta - self._loc) / self._scale, *self._support)
            if self._family is stats.truncnorm:  # which is slow even so
                return stats.norm._sf(standard) / stats.norm._sf(self._shapes[0])
            return self._family._sf(standard, *self._shapes)


def components(valuation, weight=1.0):
    """Pairs of a weight and either a `Continuous` distribution or the value of an atom."""
    v = valuation
    match v["distribution"]:
        case "mixture":
            total = sum(segment["weight"] for segment in v["segments"])
            return [part for s in v["segments"] for part in components(s, weight * s["weight"] / total)]
        case "discrete":
            weights = v.get("weights", [1] * len(v["values"]))
            return [(weight * w / sum(weights), float(x)) for x, w in zip(v["values"], weights, strict=True)]
        case "uniform":
            made = Continuous(stats.uniform, loc=v["low"], scale=v["high"] - v["low"])
        case "exponential":
            made = Continuous(stats.expon, scale=v["mean"])
        case "normal":
            made = Continuous(stats.truncnorm, -v["mean"] / v["sd"], np.inf, loc=v["mean"], scale=v["sd"])
        case "lognormal":
            made = Continuous(stats.lognorm, v["sigma"], scale=v["median"])
        case "gamma":
            made = Continuous(stats.gamma, v["shape"], scale=v["scale"])
        case "weibull":
            made = Continuous(stats.weibull_min, v["shape"], scale=v["scale"])
        case "beta":
            made = Continuous(stats.beta, v["a"], v["b"], loc=v["low"], scale=v["high"] - v["low"])
    return [(weight, made)]


class Oracle:
    def __init__(self, market):
        self.size, self.fixed_cost = market.get("size", 1), market.get("fixed_cost", 0)
        self.network = market.get("network") or {"strength": 0}
        self.hassle, self.start = market.get("hassle", 0), self.network.get("start", 1)
        parts = components(market["valuation"])
        self.atoms = [(weight, value) for weight, value in parts if isinstance(value, float)]
        self.smooth = [(weight, made) for weight, made in parts if not isinstance(made, float)]
        tails = np.geomspace(1e-13, 1e-3, 120)
        levels = np.concatenate([[1], tails, 1 - tails[40:], np.linspace(0, 1, 1200)[1:]])
        grid = np.concatenate([made.isf(levels) for _, made in self.smooth] + [[value for _, value in self.atoms]])
        if self.smooth:
            grid = np.concatenate([grid, np.linspace(grid.min(), np.quantile(grid, 0.9), 600)])
        self.grid = np.unique(np.maximum(grid, 0))
        self.grid_share = self.survival(self.grid)
        self.alone = cache(self._alone)

    def survival(self, theta, tie=0.0):
        theta = np.asarray(theta, dtype=float)
        share = sum(weight * made.sf(theta) for weight, made in self.smooth)
        return np.minimum(share + sum(weight * (value >= theta - tie) for weight, value in self.atoms), 1.0)

    def benefit(self, size):
        n = self.network
        shape = {
            "linear": lambda: size,
            "power": lambda: size ** n["exponent"],
            "log": lambda: np.log(1 + n["rate"] * size) / np.log(1 + n["rate"]),
            "saturating": lambda: (1 - np.exp(-n["rate"] * size)) / (1 - np.exp(-n["rate"])),
        }
        return n["strength"] * shape[n.get("curve", "linear")]()

    def worth(self, theta, quality, size):
        s = self.benefit(size)
        match self.network.get("form", "additive"):
            case "additive":
                return theta * quality + s
            case "multiplicative":
                return theta * quality * (self.network.get("baseline", 1) + s)
            case "per-quality":
                return (theta + s) * quality

    def _alone(self, quality, price):
        """The largest equilibrium of one product: the lowest valuation that buys when all above it do."""

        def surplus(theta):
            return float(self.worth(theta, quality, self.survival(theta)) - price)

        values, tie = self.worth(self.grid, quality, self.grid_share) - price, 1e-9 * abs(price)
        padded = np.concatenate([[-np.inf], values, [-np.inf]])
        atom = np.isin(self.grid, [value for _, value in self.atoms])
        hump = (values >= padded[:-2]) & (values >= padded[2:]) & (values > -1e-3 * abs(price)) & bool(self.smooth)
        for index in np.flatnonzero((values >= 0) | hump | (atom & (values >= -tie))):
            before, here = self.grid[max(index - 1, 0)], self.grid[index]
            if values[index] >= -tie and (index == 0 or (atom[index] and values[index] <= 0) or not self.smooth):
                return float(self.grid_share[index])
            if values[index] >= 0 and surplus(inside := here - 1e-6 * (here - before)) > 0:
                here = inside  # the price may be that of a grid point just past a peak
            elif values[index] < 0:
                after = self.grid[min(index + 1, len(self.grid) - 1)]
                options = {"xatol": 1e-13}
                here = optimize.minimize_scalar(lambda x: -surplus(x), bounds=(before, after), options=options).x
                if surplus(here) < -tie:
                    continue
                if surplus(here) <= 0:
                    return float(self.survival(here))
            return float(self.survival(optimize.brentq(surplus, before, here, xtol=1e-300, rtol=1e-15, maxiter=2000)))
        return 0.0

    def network_size(self, offers):
        """For pairs of a quality and a price with hassle."""
        if self.start == 1 or not offers:
            return max((self.alone(*offer) for offer in offers), default=0.0)
        quality, price = np.array(offers).T[:, :, None]

        def excess(size, tie=1e-9):
            """Of demand over the expected size, with prices lower by a tie."""
            size = np.atleast_1d(size)
            base = self.worth(0, quality, size)
            with np.errstate(all="ignore"):
                theta = np.nan_to_num((price - tie * abs(price) - base) / (self.worth(1, quality, size) - base))
            return self.survival(theta.min(axis=0), 1e-13) - size * (1 - 1e-13)

        steps = np.array([self.survival(value, side) for _, value in self.atoms for side in (0, -1e-12)])
        sizes = np.concatenate([np.linspace(0, 1, 401), np.geomspace(1e-12, 1e-2, 60), steps, steps * (1 + 1e-12)])
        sizes, grows = np.unique(np.minimum(sizes, 1)), excess(self.start)[0] >= 0
        way = np.append(self.start, sizes[sizes > self.start] if grows else sizes[sizes < self.start][::-1])
        sign = 1 if grows else -1
        values = sign * excess(way)
        stops = values < 0 if grows else values <= 0
        near = (values <= np.append(values[1:], np.inf)) & (values <= np.roll(values, 1)) & (values < 1e-3 * way)
        for index in np.flatnonzero(stops | (near & bool(self.smooth))):
            before, stop = way[max(index - 1, 0)], way[index]
            if not stops[index]:
                ends, options = sorted([before, way[min(index + 1, len(way) - 1)]]), {"xatol": 1e-14}
                stop = optimize.minimize_scalar(lambda x: sign * excess(x)[0], bounds=ends, options=options).x
                if (excess(stop)[0] >= 0) == grows:
                    continue
            holds, fails = (before, stop) if grows else (stop, before)
            tie = 0 if excess(holds, 0)[0] >= 0 else 1e-9
            for _ in range(9):
                between = np.linspace(holds, fails, 65)
                first = np.append(excess(between[1:-1], tie) < 0, True).argmax()
                holds, fails = between[first : first + 2]
            return float(holds)
        return 1.0

    def evaluate(self, rows):
        """The profit and network size of rows of (quality, cost, price, fixed cost), in catalog order."""
        size = self.network_size([(quality, price + self.hassle) for quality, _, price, _ in rows])
        profit = -sum(row[3] for row in rows)
        if size == 0:
            return profit, size
        ranges = []
        base, slope = self.worth(0, 2, size) - self.worth(0, 1, size), self.worth(1, 1, size) - self.worth(0, 1, size)
        for index, (quality, cost, price, _) in enumerate(rows):
            if any(q == quality and (p, other) < (price, index) for other, (q, _, p, _) in enumerate(rows)):
                continue
            low = max(((price - p) / (quality - q) for q, _, p, _ in rows if q < quality), default=-1e150)
            high = min(((p - price) / (q - quality) for q, _, p, _ in rows if q > quality), default=1e150)
            ranges.append((low, high, price - cost))
        low, high, margin = np.array(ranges).T
        cutoffs = np.array([low, high])
        reach = np.minimum(self.survival((cutoffs - base) / slope, 1e-9 * np.abs(cutoffs) / slope), size)
        return profit + self.size * np.maximum(reach[0] - reach[1], 0) @ margin, size

    def rows(self, catalog, prices):
        """Rows for `evaluate` from a dict of prices by catalog index."""
        fixed = catalog.get("fixed_cost") or [None] * len(catalog["quality"])
        return [
            (catalog["quality"][j], catalog["cost"][j], prices[j], self.fixed_cost if fixed[j] is None else fixed[j])
            for j in sorted(prices)
        ]

    def best_listed(self, catalog, allowed, max_products=None, min_network=0):
        """The best profit over every choice of one of `allowed[j]`, or nothing, for each product; None if none fits."""
        required = catalog.get("required") or [False] * len(allowed)
        best = None
        for choice in itertools.product(
            *([*prices] + [None] * (not must) for prices, must in zip(allowed, required, strict=True))
        ):
            prices = {j: price for j, price in enumerate(choice) if price is not None}
            if max_products is None or len(prices) <= max_products:
                profit, size = self.evaluate(self.rows(catalog, prices))
                if size >= min_network * (1 - 1e-9) and (best is None or profit > best):
                    best = profit
        return best

    def best_optimized(self, catalog, max_products=None, min_network=0):
        """A profit that can be earned: every lineup, with its entry cutoff and each upgrade's on the grid."""
        quality, cost = catalog["quality"], catalog["cost"]
        stride = 1 + len(self.grid) // 350
        kept = (np.arange(len(self.grid)) % stride == 0) | np.isin(self.grid, [value for _, value in self.atoms])
        theta, share = self.grid[kept], self.grid_share[kept]
        order = sorted(range(len(quality)), key=lambda j: quality[j])

        @cache
        def upgrade(j, k):
            """By entry point: the best gain and price step."""
            step = self.worth(theta, quality[k], share[:, None]) - self.worth(theta, quality[j], share[:, None])
            gain = np.where(theta >= theta[:, None], share * (step - cost[k] + cost[j]), -np.inf)
            return gain.max(axis=1), step[np.arange(len(theta)), gain.argmax(axis=1)]

        found = []
        for count in range(1, (max_products or len(order)) + 1):
            for lineup in itertools.combinations(order, count):
                if len({quality[j] for j in lineup}) < count:
                    continue
                price = self.worth(theta, quality[lineup[0]], share)
                stable = price > np.maximum.accumulate(np.append(-np.inf, price[:-1])) * (1 + 1e-8)
                steps = [upgrade(j, k) for j, k in itertools.pairwise(lineup)]
                value = share * (price - cost[lineup[0]]) + sum(gain for gain, _ in steps)
                entry = np.where(stable & (share >= min_network), value, -np.inf).argmax()
                prices = dict(zip(lineup, np.cumsum([price[entry]] + [step[entry] for _, step in steps]), strict=True))
                rows = self.rows(catalog, prices)
                found.append((self.size * value[entry] - sum(row[3] for row in rows), rows))
        best = -np.inf if min_network else 0.0
        for hoped, rows in sorted(found, reverse=True):
            if hoped <= best:
                break
            profit, size = self.evaluate(rows)
            if size >= min_network:
                best = max(best, profit)
        return best

    def check(self, result, tolerance=1e-9):
        """Assert that a result's prices earn what it says."""
        products = sorted(result.products, key=lambda product: product.row)
        profit, size = self.evaluate([(p.quality, p.cost, p.price, p.fixed_cost) for p in products])
        scale = sum(abs(p.revenue) + abs(p.cost) * p.units + p.fixed_cost for p in products)
        assert abs(profit - result.profit) <= tolerance * scale + 1e-11 * self.size
        assert abs(size - result.network_size) <= 100 * tolerance
