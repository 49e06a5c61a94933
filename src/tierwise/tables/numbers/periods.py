"""The periods that an amount of money can be for."""

import re

from tierwise.tables.fields import plain

PERIODS = {
    "day": "days?|daily|tag|taglich|jour|dia|giorno|dag",
    "week": "weeks?|wk|weekly|woche|wochentlich|semaine|semana|semanal|settimana",
    "month": "months?|mo|mth|mon|monthly|monate?|monatlich|mtl|mois|mensuel(?:le)?|mes|meses|mensual(?:es|mente)?|"
    "mensal|mensais|mes[ei]|mensil[ei]|maand|maandelijks",
    "quarter": "quarter|quarterly|quartal|vierteljahrlich|trimestre|trimestriel|trimestral|kwartaal",
    "year": "years?|yr|yearly|annual|annually|annum|jahre?|jahrlich|annee|annuel(?:le)?|ano|anual(?:es|mente)?|anno|"
    "annuale|jaar|jaarlijks|(?<=par )an",
    "once": "once|one time|one off|lifetime|einmalig|unique|unico|una tantum|eenmalig",
}
"""Patterns for words as `plain` writes them."""

_BEFORE = r"(?:(?:billed|paid|every|each|per|pro|par|por|al|a|im) )*"


def period_of(label: str) -> str | None:
    """The period that a whole label names, such as "Monthly" or "every 3 months"."""
    for period, words in PERIODS.items():
        if found := re.fullmatch(rf"{_BEFORE}(?:(\d+) )?(?:{words})", plain(label)):
            counted = period if found[1] in (None, "1") else f"{found[1]} {period}s"
            return {"12 months": "year", "3 months": "quarter"}.get(counted, counted)
    return None


def periods_in(text: str) -> list[str]:
    """The periods that a sentence mentions."""
    return [period for period, words in PERIODS.items() if re.search(rf"\b(?:{words})\b", plain(text))]
