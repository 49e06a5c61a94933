"""The words and codes that stand for yes, for no, and for no answer."""

import re
from collections.abc import Iterable

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.tables.cells import yes_or_no
from tierwise.tables.fields import plain

_NO_ANSWER = re.compile(
    r"n ?a|nan|null|dk|idk|refused|skipped|no answer|not applicable|prefer not to (?:say|answer)|no idea|"
    r"(?:i )?(?:don ?t|do not) know|k a|keine (?:angabe|ahnung|antwort)|(?:ich )?weiss (?:es )?nicht|"
    r"(?:je )?ne sai[st] pas|"
    r"nsp|sans reponse|no (?:lo )?se|no sabe|ns nc|non (?:lo )?so|nao sei|weet (?:ik )?niet|geen (?:idee|antwoord)"
)
_UNSURE = re.compile(r"(?:i m )?not sure|unsure|(?:it )?depends")
"""No amount; but on a scale of intent, a point like the others."""
_CODE = re.compile(r"9+[789]|8{2,}|7{2,}")
_APART = 1.4
"""A code stands at least this far above every real answer, or else is far more frequent than its neighbours."""
_FAR_APART = 4.0
_SPIKE = 3
_ENDING_IN_NINE = 0.3
"""Where this share of the amounts end in 9, as 19 and 49 do, 99 is just another price."""


def is_no_answer(text: str, *, of_amount: bool = False) -> bool:
    words = plain(text)
    return not text.strip("? ") or bool(_NO_ANSWER.fullmatch(words) or (of_amount and _UNSURE.fullmatch(words)))


def spelt_alike(text: str) -> str:
    """The form in which an answer is compared with one that the user named: 5.0 is 5, and case does not matter."""
    return re.sub(r"^(-?\d+)[.,]0*$", r"\1", " ".join(text.casefold().replace("’", "'").split()))


def named(given: Iterable[str], answers: set[str]) -> set[str]:
    """What the user named. Commas separate several, except within something that respondents did answer."""
    found: set[str] = set()
    for text in given:
        pieces = text.split(",")
        while pieces:
            size = next((n for n in range(len(pieces), 1, -1) if spelt_alike(",".join(pieces[:n])) in answers), 1)
            found.add(spelt_alike(",".join(pieces[:size])))
            del pieces[:size]
    return found - {""}


def likely_codes(amounts: Floats, count: Floats) -> list[int]:
    """The amounts that look like a code for no answer. `count` is how many people gave each."""
    given = np.isfinite(amounts) & (amounts > 0)
    values, index = np.unique(amounts[given], return_inverse=True)
    people = np.bincount(index, count[given])
    is_code = np.zeros(len(values), dtype=bool)
    for at in np.flatnonzero((values % 1 == 0) & (values >= 77)):
        is_code[at] = _CODE.fullmatch(f"{values[at]:.0f}") is not None
    real, real_people = values[~is_code], people[~is_code]
    if not len(real):
        return []
    is_usual = real_people[np.floor(real) % 10 == 9].sum() > _ENDING_IN_NINE * real_people.sum()
    codes = []
    for code, times in zip(values[is_code], people[is_code], strict=True):
        near = real_people[(real > code / _APART) & (real < code * _APART)]
        is_high = real_people[real > code].sum() < real_people.sum() / 4
        spike = is_high and times >= _SPIKE * max(near.max(initial=0), 1) and times > people.sum() / 100
        alone = code % 10 == 9 and not len(near) and is_high
        if code >= _FAR_APART * real[-1] or (not is_usual and (code >= _APART * real[-1] or spike or alone)):
            codes.append(int(code))
    return codes


_HEDGED = re.compile(r"\b(?:but|if|maybe|probabl\w+|aber|vielleicht|mais|pero|ma|mas|maar|sure|opinion|answer)\b")


def plain_meanings(answers: Iterable[str]) -> dict[str, bool | None]:
    """Yes or no where an answer plainly is one, and otherwise None.

    "Yes, I would" is plain only as the one kind of yes: beside "Yes, perhaps" it is a point on a scale.
    """
    meanings = {answer: yes_or_no(answer) for answer in answers}
    opening = {
        answer: yes_or_no(plain(answer).split()[0])
        for answer, meaning in meanings.items()
        if meaning is None and re.match(r"[^\W\d]{2,3}\b", answer) and not _HEDGED.search(plain(answer))
    }
    if len(meanings) == len(opening) == 2 and set(opening.values()) == {True, False}:
        return opening
    return meanings


def told_meanings(answers: Iterable[str], yes: Iterable[str]) -> tuple[dict[str, bool], list[str]]:
    """The meaning of each answer, and those named in `yes` that nobody gave. 5 also names "5 - Definitely"."""
    forms = {
        answer: {spelt_alike(answer), *re.findall(r"^\d+(?=\s*[-–=:.)(]?\s*[^\W\d])", answer)} for answer in answers
    }
    given = set().union(*forms.values())
    wanted = named(yes, given)
    return {answer: bool(own & wanted) for answer, own in forms.items()}, sorted(wanted - given)


def pair_of(text: str) -> str | None:
    """The two answers in a cell such as "yn", "Yes-No" or "ja/nein", as "yn"."""
    words = plain(text).split()
    if len(words) == 1 and re.fullmatch(r"[yn]{2}|[jn]{2}|[sn]{2}", words[0]):
        return re.sub("[js]", "y", words[0])
    if len(words) == 1 and (joined := re.fullmatch(r"(yes|no)(yes|no)", words[0])):
        words = list(joined.groups())
    meanings = [yes_or_no(word) for word in words if not word.isdigit()]
    is_pair = len(meanings) == len(words) == 2 and None not in meanings
    return "".join("y" if one else "n" for one in meanings) if is_pair else None
