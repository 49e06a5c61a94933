"""The library's messages name flags, keys and commands. These are the same things as the page names them."""

import re

from tierwise.report.page_words import for_a_page

LABELS = {
    "sheet": "Sheet",
    "column": "Columns",
    "decimal": "Decimal mark",
    "encoding": "Encoding",
    "cost": "Cost for every row",
    "layout": "Layout",
    "yes": "Answers that mean yes",
    "missing": "Codes for no answer",
    "quality": "Quality of the product asked about",
    "distribution": "Shape",
    "elasticity": "Response to price",
    "max_products": "Limit on products",
    "min_network": "Smallest share to reach",
    "price_step": "Prices rise in steps of",
    "price_ending": "Prices end in",
    "max_change": "Largest change of a price",
    "min_price": "Lowest price",
    "max_price": "Highest price",
    "fixed_cost": "Fixed cost",
    "discount_rate": "Discount rate",
    "phases": "Phases, at most",
    "pace": "Share that decides in each period",
    "paid": "Customers pay",
    "network.strength": "Strength",
    "network.baseline": "Worth with no other users",
    "network.start": "Share that uses it today",
    "'size'": "Potential customers",
    "'reach'": "Share that considers it",
    "'users'": "Share that uses it",
    "'hassle'": "Hassle",
}
"""Each field's label in the page, under its flag or key."""

_PHRASES = {
    r"Add --prices optimize \(in Python, [^)]*\)": "Choose “Find the best prices”",
    r"(?:`solve )?--prices optimize`?": "“Find the best prices”",
    r"\. With no sales yet, use `tierwise fit`": ". With no sales yet, start from a survey or a new product",
    r"give the market a whole \[valuation\], which `tierwise fit` estimates from a survey": "start from a survey",
    r"\n? *- failing those, a guess at the spread in the market's \[valuation\].*": "",
    r" ?`tierwise init` writes one to edit\.": "",
    r", which is for `tierwise solve`, or for --catalog": ", not a survey",
    r"Keep those that `tierwise solve` offers": "Keep those of the best lineup",
    r"Run `tierwise calibrate`": "Start from today's plans and customers",
    r"`tierwise batch [^`]*`": "a project for each",
    r"(?:in the file given as|in a market file with|in|with) --market": "under “Market”",
    r'form = "([\w-]+)" under \[network\]': r"the \1 network effect",
    r"(?:set )?--decimal (point|comma)": r"choose a \1 as the “Decimal mark”",
    r"--distribution discrete": "the shape “The answers as they are”",
    r"--yes ANSWER --yes ANSWER": "--yes",
    r"--column '([^']*)'|--column (\w+=\w*)": r"“\1\2” under “Columns”",
    r"--layout ((?!is\b|names\b|overrules\b)[a-z-]+)": r"“\1” as the “Layout”",
    r"\b(\w+) \(--\1\)|\b(\w+_\w+) \(--[\w-]+\)": r"--\1\2",
    r" without quotes": "",
}
_VALUE = re.compile(r"--([a-z][\w-]*) (-?\d[\d.,-]*(?<![.,]))")
_NAME = re.compile(
    r"--(?P<flag>[a-z][\w-]*)|(?:column )?(?<!\w)'[^']*'(?!\w)|(?<![\w.“-])[a-z]+[_.][a-z]+(?![\w-]|\.\w)"
)


def for_the_page(message: str) -> str:
    """Whatever the page has no field for is worded as in a report."""
    for pattern, words in _PHRASES.items():
        message = re.sub(pattern, words, message, flags=re.IGNORECASE)
    message = _VALUE.sub(lambda found: f"“{found[2].replace(',', '; ')}” as --{found[1]}", message)
    return for_a_page(re.sub(r"(?<=\. )choose", "Choose", _NAME.sub(_label, message)))


def _label(found: re.Match[str]) -> str:
    """Other text in single quotes is the user's, such as a file's header, and stays as it is."""
    label = LABELS.get(found["flag"].replace("-", "_") if found["flag"] else found[0])
    return found[0] if label is None else f"“{label}”"
