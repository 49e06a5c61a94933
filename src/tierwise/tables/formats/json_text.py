"""Parse JSON within the limits, and refuse a repeated key."""

import json
import re
from collections import Counter
from typing import Any

import numpy as np

from tierwise.errors import InputError
from tierwise.tables import limits
from tierwise.tables.problems import quoted

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{},"'))
_BLANK = re.compile(r"\s*")
_BLOCK = 1 << 20
_SURROGATES = re.compile(rb"\\(?:\\|u[dD][89abAB]..\\u[dD][c-fC-F]..|(?P<lone>u[dD][89a-fA-F][0-9a-fA-F]{2}))")


def looks_like_json(data: bytes) -> bool:
    """A title such as [Draft] starts with a bracket too, so look one step further."""
    comments = rb"(?:\s*+(?://[^\n]*+|/\*.*?\*/))*+\s*+"
    opening = rb"""(?:\{\s*+(?:["'}/]|$|\w+\s*:)|\[\s*+(?:[\[\]{"]|$|[\d\s.,-]+\]\s*$))"""
    return re.match(comments + opening, data) is not None


def without_lone_surrogates(data: bytes) -> bytes:
    """JSON can spell half of a character, such as an emoji that was cut. No file or page can then hold the text."""
    return _SURROGATES.sub(lambda found: b"\\ufffd" if found["lone"] else found[0], data)


def parse_json(name: str, data: bytes) -> Any:
    """The value in UTF-8 text. Several values, one to a line, make a list."""
    _check_limits(name, data)

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(keys := dict(pairs)) < len(pairs):
            repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{name}: the key {quoted(repeated)} is there more than once. Keep one.")
        return keys

    text, decoder = without_lone_surrogates(data).decode(), json.JSONDecoder(object_pairs_hook=unique)
    values, end = [], 0
    try:
        while (gap := _BLANK.match(text, end)) and gap.end() < len(text):
            value, end = decoder.raw_decode(text, gap.end())
            values.append(value)
    except json.JSONDecodeError as error:
        cut = error.msg.startswith("Unterminated") or not text[error.pos :].strip()
        cause = "the file is cut short. Export it again" if cut else f"not valid JSON ({error.msg}). Correct it"
        raise InputError(f"{name}, line {error.lineno}, column {error.colno}: {cause}.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{name} holds a number with thousands of digits. Correct it.") from None
    return values[0] if len(values) == 1 else values


def _check_limits(name: str, data: bytes) -> None:
    """Count depth and values from the punctuation alone, before any memory goes into building them."""
    marks = np.frombuffer(data.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NOT_STRUCTURE), np.uint8)
    depth = quotes = values = containers = 0
    for start in range(0, len(marks), _BLOCK):
        block = marks[start : start + _BLOCK]
        seen = quotes + np.cumsum(block == ord('"'))
        quotes, block = int(seen[-1]), block[seen % 2 == 0]
        opens, closes = np.isin(block, list(b"[{")), np.isin(block, list(b"]}"))
        depths = depth + np.cumsum(opens.astype(np.int8) - closes)
        if depths.max(initial=0) > limits.NESTING:
            raise limits.too_deep(name)
        depth += int(opens.sum()) - int(closes.sum())
        containers += int(opens.sum())
        values += int((block == ord(",")).sum())
        limits.check_shape(name, containers, 1, cells=values)
