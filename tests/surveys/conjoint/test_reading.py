"""However choices are coded, they are the same study: one logit for all then has the same likelihood."""

import numpy as np
import pytest
from surveys.conjoint.studies import PRICES, SUPPORT, study

import tierwise
from tierwise import InputError
from tierwise.surveys.conjoint.choices import read_choices
from tierwise.surveys.conjoint.design import check_design, tasks_of, with_curves
from tierwise.surveys.conjoint.fit import conjoint_layout
from tierwise.surveys.conjoint.logit import pooled_logit
from tierwise.surveys.conjoint.study import FIELDS
from tierwise.surveys.estimation.study import Findings
from tierwise.surveys.reading.fields import SurveyOptions
from tierwise.tables.options import ReadOptions
from tierwise.tables.read import read_table

ROWS = study().rows
IS_NONE = ROWS.alt == 4
PLANS = ROWS[~IS_NONE]
PICK = (ROWS.alt * ROWS.chosen).groupby([ROWS.id, ROWS.task]).transform("sum")


def read(rows, **told):
    findings = Findings("s.csv", "choices")
    return read_choices(read_table(rows, FIELDS), findings, SurveyOptions(**told)), findings


def likelihood(rows, **told):
    return pooled_logit(tasks_of(read(rows, **told)[0])).log_likelihood


def dummies(levels, omitted=None):
    coded = {level: (ROWS.support == level) - 1 * (ROWS.support == omitted) for level in levels}
    return ROWS.drop(columns="support").assign(**coded)


def blanked(rows, *columns):
    return rows.assign(**{name: rows[name].astype(object).mask(IS_NONE) for name in columns})


