"""Say why a table was not recognised, and what would settle it."""

from collections.abc import Iterable

from tierwise.core.messages import Aside, Command, Option, joined, phrase
from tierwise.errors import InputError
from tierwise.surveys.estimation.study import LAYOUTS
from tierwise.surveys.reading.fields import VAN_WESTENDORP, refusal
from tierwise.surveys.reading.recognition import wording
from tierwise.surveys.reading.recognition.candidates import Candidate
from tierwise.surveys.reading.recognition.columns import USUAL_SCALE, Column
from tierwise.surveys.reading.recognition.roles import CHOICES, Roles

_LISTED = 12
_LARGER = ("double-bounded", "van-westendorp")
"""The layouts whose columns can include all of another's."""
_OTHERS = Aside("""
The layouts, for --layout, and their columns, for --column NAME=HEADER:
  stated           wtp
  intervals        low, high
  counts           price, yes, no
  answers          price, answer (and respondent)
  gabor-granger    a column of yes and no for each price, headed like $10
  double-bounded   bid1, bid2, answer1, answer2
  van-westendorp   expensive, too_expensive (and too_cheap, cheap)
  products         a column of amounts for each product
  adoption         adoption, wtp (and respondent)
  history          price, adoption (and quality)
  choices          respondent, task, chosen, price, and a column for each attribute
  part-worths      a column of utilities for each level, with price and none
  respondents      a column of amounts for each feature or product""")


def no_layout(roles: Roles, readings: list[Candidate], against_products: str | None) -> InputError:
    nearest = _nearest(roles, readings)
    first = "its columns are not those of a survey that can be recognised."
    if "quality" in roles.named and any(column.words == "cost" for column in roles.columns):
        use = Aside(", which is for {}, or for {}", Command("solve"), Option("catalog"), otherwise=", not a survey")
        return refusal(roles.table, f"{first} It looks like a catalog" + use + ".")
    if against_products:
        first += phrase(
            " They are not taken for products, since {} ({} overrules that, and {} takes them for features).",
            against_products,
            Option("layout", "products"),
            Option("layout", "respondents"),
        )
    subject = f"The nearest layout, {nearest.layout} ({LAYOUTS[nearest.layout]}),"
    fix = lacks(roles, nearest, subject) if nearest.lacking else _several(roles, "wtp", roles["wtp"])
    others = "" if nearest.fields else _OTHERS
    return refusal(roles.table, first + " " + fix + others)


def _nearest(roles: Roles, readings: list[Candidate]) -> Candidate:
    by_name = {one.layout: one for one in readings}
    if not by_name["stated"].lacking:
        return by_name["stated"]
    begun = [one for one in readings if len(one.lacking) == 1 and 0 < len(one.fields) >= len(one.positions)]
    # With nothing like an answer beside it, "Amount" is more likely what people would pay than a price put to them.
    answered = any(one.holds_yes_no or one.words in ("n", "y") for one in roles.questions) or "price" in roles.named
    begun = [one for one in begun if answered or list(one.fields) != ["price"]]
    if begun:
        return min(begun, key=lambda one: (-len(one.fields), len(one.lacking)))
    if roles.offer:
        return by_name["answers"]
    rising = sorted(roles.amounts, key=lambda column: column.median)
    are_four = len(rising) == len(VAN_WESTENDORP) and not any(one.looks_like_a_scale(USUAL_SCALE) for one in rising)
    if roles.four_prices or are_four:
        return by_name["van-westendorp"]
    if sum(column.holds_choices for column in roles.questions) > 2 and all(one.holds_choices for one in rising):
        return by_name["gabor-granger"]
    if len(rising) == 1 and any(column.holds_yes_no for column in roles.questions):
        return by_name["stated" if len(rising[0].answers) > len(roles.table) / 3 > 2 else "answers"]
    return by_name["stated"]


