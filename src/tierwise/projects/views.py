"""The inputs that the page sends for each of its views, taken from a saved project for the command line.

As in the app, an unfinished part holds back only the views that rest on it.
"""

from collections.abc import Callable, Iterator
from typing import Any

from tierwise.books.books import folded
from tierwise.errors import InputError
from tierwise.projects.inputs import AdviceInputs, Inputs, PricingInputs, RolloutInputs, Strict
from tierwise.projects.read import Draft, Keys, checked
from tierwise.tables.problems import SHOWN, quoted


def inputs_of(draft: Draft, source: str, command: str) -> Any:
    """For the view that this command answers. `source` names the draft in errors."""
    model, keys_of = _VIEWS[command]
    try:
        keys = {key: value for key, value in keys_of(draft).items() if key in model.model_fields and value is not None}
    except InputError as error:
        raise InputError(f"{source} {error}") from None
    if unread := [line for _, line in zip(range(SHOWN), _unread(keys, ""), strict=False)]:
        raise InputError("\n".join(f"{source}: {line}" for line in unread))
    return checked(model, keys, source)


def _tables(draft: Draft) -> Keys:
    if draft.catalog is None or draft.market is None:
        raise InputError("has no catalog and market yet. Open it in the app, and finish its questions.")
    today = draft.today and _as_sent(draft.today, "name", "price")
    return dict(draft) | {"catalog": _as_sent(draft.catalog, "quality", "cost"), "today": today}


def _in_one_market(draft: Draft) -> Keys:
    if draft.books and draft.market and "valuation" not in draft.market:
        raise InputError("has no market that is matched to its books yet. Open “Lineup” in the app, and save it again.")
    return _tables(draft)


def _lineup(draft: Draft) -> Keys:
    return _in_one_market(draft) | {"launch": None}


def _launch(draft: Draft) -> Keys:
    return _in_one_market(draft) | {"today": None}


def _advice(draft: Draft) -> Keys:
    if not draft.books:
        raise InputError("has no books to advise on. In the app, start from “Today's plans and customers”.")
    keys = _tables(draft)
    known = {key: value for key, value in keys["market"].items() if key not in ("valuation", "hassle")}
    if isinstance(network := known.get("network"), dict):
        known["network"] = {key: value for key, value in network.items() if key != "start"}
    # Today's plans have no qualities until another view has matched a market to the books.
    todays = set(map(_name, draft.today or ()))
    is_scored = not any(row and row["quality"] is None and _name(row) in todays for row in keys["catalog"])
    catalog = keys["catalog"] if is_scored and any(keys["catalog"]) else None
    return keys | {"books": draft.books | {"market": known}, "catalog": catalog, "advice": _advising(draft)}


def _advising(draft: Draft) -> Keys:
    """The free plan may get a price unless it is to be kept on sale."""
    free = [_name(row) for row in (draft.books or {}).get("sales", ()) if row.get("price") == 0][-1:]
    charge_free = any(_name(row) in free and not row.get("required") for row in draft.catalog or ())
    advice = draft.advice or {}
    test = advice.get("test") and _as_sent(advice["test"], "group", "visitors", "name", "price", "customers")
    return advice | {"charge_free": charge_free, "test": test}


def _rollout(draft: Draft) -> Keys:
    if not draft.books:
        return _lineup(draft) | {"rollout": (draft.rollout or {}) | {"prices": "lineup"}, "advice": None}
    return _lineup(draft) | {"advice": _advising(draft)}


def _pricing(draft: Draft) -> Keys:
    pricing = draft.pricing or {}
    if not (pricing.get("study") and pricing.get("features")):
        raise InputError("has no study and features. In the app, start from “Features and a study”.")
    features = _as_sent(pricing["features"], "name", "cost")
    return {"pricing": pricing | {"features": features}, "market": draft.market or {}}


_VIEWS: dict[str, tuple[type[Strict], Callable[[Draft], Keys]]] = {
    "solve": (Inputs, _lineup),
    "launch": (Inputs, _launch),
    "advise": (AdviceInputs, _advice),
    "rollout": (RolloutInputs, _rollout),
    "package": (PricingInputs, _pricing),
}


def _name(row: Keys) -> str:
    return folded(str(row.get("name") or ""))


def _as_sent(rows: list[Keys], *needed: str) -> list[Keys]:
    """As the app sends them. A row with nothing typed in it has no cells, so it is skipped but still counted."""
    empty = dict.fromkeys(needed)
    return [
        empty | row if any(cell is not None and cell is not False and cell != "" for cell in row.values()) else {}
        for row in rows
    ]


def _unread(value: Any, key: str) -> Iterator[str]:
    if isinstance(value, list):
        for number, item in enumerate(value, 1):
            yield from _unread(item, f"{key}[{number}]")
    elif isinstance(value, dict) and value.keys() == {"typed", "as"}:
        yield f"{quoted(key[1:])} was saved as {quoted(str(value['typed']))}, which is no clear number. Correct it."
    elif isinstance(value, dict):
        for name, item in value.items():
            yield from _unread(item, f"{key}.{name}")
