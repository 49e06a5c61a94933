"""What each column of a survey holds, judged from its header and a sample of its cells."""

from dataclasses import dataclass
from functools import cached_property
from itertools import count
from math import gcd

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.surveys.reading.cells.typed import typed_amount
from tierwise.surveys.reading.cells.words import is_no_answer, pair_of, plain_meanings, spelt_alike
from tierwise.surveys.reading.recognition import wording
from tierwise.surveys.reading.recognition.platforms import is_bookkeeping, is_identifier
from tierwise.tables.cells import cell_text
from tierwise.tables.fields import plain
from tierwise.tables.read import Table

_SAMPLE = 2000
LONGEST_SCALE = 10
USUAL_SCALE = 7
ENOUGH = 8
"""With fewer rows than this, a pattern in the cells may well be chance."""
_SMALL_SEED = 100_000
"""LimeSurvey's random seeds are far larger. Smaller numbers are prices for a plan of that name."""
_CODES = (-99, -9, -1, 88, 97, 98, 99, 999)
"""These may stand among the points of a scale."""


@dataclass(frozen=True, eq=False)
class Column:
    table: Table
    position: int
    missing: frozenset[str]
    """The declared codes for no answer."""

    @property
    def header(self) -> str:
        return self.table.headers[self.position]

    @property
    def words(self) -> str:
        return plain(self.header)

    @property
    def _step(self) -> int:
        # It shares no factor with 210, so a long table that cycles through up to ten prices shows all of them.
        return next(step for step in count(max(len(self.table) // _SAMPLE, 1)) if gcd(step, 210) == 1)

    @cached_property
    def _texts(self) -> list[str]:
        """The sample, with "" for no answer."""
        texts = list(map(cell_text, self.table.raw(self.position)[:: self._step]))
        silent = {text for text in set(texts) if is_no_answer(text) or spelt_alike(text) in self.missing}
        return ["" if text in silent else text for text in texts]

    @cached_property
    def answers(self) -> set[str]:
        return set(self._texts) - {""}

    @cached_property
    def values(self) -> Floats:
        """Roughly what each cell of the sample amounts to, or NaN."""
        values = self.table.glance(self.position)[:: self._step].copy()
        for index in np.flatnonzero(~np.isfinite(values)).tolist():
            typed = typed_amount(self._texts[index])
            values[index] = typed.roughly() if typed else np.nan
        return np.where([bool(text) for text in self._texts], values, np.nan)

    @cached_property
    def _numbers(self) -> Floats:
        return np.asarray(self.values[~np.isnan(self.values)])

    @cached_property
    def median(self) -> float:
        return float(np.median(self._numbers))

    @cached_property
    def holds_numbers(self) -> bool:
        """Whether most answers are numbers, or amounts in words."""
        return 2 * len(self._numbers) > sum(map(bool, self._texts))

    @cached_property
    def holds_yes_no(self) -> bool:
        return bool(self.answers) and None not in plain_meanings(self.answers).values()

    @cached_property
    def yeses(self) -> Floats:
        """Of a column that holds yes and no: 1, 0 or NaN for each cell of the sample."""
        meanings = plain_meanings(self.answers)
        return np.array([meanings.get(text, np.nan) for text in self._texts], dtype=float)

    @property
    def holds_amounts(self) -> bool:
        return self.holds_numbers and not (self.holds_yes_no and len(self.answers) > 1)

    @property
    def holds_money(self) -> bool:
        return self.holds_amounts and not self.numbers_the_rows

    @property
    def holds_counts(self) -> bool:
        return self.holds_numbers and not (self._numbers % 1).any()

    @property
    def holds_pairs(self) -> bool:
        return len(self.answers) > 1 and all(map(pair_of, self.answers))

    @property
    def holds_choices(self) -> bool:
        """Whether the answers are yes and no, or the points of a scale, as numbers or as words."""
        if not self.holds_numbers:
            return 0 < len(self.answers) <= 2 * LONGEST_SCALE
        points = self._numbers[~np.isin(self._numbers, _CODES)]
        return self.holds_counts and bool(((points >= 0) & (points <= LONGEST_SCALE)).all()) and self._is_bare

    def looks_like_a_scale(self, top: int) -> bool:
        """Whether enough people answered, all with a bare whole number from 0 to `top`, to suggest a scale."""
        return self.holds_choices and len(self._numbers) >= ENOUGH and self._numbers.max() <= top

    @property
    def _is_bare(self) -> bool:
        return all(text.lstrip("-")[:1].isdigit() and text[-1].isdigit() for text in self.answers)

    @cached_property
    def numbers_the_rows(self) -> bool:
        values = self.table.glance(self.position)
        enough = len(values) > ENOUGH + 1 or (len(values) > 2 and is_identifier(self.header))
        return enough and bool((np.diff(values) == 1).all())

    @cached_property
    def is_bookkeeping(self) -> bool:
        is_plan = self.words == "seed" and self.holds_numbers and self.median < _SMALL_SEED
        return is_bookkeeping(self.header) and not is_plan

    @cached_property
    def is_aside(self) -> bool:
        """Whether the header shows that the column is about the respondent or the response, not about prices."""
        return self.is_bookkeeping or is_identifier(self.header) or wording.is_background(self.header)
