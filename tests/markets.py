"""Seeded random markets and catalogs, weighted towards the hard cases."""

import numpy as np

UNIFORM = {"distribution": "uniform", "low": 0, "high": 1}
FAMILIES = ["uniform", "exponential", "normal", "lognormal", "gamma", "weibull", "beta", "discrete", "humps", "lumpy"]
FORMS = ["additive", "multiplicative", "per-quality"]


def valuation(random, family=None):
    def draw(low, high):
        return round(float(random.uniform(low, high)), 2)

    family = family or str(random.choice([*FAMILIES, "discrete", "humps"]))
    if family == "humps":
        segments = [
            {"weight": draw(0.5, 1), "distribution": "normal", "mean": draw(0.2, 0.5), "sd": draw(0.02, 0.08)},
            {"weight": draw(0.1, 0.5), "distribution": "normal", "mean": draw(1, 1.8), "sd": draw(0.05, 0.3)},
        ]
        return {"distribution": "mixture", "segments": segments}
    if family == "lumpy":
        parts = [valuation(random, "discrete"), valuation(random, str(random.choice(FAMILIES[:7])))]
        return {"distribution": "mixture", "segments": [{"weight": draw(0.1, 1), **part} for part in parts]}
    count = int(random.integers(1, 9))
    keys = {
        "uniform": {"low": draw(0, 0.6) * int(random.integers(2)), "high": draw(0.8, 2)},
        "exponential": {"mean": draw(0.3, 1.5)},
        "normal": {"mean": draw(-0.2, 1.4), "sd": draw(0.1, 0.7)},
        "lognormal": {"median": draw(0.4, 1.2), "sigma": draw(0.1, 1.4)},
        "gamma": {"shape": draw(0.4, 5), "scale": draw(0.2, 0.6)},
        "weibull": {"shape": draw(0.6, 4), "scale": draw(0.5, 1.5)},
        "beta": {"a": draw(0.5, 4), "b": draw(0.6, 4), "low": draw(0, 0.3), "high": draw(1, 2)},
        "discrete": {
            "values": (random.integers(0, 21, count) / 10).tolist(),
            "weights": random.integers(1, 20, count).tolist(),
        },
    }
    return {"distribution": family, **keys[family]}


def market(random, family=None, form=None):
    form = form or str(random.choice([*FORMS, "additive"]))
    curve = str(random.choice(["linear", "power", "log", "saturating"]))
    strength = round(float(random.uniform(0, 6 if random.random() < 0.5 else 1)), 2)
    network = {"form": form, "curve": curve, "strength": strength * (1 if form == "additive" else 0.5)}
    if curve == "power":
        network["exponent"] = float(random.choice([0.3, 0.5, 2, 3]))
    elif curve != "linear":
        network["rate"] = float(random.integers(1, 13))
    if form == "multiplicative" and strength > 0:
        network["baseline"] = float(random.choice([0, 0.3, 1]))
    size = float(random.choice([1, 1000]))
    fixed_cost = size * float(random.choice([0, 0, 0.002, 0.05]))
    return {"size": size, "fixed_cost": fixed_cost, "valuation": valuation(random, family), "network": network}


def catalog(random, count, size=1.0, digits=1):
    """With one digit, qualities repeat and cutoffs tie. A high base cost makes for loss leaders."""
    quality = np.round(random.uniform(0.2, 8, count), digits)
    cost = random.choice([0, 0, 1, 4]) + random.uniform(0, 0.08) * quality**2 + random.uniform(-0.3, 0.3, count)
    price = (random.uniform(0, 3) + random.uniform(0.2, 1) * quality + 0.05 * quality**2) * random.uniform(
        0.8, 1.2, count
    )
    columns = {"quality": quality, "cost": np.round(cost, digits + 1), "price": np.round(price, digits)}
    if random.random() < 0.3:
        columns["fixed_cost"] = size * np.round(random.uniform(0, 0.08, count), 3)
    return {
        "name": [f"P{index}" for index in range(count)],
        **{key: column.tolist() for key, column in columns.items()},
    }


def problem(seed, count, **keys):
    random = np.random.default_rng(seed)
    made = market(random, keys.pop("family", None), keys.pop("form", None))
    return random, catalog(random, count, made["size"], **keys), made


def family(noise, count, seed=0):
    """Products on a convex curve of prices and costs, or scattered around it."""
    random = np.random.default_rng(seed)
    quality = random.uniform(1, 10, count)
    cost = 0.05 * quality**2 * (1 + noise * random.uniform(-0.2, 0.2, count))
    price = (0.2 + 0.4 * quality + 0.04 * quality**2) * (1 + noise * random.uniform(-0.25, 0.25, count))
    return {"quality": quality, "cost": cost, "price": price}


def seller(seed, count, **keys):
    """As `problem`, with hassle, a starting network or both. A convex network effect makes for dips on the way up."""
    random, products, made = problem(seed, count, **keys)
    network = made["network"]
    if random.random() < 0.6:
        made["hassle"] = round(float(random.uniform(0, 3)), 2)
    if "hassle" not in made or random.random() < 0.8:
        network["start"] = float(random.choice([0, 0.02, 0.25, round(random.uniform(0, 1), 2)]))
    if random.random() < 0.5:
        network.pop("rate", None)
        network |= {"curve": "power", "exponent": float(random.choice([1, 2, 3]))}
        network["strength"] = round(float(random.uniform(1, 9)), 1)
    return random, products, made
