"""The latest answers, calibrations and fits.

One edit in the app asks for the market, then the lineup and then the reasons. And a search that is cut short may end
elsewhere the next time, while a download must be the answer on screen.
"""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, TypeVar, cast

Made = TypeVar("Made")
_KEPT = 24
"""Enough for the views of a few tabs."""
_kept: OrderedDict[bytes, Any] = OrderedDict()
_lock = threading.Lock()


def remembered(key: str, work: Callable[[], Made]) -> Made:
    """It is shared between calls: do not change it."""
    digest = hashlib.sha256(key.encode()).digest()
    with _lock:
        if digest in _kept:
            _kept.move_to_end(digest)
            return cast(Made, _kept[digest])
    made = work()
    with _lock:
        made = _kept.setdefault(digest, made)
        if len(_kept) > _KEPT:
            _kept.popitem(last=False)
    return made


def forget() -> None:
    with _lock:
        _kept.clear()
