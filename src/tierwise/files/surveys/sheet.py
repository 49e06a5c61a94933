"""The columns of a survey, and the chores that all its layouts share."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from tierwise.arrays import Flags, Floats, Ints
from tierwise.errors import InputError
from tierwise.estimation.surveys.study import Findings, Setting, Study
from tierwise.tables.problems import listed
from tierwise.tables.read import Fields, Table

VAN_WESTENDORP = ("too_cheap", "cheap", "expensive", "too_expensive")
FIELDS = Fields(
    "the survey",
    {
        "wtp": ("willingness to pay", "stated wtp", "max wtp", "max price", "maximum price", "reservation price"),
        "low": ("lower", "lower bound", "wtp low"),
        "high": ("upper", "upper bound", "wtp high"),
        "price": ("bid", "entry price", "offered price", "price shown"),
        "yes": ("yeses", "buyers", "purchases", "conversions"),
        "no": ("noes", "refusals"),
        "asked": ("shown", "visitors", "total"),
        "answer": (
            "accept",
            "accepted",
            "response",
            "buy",
            "would buy",
            "bought",
            "purchased",
            "purchase",
            "converted",
        ),
        "too_cheap": (),
        "cheap": ("bargain", "good value"),
        "expensive": ("getting expensive",),
        "too_expensive": (),
        "adoption": ("network size", "adoption level", "adoption rate", "penetration", "market share"),
        "quality": ("entry quality",),
        "product": ("plan", "tier", "version"),
        "respondent": ("respondent id", "id", "customer", "customer id", "user", "user id", "participant", "name"),
        "weight": ("weights", "sample weight", "sampling weight", "survey weight"),
        "count": ("frequency",),
    },
    (
        ("wtp",),
        ("low", "high"),
        ("price", "yes"),
        ("price", "answer"),
        VAN_WESTENDORP,
        ("price", "adoption"),
        (),
    ),
    labels=("respondent", "product", "answer"),
)
NO_ANSWER = ("na", "n/a", "nan", "null", "dk", "don't know", "don’t know", "dont know", "refused", "?")


class Sheet:
    """A survey's table while it is read: which columns were used, and which respondents were left out."""

    def __init__(self, table: Table, setting: Setting) -> None:
        self.table, self.setting = table, setting
        self.findings = Findings()
        self.left_out: dict[str, float] = {"missing": 0.0, "inconsistent": 0.0}
        self.answer = "yes" if "yes" in table and not {"answer", "no", "asked"} & set(table.found) else "answer"
        """The field that holds one yes or no in each row."""
        self._used: set[int] = set()
        self.weight, self.count = self._factor("weight"), self._factor("count")

    def _factor(self, field: str) -> Floats:
        return self.amounts(field, empty=False) if field in self.table else np.ones(len(self.table))

    def use(self, column: str | int) -> str | int:
        self._used.add(self.table.found[column] if isinstance(column, str) else column)
        return column

    def unused(self) -> list[str]:
        return [header for position, header in enumerate(self.table.headers) if position not in self._used]

    def error(self, text: str) -> InputError:
        return InputError(f"{self.table.source}: {text}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Name the survey in an error from the estimation, which knows no files."""
        try:
            yield
        except InputError as error:
            raise self.error(str(error)) from None

    def amounts(
        self, column: str | int, *, empty: bool = True, blank: tuple[str, ...] = (), percent: bool = False
    ) -> Floats:
        """Numbers of 0 or more. With `empty`, NaN where there is no answer, or one of the words in `blank`."""
        values = self.table.numbers(self.use(column), empty=empty, blank=(*NO_ANSWER, *blank), percent=percent)
        values = np.where(np.isfinite(values), values, np.nan)
        advice = " (leave the cell empty for no answer)" if empty else ""
        self.table.reject(column, values < 0, f"must be 0 or more{advice}")
        self.table.reject(column, (values > 1e15) | ((values > 0) & (values < 1e-15)), "must be from 1e-15 to 1e15")
        return values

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
            self.table.reject("respondent", repeats(text.tolist()) & (text != ""), f"must appear only once{advice}")

    def keep(self, **causes: Flags) -> tuple[Flags, Study]:
        """The units that none of the causes applies to, and a study of them. Raises what is wrong with the cells."""
        self.table.check()
        keep = (self.weight > 0) & (self.count > 0)
        for cause, where in causes.items():
            self.left_out[cause] = self.left_out.get(cause, 0.0) + float(self.count[keep & where].sum())
            keep &= ~where
        return keep, Study(self.setting, self.weight[keep], self.count[keep])

    def enough(self, study: Study) -> Study:
        if study.count.sum() < 2:
            dropped = "".join(f", {count:,.0f} {cause}" for cause, count in self.left_out.items() if count)
            who = "only one respondent" if len(study.count) else "no respondent"
            raise self.error(
                f"it has {who} with a usable answer{dropped}. Nothing shows how customers differ: ask more people."
            )
        return study

    def refuse_varying(self, field: str, advice: str) -> None:
        if field in self.table:
            values = dict.fromkeys(self.table.text(self.use(field)))
            if len(values) > 1:
                raise self.error(f"the {field} changes from row to row ({listed(values, 4)}). {advice}")


def repeats(keys: list[object]) -> Flags:
    """Which entries were seen before."""
    first: dict[object, int] = {}
    return np.array([first.setdefault(key, index) != index for index, key in enumerate(keys)], dtype=bool)
