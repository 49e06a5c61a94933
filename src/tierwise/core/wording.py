"""Words for the messages of every layer."""

from pathlib import PurePath

from tierwise.core.messages import Audience, Command, Message, Reference, found_in, worded

_NAMES = {
    "catalog": "a catalog",
    "column": "the column setting",
    "cost": "a unit cost",
    "decimal": "the decimal mark",
    "elasticity": "the response to price",
    "missing": "the no-answer code",
    "out": "an export",
    "json": "the full data",
    "quality": "the surveyed product's quality",
    "yes": "the list of answers that mean yes",
    "fixed_cost": "fixed cost",
    "min_price": "lowest price",
    "max_price": "highest price",
    "max_change": "the largest change of a price",
    "max_products": "the limit on products",
    "min_network": "the smallest share to reach",
    "network.baseline": "the worth with no other users",
    "network.start": "the share that uses it today",
    "network.strength": "the network's strength",
    "price_levels": "the prices that were shown",
    "size": "number of potential customers",
    "reach": "the share that considers it",
    "rivals.reach": "the share that considers it",
    "rivals.users": "the share that uses it",
}
"""Options and keys, in the words of the app's fields. Any other is named after itself, as in "the price step"."""
_COMMANDS = {
    "advise": "the advice",
    "calibrate": "calibration",
    "fit": "a survey's fit",
    "launch": "a launch plan",
    "package": "packaging",
    "rollout": "a rollout plan",
    "solve": "the search",
}


class Page(Audience):
    """The reader of a report or a workbook, who has nothing to type into."""

    def spelt(self, reference: Reference) -> str:
        name, value = reference.name, reference.value
        if isinstance(reference, Command):
            return _COMMANDS.get(name, f"a {name}")
        last = name.rpartition(".")[2].replace("_", " ")
        if value is None:
            return _NAMES.get(name, f"the {last}")
        if "." in name:
            return f"the {value} {last}" if value[:1].isalpha() else f"a {last} of {value}"
        return f"{_NAMES.get(name, f'the {last}')} “{value}”"


PAGE = Page()


def on_a_page(note: str, *sources: str) -> str:
    """A page that is forwarded should not show the folders of whoever made it. `sources` are the files it may name."""
    words = worded(note, PAGE)
    for source in (*sources, *(message.place.source for message in found_in(note, Message))):
        words = words.replace(source, PurePath(source).name)
    return words


def rough(value: float) -> str:
    """An estimate: whole from 1,000 up, and otherwise to four digits."""
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value + 0.0:.4g}"
