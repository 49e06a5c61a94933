"""The columns of a survey, and the chores that all its layouts share."""

import re

import numpy as np

from tierwise.core.arrays import Flags, Floats, Ints
from tierwise.core.messages import Option, phrase, see
from tierwise.errors import InputError
from tierwise.surveys.estimation.study import Findings, Setting, Study
from tierwise.surveys.reading.cells import amounts
from tierwise.surveys.reading.cells.amounts import Bounds
from tierwise.surveys.reading.cells.words import (
    is_no_answer,
    likely_codes,
    named,
    plain_meanings,
    spelt_alike,
    told_meanings,
)
from tierwise.surveys.reading.fields import SurveyOptions, no_column, refusal
from tierwise.tables.problems import listed
from tierwise.tables.read import Table

YES, NO, SILENT = 1, 0, -1
_YES = Option("yes")
_MOSTLY = 2 / 3
_ENOUGH = 10
"""Where two in three of at least this many contradict themselves, it is the reading that is wrong."""


class Sheet:
    """A survey's table while it is read: which columns were used, and which respondents were left out."""

    def __init__(self, table: Table, layout: str, setting: Setting, options: SurveyOptions) -> None:
        self.table, self.setting, self.options = table, setting, options
        self.findings = Findings(table.source, layout, left_out={"missing": 0.0, "inconsistent": 0.0})
        self.used: set[int] = set()
        self.asked_yes_no = False
        self.codes_seen: set[str] = set()
        self.weight, self.count = self._factor("weight"), self._factor("count")

    def _factor(self, field: str) -> Floats:
        return self.amounts(field, empty=False) if field in self.table else np.ones(len(self.table))

    def use(self, column: str | int) -> int:
        position = self.table.found[column] if isinstance(column, str) else column
        self.used.add(position)
        return position

    def unused(self) -> list[int]:
        return [position for position in range(len(self.table.headers)) if position not in self.used]

    def error(self, text: str) -> InputError:
        return refusal(self.table, text)

    def amounts(self, column: str | int, *, empty: bool = True, percent: bool = False) -> Floats:
        """Numbers of 0 or more that the survey's author set or counted. With `empty`, NaN where there is none."""
        return amounts.numbers(self.table, self.use(column), empty=empty, percent=percent)

    def prices(self, field: str, *, empty: bool = True) -> Floats:
        """The prices that were asked about, which may be written like $10/month."""
        position = self.use(field)
        low, high = amounts.bounds(self.table, position, np.zeros(len(self.table), dtype=bool))
        self.table.reject(position, (low < high) | (np.isnan(low) & (not empty)), "must be one price")
        return low

    def bounds(self, column: str | int, blank: tuple[str, ...] = ()) -> Bounds:
        """What respondents would pay. Declared codes, and the words in `blank`, are no answer."""
        position = self.use(column)
        skip = self.declared(position)
        if blank and not np.isfinite(self.table.glance(position)).all():
            skip |= np.array([text.lower() in blank for text in self.table.strings(position)])
        found = amounts.bounds(self.table, position, skip)
        if codes := list(map(str, likely_codes(np.where(found.low == found.high, found.low, np.nan), self.count))):
            self.table.notes.append(
                f"{self.table.source}, column {self.table.listed([position])}: an answer of {' or '.join(codes)} is"
                """ read as money, but looks like a code for "don't know" or "no limit". If it is one, add """
                + Option("missing", ",".join(codes))
            )
        return found

    def exact(self, column: str | int) -> Floats:
        """The same where a layout needs one amount: the middle of a range, and the end of an open one."""
        low, high = self.bounds(column)
        if (low < high).any():
            self.table.notes.append(
                f"{self.table.source}, column {self.table.listed([self.use(column)])}: this layout needs single"
                " amounts, so a range counts as its middle, and an open one as its lower end, which understates it."
            )
        return middles(Bounds(low, high))

    def before_hassle(self, amounts: Floats) -> Floats:
        """What products are worth to people who would pay these amounts for them."""
        if self.setting.hassle and (zeros := int((amounts == 0).sum())):
            self.findings.warnings.append(
                f"{zeros:,} answer(s) of 0 are taken to mean a worth equal to the hassle. It may be less, so the fit"
                " overstates those customers, and the take-up of a free product."
            )
        return amounts + self.setting.hassle

    def declared(self, position: int) -> Flags:
        """The cells that hold one of the codes for no answer that the user declared."""
        if not self.options.missing:
            return np.zeros(len(self.table), dtype=bool)
        forms = list(map(spelt_alike, self.table.strings(position)))
        numbers = self.table.glance(position)
        found = np.zeros(len(forms), dtype=bool)
        for code in named(self.options.missing, {form for form in forms if not form[:1].isdigit()}):
            holds = np.array([form == code for form in forms])
            holds |= numbers == float(code) if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", code) else False
            self.codes_seen |= {code} if holds.any() else set()
            found |= holds
        return found

    def choices(self, *columns: str | int) -> Ints:
        """`YES`, `NO` or `SILENT`, in a row for each column. The columns share one set of answers."""
        self.asked_yes_no = True
        positions = [self.use(column) for column in columns]
        texts = [np.where(self.declared(at), "", self.table.text(at)).tolist() for at in positions]
        answers = sorted(text for text in set().union(*texts) if not is_no_answer(text))
        meanings = self._told(answers) if self.options.yes else plain_meanings(answers)
        for position, cells in zip(positions, texts, strict=True):
            if unclear := next((cell for cell in cells if meanings.get(cell, False) is None), None):
                raise self._unclear(position, cells.index(unclear), answers)
        codes = {text: YES if meaning else NO for text, meaning in meanings.items()}
        return np.array([[codes.get(cell, SILENT) for cell in cells] for cells in texts], dtype=np.intp)

    def _told(self, answers: list[str]) -> dict[str, bool | None]:
        meanings, absent = told_meanings(answers, self.options.yes)
        yes, no = ([answer for answer in answers if meanings[answer] == side] for side in (True, False))
        # A point of a scale may have found no takers, but an answer in words that nobody gave is a slip.
        if not yes or not all(word.isdecimal() for word in absent):
            raise self.error(
                phrase("nobody answered {}, which {} names. The answers are {}.", listed(absent), _YES, listed(answers))
            )
        if absent:
            self.findings.warnings.append(phrase("Nobody answered {}, which {} names.", listed(absent), _YES))
        if codes := [answer for answer in no if re.fullmatch(r"-\d+|9+[789]|88+", answer)]:
            self.findings.warnings.append(
                f"The answer {listed(codes)} counts as no, but looks like a code for no answer. If it is one, add "
                + Option("missing", ",".join(codes))
            )
        self.findings.assumptions.append(f"These answers count as yes: {listed(yes)}. As no: {listed(no) or 'none'}.")
        return dict(meanings)

    def _unclear(self, position: int, index: int, answers: list[str]) -> InputError:
        numeric = all(answer.lstrip("-").isdecimal() for answer in answers)
        could_count = numeric and position in map(self.table.found.get, ("yes", "answer"))
        counts = " (counts need a 'no' column too)" if could_count else ""
        return self.table.error(
            "not-yes-or-no",
            "must be yes, no, 1, 0 or empty{counts}, and the answers are {answers}.",
            "Say which of them count as yes, as in {yes}; the rest then count as no. Declare any that mean no"
            " answer with {missing}.",
            at=self.table.place(index, position),
            counts=counts,
            answers=listed(answers),
            yes=Option("yes", "4,5") if numeric else Option("yes", typed="--yes ANSWER --yes ANSWER"),
            missing=Option("missing"),
        )

    def adoption(self) -> Floats:
        values = self.amounts("adoption", percent=True)
        self.table.reject("adoption", values > 1, "must be a share of the market, written as 0.25 or 25%")
        return values

    def labels(self, field: str) -> tuple[list[str], Ints]:
        """The distinct texts of a column, sorted, and which of them each row has."""
        text = self.table.strings(self.use(field))
        self.table.reject(field, np.array([not cell for cell in text]), f"must name the {field}")
        names = sorted(set(text))
        number = {name: index for index, name in enumerate(names)}
        return names, np.array([number[cell] for cell in text], dtype=np.intp)

    def respondents(self) -> Ints:
        """Each row's respondent, numbered from 0. After this `weight` and `count` have one entry a respondent."""
        if "respondent" not in self.table:
            return np.arange(len(self.table))
        unit = self.labels("respondent")[1]
        first = np.unique(unit, return_index=True)[1]
        for field, values in (("weight", self.weight), ("count", self.count)):
            if field in self.table:
                differs = np.abs(values - values[first][unit]) > 0
                self.table.reject(field, differs, "must be the same in all of a respondent's rows")
        self.weight, self.count = self.weight[first], self.count[first]
        return unit

    def one_row_each(self, advice: str = "") -> None:
        """Refuse a repeated respondent, who would otherwise pass for several people."""
        if "respondent" in self.table:
            text = self.table.text(self.use("respondent"))
            rule = phrase(
                "must appear only once{} (if these are different people, add {})", advice, no_column("respondent")
            )
            self.table.reject("respondent", repeats(text.tolist()) & (text != ""), rule)

    def keep(self, **causes: Flags) -> tuple[Flags, Study]:
        """The units that none of the causes applies to, and a study of them. Raises what is wrong with the cells."""
        self.table.check()
        keep, left_out = (self.weight > 0) & (self.count > 0), self.findings.left_out
        for cause, where in causes.items():
            left_out[cause] = left_out.get(cause, 0.0) + float(self.count[keep & where].sum())
            keep &= ~where
        return keep, Study(self.setting, self.weight[keep], self.count[keep])

    def skipped(self, count: int, kind: str = "empty answer") -> None:
        if count:
            self.findings.warnings.append(f"Skipped {count:,} {kind}(s); those respondents' other answers count.")

    def enough(self, study: Study) -> None:
        contradictory = self.findings.left_out["inconsistent"]
        if contradictory >= _ENOUGH and contradictory > _MOSTLY * (contradictory + study.count.sum()):
            raise self.error(
                f"{contradictory:,.0f} of {contradictory + study.count.sum():,.0f} respondents contradict themselves"
                f" when it is read from the columns {self.table.listed(sorted(self.used))}. Check that no two are"
                " swapped"
                + phrase("{}, that yes and no are not{}", see(Option("column")), see(_YES))
                + ", and that all are about one product."
            )
        if study.count.sum() < 2:
            dropped = "".join(f", {count:,.0f} {cause}" for cause, count in self.findings.left_out.items() if count)
            who = "only one respondent" if len(study.count) else "no respondent"
            raise self.error(
                f"it has {who} with a usable answer{dropped}. Nothing shows how customers differ: ask more people."
            )


def middles(bounds: Bounds) -> Floats:
    """The middle of each range, and the lower end of an open one."""
    return np.where(np.isinf(bounds.high), bounds.low, (bounds.low + bounds.high) / 2)


def repeats(keys: list[object]) -> Flags:
    """Which entries were seen before."""
    first: dict[object, int] = {}
    return np.array([first.setdefault(key, index) != index for index, key in enumerate(keys)], dtype=bool)
