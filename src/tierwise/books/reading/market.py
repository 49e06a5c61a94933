"""Read what a seller knows of their market, whose valuation may be missing or given in part."""

from collections.abc import Mapping
from typing import Any

from tierwise.books.books import Known
from tierwise.books.calibration.shapes import STAND_INS
from tierwise.core.messages import Key, Place, fault
from tierwise.demand.vertical.valuations import Lognormal
from tierwise.files.markets import load_market, market_keys
from tierwise.model.market import keys_of, parse_market
from tierwise.tables import limits
from tierwise.tables.source import Upload, held

_UNKNOWN = Lognormal.model_validate(STAND_INS["lognormal"])


def load_known(source: Any) -> Known:
    """From anything that `load_market` takes."""
    source = held(source, limits.MARKET_BYTES)
    name = source.name if isinstance(source, Upload) else "market"
    keys = _lowered(market_keys(source) if isinstance(source, Upload) else source)
    given = _lowered(keys.get("valuation"))
    family = str(given.get("distribution", "lognormal")).strip().lower()
    level, *spread = stand_ins = STAND_INS.get(family, {"": 0})
    if given and family in STAND_INS and not {"distribution", *stand_ins} <= given.keys():
        market = parse_market(
            keys | {"valuation": {"distribution": family, **_scaled(stand_ins, given), **given}}, name
        )
        # A bound or a mean says how much customers differ only beside the level.
        shapes = [key for key in spread if key not in ("low", "mean") or level in given]
        gives_spread = bool(shapes) and all(key in given for key in shapes if key != "low")
        known = Known(market, "distribution" in given, level in given, gives_spread or not spread)
    else:
        market = load_market(source, _UNKNOWN)
        guessed = keys_of(market).section is not _UNKNOWN
        known = Known(market, guessed, guessed, guessed)
    if "size" not in keys_of(market).model_fields_set:
        remedy = "Add it, as in {example}: it counts everyone who might use such a product."
        raise fault("missing-key", "is missing.", remedy, at=Place(name, key="size"), example=Key("size", 500_000))
    return known


def _lowered(section: Any) -> dict[str, Any]:
    return {str(key).strip().lower(): value for key, value in section.items()} if isinstance(section, Mapping) else {}


def _scaled(stand_ins: Mapping[str, float], given: Mapping[str, Any]) -> Mapping[str, float]:
    """A missing upper bound must lie above the lower one."""
    low = given.get("low")
    return {**stand_ins, "high": 2 * low + 1} if "high" in stand_ins and isinstance(low, int | float) else stand_ins
