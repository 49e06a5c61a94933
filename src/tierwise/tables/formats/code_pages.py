"""Guess the Windows code page of a few cells of text.

A catalog may hold a single accented name, too little for statistics. So the commonest alphabets are tested for
spelling first, and charset-normalizer decides the rest.
"""

import re

_LATIN = {
    "cp1252": ("àáâãäåæçèéêëìíîïñòóôõöøùúûüÿœßšž", "áðéíóúýþæö"),
    "cp1250": ("ąćęłńóśźż", "áäčďéěíĺľňóôŕřšťúůýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("âçğıîöşûüi\u0307",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
}
"""The accented letters of the languages of each page."""
_SIGNS = "€£¥¢®™©°±×·•…–—‘’“”„«»´§µ²½¼ºª¡¿\xa0\xad№"
_NOT_LATIN = r"[^\W\x00-\x7f]{4}|\b[^\W\x00-\x7f]{2,}\b|[^\W\d][£¥¢±§½¼¡¿][^\W\d]|(?<!\w)[£¥][a-z]"
_OTHERS = ["cp932", "gbk", "cp949", "cp950", "cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp1258"]
_SCRIPTS = (
    # Each pattern is what everyday words look like in a page, and what other pages' bytes seldom give in it.
    (
        "cp1251",
        r"(?:(?:[А-ЯЁІЇЄ]?[а-яёіїєґў]+|[А-ЯЁІЇЄ]+)(?![А-яA-Za-z])|[\x00-@\[-`{-\x7f«»–—№€\xa0]|[A-Za-z]+(?![А-я]))++",
    ),
    ("cp932", r"(?=.*[ぁ-ヶ])[\x00-\x7f\u3000-ヿ一-鿿！-～]+"),
    ("cp949", r"[\x00-\x7f가-힣]+"),
    ("gbk", r"[\x00-\x7f\u3000-〿一-鿿！-～]+"),
)


def guess_code_page(cells: list[bytes]) -> str | None:
    sample = b" ".join(cells)
    for page, alphabets in _LATIN.items():
        if _spells(_decoded(sample, page), alphabets):
            return page
    for page, pattern in _SCRIPTS:
        text = _decoded(sample, page)
        if re.fullmatch(pattern, text) and (page not in ("cp949", "gbk") or _is_everyday(sample)):
            return page

    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=[*_LATIN, *_OTHERS]).best()
    if best is not None:
        return best.encoding
    return "cp1252" if _decoded(sample, "cp1252") else None


def _decoded(sample: bytes, page: str) -> str:
    try:
        return sample.decode(page)
    except UnicodeDecodeError:
        return ""


def _is_everyday(sample: bytes) -> bool:
    """Korean and Chinese pages give most pairs of bytes a meaning, but keep their common characters in one block."""
    return re.fullmatch(rb"(?:[\x00-\x7f]|[\xa1-\xd7][\xa1-\xfe])++", sample) is not None


def _spells(text: str, alphabets: tuple[str, ...]) -> bool:
    """Whether the text reads as words in one of the alphabets: few accents in a row, no signs inside a word."""
    if not text or re.search(_NOT_LATIN, text):
        return False
    letters = {char for char in text.lower() if not char.isascii() and char not in _SIGNS}
    return any(letters <= set(alphabet) for alphabet in alphabets)
