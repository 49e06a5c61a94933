"""Yes and no, as people and spreadsheets in several languages spell them."""

_YES = (
    "yes y x 1 true t ja j oui si sí sì sim tak ano да wahr vrai verdadero verdadeiro vero waar ✓ ✔ ✅ ☑ required must"
)
_NO = "no n 0 false f nein nee nej non não nao nie ne нет falsch faux falso onwaar - – ☐ ❌ optional"
# Left out, since people use them for either answer: o, ✗ and ✘.
_MEANINGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)


def yes_or_no(text: str) -> bool | None:
    word = text.lower().rstrip(".!\ufe0f")
    return _MEANINGS.get(word[0] if word in ("1.0", "0.0", "1,0", "0,0", "1.00", "0.00", "1,00", "0,00") else word)
