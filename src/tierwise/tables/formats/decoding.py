"""Turn the bytes of a text file into UTF-8."""

import codecs
import re
from itertools import islice

from tierwise.core.messages import Message, Option, Place, fault, phrase
from tierwise.errors import InputError
from tierwise.tables.problems import quoted
from tierwise.tables.source import Upload

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 1 << 20
_OPTION = Option("encoding")
_RESAVE = phrase("Save it as UTF-8, or name its encoding with {}.", _OPTION)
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


def to_utf8(file: Upload, encoding: str | None = None, *, private: bool = False) -> tuple[bytes, list[str]]:
    """The text as valid UTF-8 with no byte-order mark, and a warning if its code page had to be guessed."""
    data = file.data
    known = next((name for mark, name in _MARKS if data.startswith(mark)), None) or encoding or _unmarked_utf16(data)
    if known:
        return _recode(file, known), []
    if sum(map(data[:4096].count, b"\0\1\2\3\4\5\6\7")) > 8 + min(len(data), 4096) // 100 and not _is_padding(data):
        raise InputError(f"{file.name} is neither text nor a workbook. Save the table as CSV or .xlsx.")
    if data.isascii() or _is_mostly_utf8(data):
        return _recode(file, "utf-8"), []

    # Only the cells with accents say anything about the code page.
    start = max(0, len(data) - len(data.lstrip(bytes(range(128)))) - 100)
    cells = re.split(rb'[\r\n\t,;"]+', data[start : start + _SAMPLE])
    sample = list(islice(dict.fromkeys(cell[:200] for cell in cells if not cell.isascii()), 200))
    page = _guess_code_page(sample)
    if page is None:
        raise InputError(f"{file.name} is not UTF-8, and its code page is unclear. " + _RESAVE)
    example = "an accent" if private else quoted(sample[0].decode(page, errors="replace"))
    guess, remedy = "{name} is not UTF-8, so it was read as {page}.", "If {example} looks wrong, set {option}."
    note = Message("guessed-encoding", guess, remedy, name=file.name, page=page, example=example, option=_OPTION)
    return _recode(file, page), [note]


def unfenced(text: bytes) -> bytes:
    """Text copied from a chat or a README, without its code fence. The lines keep their numbers."""
    fence = re.match(rb"\s*```\w*[ \t]*(?=[\r\n])", text)
    return text if fence is None else text[fence.end() :].rstrip().removesuffix(b"```")


def _recode(file: Upload, encoding: str) -> bytes:
    if encoding == "utf-8" and file.data.isascii():
        return file.data
    try:
        return file.data.decode(encoding).lstrip("\ufeff").encode()
    except (LookupError, TypeError):
        raise InputError(_OPTION + f" {quoted(encoding)} is not known. Try utf-8, cp1252 or cp1250.") from None
    except UnicodeDecodeError as error:
        if error.reason in ("unexpected end of data", "truncated data"):
            raise InputError(
                f"{file.name} ends in the middle of a character: it is cut short. Export it again."
            ) from None
        line = file.data.count(b"\n", 0, error.start) + 1
        name = encoding.removesuffix("-sig")
        bad, remedy = "a character is not valid {name}.", "Retype it, or set {option}."
        raise fault("bad-character", bad, remedy, at=Place(file.name, line), name=name, option=_OPTION) from None
    except ValueError:
        raise InputError(f"{file.name} cannot be read as {quoted(encoding)}. " + _RESAVE) from None


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and separators have a zero byte on the same side of each pair."""
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) < max(2, min(len(data), 4096) // 8) or min(even, odd) * 10 > max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _is_padding(data: bytes) -> bool:
    """Some exports fill their cells up with NUL characters."""
    return b"\n" in data[:4096] and not any(map(data[:4096].count, b"\1\2\3\4\5\6\7"))


def _is_mostly_utf8(data: bytes) -> bool:
    """A code page seldom forms valid UTF-8 by chance, so a file that mostly does is UTF-8 with a fault."""
    text = data.decode(errors="ignore")
    faults = len(data) - len(text.encode())
    accents = len(text) - len(text.encode("ascii", errors="ignore"))
    return faults == 0 or accents >= 2 * faults


def _guess_code_page(cells: list[bytes]) -> str | None:
    """A catalog may hold a single accented name, too little for statistics.

    So the commonest alphabets are tested for spelling first, and charset-normalizer decides the rest.
    """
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