def lacks(roles: Roles, candidate: Candidate, subject: str) -> str:
    """What a layout lacks, the flags that would supply it, and the columns, the likeliest first."""
    if candidate.layout == "gabor-granger":
        return (
            subject
            + " lacks a price in the header of each column of answers. Write it there, as in $10 or price_10."
            + numbered(roles, sorted(roles.columns, key=lambda one: one.is_aside or not one.holds_choices))
        )
    spare = [column for column in roles.columns if column.position not in candidate.positions]
    by_cells = dict(zip(("price", "answer"), roles.offer or (), strict=False))
    by_cells |= zip(VAN_WESTENDORP, roles.four_prices, strict=False)
    flags: list[str] = []
    likely: list[Column] = []
    for name in reversed(candidate.lacking):
        ranked = _likely(name, [column for column in spare if column in roles.free and column not in likely[:1]])
        ranked.sort(key=lambda column: column is not by_cells.get(name))
        flags.insert(0, roles.table.flag(name, ranked[0].position) if ranked else Option("column", f"{name}=HEADER"))
        likely = ranked + likely
    names = " and ".join(f"'{name}'" for name in candidate.lacking)
    plural = "s" if len(flags) > 1 else ""
    text = phrase("{} lacks the column{} {}. Name yours, as in {}", subject, plural, names, joined(" ", flags))
    if candidate.layout == "van-westendorp" and roles.four_prices:
        text += phrase(", or let their sizes tell with {}", Option("layout", candidate.layout))
    if candidate.layout == "counts" and likely and likely[0].words == "n":
        asked = roles.table.flag("asked", likely[0].position)
        text += phrase(" if it counts those who refused, or {} if all who were asked", asked)
    return text + numbered(roles, [*likely, *sorted(roles.columns, key=lambda column: column.is_aside)])


def _likely(name: str, columns: list[Column]) -> list[Column]:
    """The columns whose cells suit a field, the likeliest first."""
    columns = [column for column in columns if not column.is_aside]
    if name in CHOICES or name == "pair":
        suited = [column for column in columns if column.holds_choices]
        return sorted(suited, key=lambda one: (not wording.is_about_buying(one.words), not one.holds_yes_no))
    suited = [column for column in columns if column.holds_money]
    return sorted(
        suited,
        key=lambda one: (
            not wording.is_about_money(one.words),
            one.looks_like_a_scale(USUAL_SCALE),
            -one.median if name in VAN_WESTENDORP else 0,
        ),
    )


def numbered(roles: Roles, columns: Iterable[Column]) -> str:
    distinct = list(dict.fromkeys(columns))
    more = f", and {len(distinct) - _LISTED:,} more" if len(distinct) > _LISTED else ""
    return Aside("\nIts columns by number, the likeliest first: {}{}.", _with_numbers(roles, distinct), more)


def _with_numbers(roles: Roles, columns: list[Column]) -> str:
    table = roles.table
    return ", ".join(f"{table.number(one.position)} {table.listed([one.position])}" for one in columns[:_LISTED])


def require_one_column_each(roles: Roles, candidate: Candidate) -> None:
    lines = [_several(roles, name, columns) for name, columns in candidate.fields.items() if len(columns) > 1]
    if lines:
        raise InputError(joined("\n", (f"{roles.table.source}: " + line for line in lines)))


def _several(roles: Roles, name: str, columns: list[Column]) -> str:
    flag = roles.table.flag(name, columns[0].position)
    return f"Several columns could be '{name}': {_with_numbers(roles, columns)}. Choose one, as in " + flag


def several_kinds(roles: Roles, fitting: list[Candidate]) -> InputError:
    kinds = " and also ".join(f"{one.layout} ({roles.table.listed(sorted(one.positions), 4)})" for one in fitting)
    flags = joined(" or ", (Option("layout", one.layout) for one in fitting))
    return refusal(roles.table, f"it has the columns of more than one kind of survey: {kinds}. Choose " + flags)


def also_fits(roles: Roles, other: Candidate) -> str:
    return (
        f"{roles.table.source}: the columns {roles.table.listed(sorted(other.positions), 4)} hold another kind of"
        " survey, which is not used. To fit that instead, add " + Option("layout", other.layout)
    )


def refuse_half_a_survey(roles: Roles, chosen: Candidate, readings: list[Candidate]) -> None:
    """Raise if the columns are only a part of a larger survey, whose last column was not recognised."""
    for whole in readings:
        if len(whole.lacking) == 1 and chosen.positions < whole.positions and whole.layout in _LARGER:
            needs = lacks(roles, whole, f"It looks like a {whole.layout} survey, but")
            raise refusal(roles.table, needs + "\nTo use only a part of it, add " + Option("layout", chosen.layout))


def refuse_scales(roles: Roles, candidate: Candidate) -> None:
    """A platform can export the number of the chosen option, from 1, in place of its amount."""
    columns = [column for name, at in candidate.fields.items() if name in ("wtp", *VAN_WESTENDORP) for column in at]
    if columns and all(column.looks_like_a_scale(USUAL_SCALE) for column in columns):
        layout = "products" if len(candidate.fields.get("wtp", ())) > 1 else candidate.layout
        raise refusal(
            roles.table,
            f"column {roles.table.listed([columns[0].position])} holds only whole numbers up to"
            f" {USUAL_SCALE}, which may be the points of a scale or the numbers of options. Export the answers as text;"
            " or, if they are money, add " + Option("layout", layout),
        )