CODINGS = {
    "all dummies": dummies(SUPPORT),
    "an omitted level": dummies(SUPPORT[1:]),
    "effects codes": dummies(SUPPORT[1:], "email").assign(sso=(2 * ROWS.sso - 1) * ~IS_NONE),
    "level codes": ROWS.assign(support=ROWS.support.map({"": 0, "email": 1, "chat": 2, "phone": 3})),
    "yes and no": ROWS.assign(sso=ROWS.sso.map({1: "Yes", 0: "No"}), chosen=ROWS.chosen.astype(bool)),
    "ticks": ROWS.assign(sso=ROWS.sso.map({1: "x", 0: ""}), chosen=ROWS.chosen.map({1: "x", 0: ""})),
    "untidy words": ROWS.assign(
        support=ROWS.support.mask(ROWS.id == 2, ROWS.support.str.upper().replace("CHAT", "chat."))
    ),
    "money": ROWS.assign(price=ROWS.price.map("${:.2f}".format)),
    "an empty none": blanked(ROWS, "sso", "seats", "price"),
    "none in words": blanked(ROWS, "sso", "seats", "price").assign(support=ROWS.support.replace("", "None of these")),
    "none as NA": blanked(ROWS, "sso", "seats", "price", "support").fillna("NA"),
    "none flagged": ROWS.assign(no_choice=IS_NONE, seats=ROWS.seats.mask(IS_NONE, 5)),
    "none as a flag on the task": PLANS.assign(none=PICK == 4),
    "none as no mark": PLANS,
    "the number chosen": ROWS.assign(chosen=PICK),
    "the number chosen, with no row for none": PLANS.assign(chosen=PICK),
    "the number in the first row": ROWS.assign(chosen=PICK * (ROWS.alt == 1)),
    "tasks numbered throughout": ROWS.drop(columns=["task", "alt"]).assign(Runde=np.arange(len(ROWS)) // 4),
    "no column of tasks": ROWS.drop(columns="task"),
    "other headers": ROWS.set_axis(["sys_RespNum", "QES", "Concept", "Response", *ROWS.columns[4:]], axis=1),
    "shuffled": ROWS.sample(frac=1, random_state=0).assign(id=lambda rows: "R_" + rows.id.astype(str)),
    "other columns": ROWS.assign(age=ROWS.id % 40, seconds=ROWS.task * 3, profileID=np.arange(len(ROWS)) % 37),
}


@pytest.fixture(scope="module")
def plain_likelihood():
    return likelihood(ROWS)


@pytest.mark.parametrize("coding", CODINGS)
def test_every_coding_is_the_same_study(coding, plain_likelihood):
    assert conjoint_layout(CODINGS[coding], ReadOptions()) == "choices"
    choices, _ = read(CODINGS[coding])
    assert pooled_logit(tasks_of(choices)).log_likelihood == pytest.approx(plain_likelihood, abs=1e-3)
    assert sorted(len(one.attribute.columns) for one in choices.attributes) == [1, 1, 3]


def test_the_pooled_logit_is_scipys():
    from scipy.optimize import minimize
    from scipy.special import log_softmax

    design = np.column_stack([~IS_NONE, ROWS.sso, ROWS.support == "chat", ROWS.support == "phone", ROWS.seats / 10])
    design = np.column_stack([design, ROWS.price / 10]).reshape(-1, 4, 6)
    best = minimize(lambda b: -log_softmax(design @ b, axis=1).ravel() @ ROWS.chosen.to_numpy(), np.zeros(6))
    assert likelihood(ROWS) == pytest.approx(-best.fun, abs=1e-3)


def test_numbered_prices_need_their_amounts():
    rows = ROWS.assign(price=ROWS.price // 10)
    with pytest.raises(InputError, match=r"Give the 5 prices .* --price-levels"):
        tierwise.fit(rows)
    assert np.array_equal(read(rows, price_levels=PRICES)[0].price, PLANS.price)


def test_skipped_tasks_are_left_out_and_are_no_refusals():
    skipped = (ROWS.task == 3) & (ROWS.id < 30)
    rows = ROWS.assign(chosen=ROWS.chosen.mask(skipped))
    assert likelihood(rows[~IS_NONE]) == pytest.approx(likelihood(ROWS[~skipped]))
    assert read(rows)[1].warnings == ["Left out 29 of 480 tasks, with no choice made."]


def test_a_products_weight_is_an_attribute_and_a_persons_is_not():
    choices, _ = read(ROWS.rename(columns={"seats": "weight"}))
    assert "weight" in [one.attribute.name for one in choices.attributes]
    assert read(ROWS.assign(weight=ROWS.id / 10))[0].weight[:2].tolist() == [0.1, 0.2]


def test_an_amount_gets_levels_only_where_its_worth_bends():
    def columns(rows):
        return with_curves(*read(rows)).attributes[-1].attribute.columns

    rows = study(150, 12).rows
    assert columns(rows) == ("seats",)
    assert columns(rows.assign(seats=rows.seats.replace({5: 1, 25: 11, 10: 1000}))) == (
        "seats: 1",
        "seats: 11",
        "seats: 1000",
    )


def test_attributes_that_changed_together_are_named():
    choices, findings = read(ROWS.assign(audit=ROWS.sso))
    check_design(choices, findings)
    assert "cannot be told from another: 'sso', 'audit'" in findings.warnings[0]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (PLANS[PICK[~IS_NONE] < 4], r"no “none”.* --share 0\.2"),
        (ROWS.assign(log_price=ROWS.price * 2), "the price cannot be told from 'log_price'"),
        (ROWS.assign(price=(60 - ROWS.price) * ~IS_NONE), "dearer options were not clearly chosen less often"),
        (ROWS.assign(price=20 * ~IS_NONE), "every option has the same price"),
        (ROWS.rename(columns={"price": "Betrag"}), "--column price=HEADER"),
        (ROWS.assign(chosen=ROWS.chosen.mask(ROWS.index < 2, 1)), "row 1, column 'chosen': must mark one option"),
        (ROWS.assign(seats=ROWS.seats.astype(object).mask(ROWS.index == 5, "many")), "row 6, column 'seats'"),
        (ROWS.assign(sso=ROWS.sso.astype(object).mask(ROWS.index == 5, "?!")), "row 6, column 'sso'"),
        (ROWS.assign(price=ROWS.price.mask(ROWS.index == 5)), "row 6, column 'price'"),
        (ROWS.assign(support=ROWS.support.mask(ROWS.index == 5, "emial")), "row 6, .* one of the levels"),
        (ROWS.assign(sso=ROWS.sso.mask(ROWS.index == 5, 99)), "row 6, .* one of the levels"),
        (ROWS.assign(weight=0), "above 0 for somebody"),
        (ROWS[ROWS.id < 5], "at least 10 people"),
        (
            ROWS.assign(**{f"x{n}": np.random.default_rng(n).integers(1, 30, len(ROWS)) for n in range(3)}),
            "limits",
        ),
    ],
)
def test_a_study_that_cannot_give_prices_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        tierwise.fit(rows)
