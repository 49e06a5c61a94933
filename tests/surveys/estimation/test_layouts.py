"""How each layout is read, what is left out, and what is refused."""

import json

import numpy as np
import pandas as pd
import polars as pl
import pytest
from surveys.estimation import simulate

import tierwise
from tierwise import InputError

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
AMOUNTS = [4, 7, 9, 12, 15, 22, 30, 11]


@pytest.fixture
def fit(tmp_path):
    """Fits CSV text whose rows are separated by bars."""

    def run(text, distribution="lognormal", **keywords):
        (tmp_path / "survey.csv").write_text(text.replace("|", "\n") + "\n")
        found = tierwise.fit(tmp_path / "survey.csv", distribution, **keywords).to_dict()
        return json.loads(json.dumps(found, allow_nan=False))

    return run


def same(first, second):
    assert first["parameters"] == pytest.approx(second["parameters"], rel=1e-5)
    assert first["log_likelihood"] == pytest.approx(second["log_likelihood"])


def noted(found, words):
    return any(words in note for note in found["notes"])


def test_counts_rows_and_intervals_agree(fit):
    counts = fit("price,yes,no|10,3,1|20,1,2")
    same(counts, fit("Bid,Accepted|10,yes|10,Y|10,1|10,no|20,TRUE|20,0|20,n"))
    same(counts, fit("low,high,count|10,,3|,10,1|20,inf,1|0,20,2"))
    same(counts, fit("price,purchases,visitors|10,3,4|20,1,3"))
    same(counts, fit("price,yes|10,1|10,1|10,1|10,0|20,1|20,0|20,0"))
    assert counts["respondents"] == 7


def test_one_respondents_answers_make_one_interval(fit):
    found = fit(
        "respondent,price,answer|a,10,yes|b,10,no|a,20,yes|a,40,no|b,5,yes|c,20,yes|c,40,yes|d,20,no|d,10,"
        "|e,10,no|e,20,yes|f,10,NA"
    )
    same(found, fit("low,high|20,40|5,10|40,|0,20"))
    assert found["left_out"] == {"missing": 1, "inconsistent": 1}
    assert noted(found, "1 of 6 respondents whose answers contradict")
    assert noted(found, "Skipped 1 empty answer")


def test_van_westendorp(fit):
    found = fit(
        "Too cheap,Bargain,Expensive,Too expensive|2,5,10,15|4,9,20,30|,3,6,8|3,6,12,12|9,5,10,15|2,5,20,15|2,5,10,"
    )
    same(found, fit("low,high|10,15|20,30|6,8|12,12"))
    assert found["left_out"] == {"missing": 1, "inconsistent": 2}


def test_a_weight_counts_like_repeated_rows_but_adds_no_certainty(fit):
    same(fit("wtp,weight|5,2|9,1|14,3|99,0"), fit("wtp|5|5|9|14|14|14"))
    light, heavy = (tierwise.fit({"wtp": AMOUNTS, "weight": [one] * 8}, bootstrap=40).to_dict() for one in (1, 5000))
    assert [one["aic"] for one in heavy["ranking"]] == pytest.approx([one["aic"] for one in light["ranking"]])
    for key, ends in light["intervals"].items():
        assert heavy["intervals"][key] == pytest.approx(ends, rel=1e-4)


@pytest.mark.parametrize("layout", simulate.LAYOUTS)
def test_every_layout_takes_weights(layout):
    """A second survey of weight 0 changes nothing."""
    case, other = (layout(np.random.default_rng(seed), 200) for seed in (0, 1))
    first, second = pd.DataFrame({"weight": 1.0} | case.survey), pd.DataFrame(other.survey).assign(weight=0.0)
    if "respondent" in second:
        second["respondent"] += 1000
    both = simulate.fit(case._replace(survey=pd.concat([first, second], ignore_index=True)))
    assert both.to_dict()["parameters"] == pytest.approx(simulate.fit(case).to_dict()["parameters"])


def test_quality_divides_the_valuations_and_leaves_the_rest():
    one, four = (tierwise.fit({"wtp": AMOUNTS}, "lognormal", quality).to_dict() for quality in (1, 4))
    assert one["valuation"]["median"] == pytest.approx(np.exp(np.log(AMOUNTS).mean()))
    assert four["valuation"]["median"] == pytest.approx(one["valuation"]["median"] / 4)
    assert four["log_likelihood"] == pytest.approx(one["log_likelihood"])
    assert four["ranking"][0]["best_price"] == pytest.approx(one["ranking"][0]["best_price"], rel=1e-4)


def test_zeros_become_a_segment_and_gaps_are_counted(fit):
    found = fit("wtp|0|5||10|don't know|20|0|NA|40")
    nothing, rest = found["valuation"]["segments"]
    assert nothing == {"weight": pytest.approx(1 / 3), "distribution": "discrete", "values": [0]}
    assert rest["median"] == pytest.approx(200**0.5)
    assert found["left_out"]["missing"] == 3
    for source in ({"wtp": [None, *AMOUNTS, np.nan]}, pd.DataFrame({"wtp": [None, *AMOUNTS, np.nan]})):
        assert tierwise.fit(source).to_dict()["left_out"]["missing"] == 2


def test_refusing_a_free_product_is_a_zero(fit):
    found = fit("price,yes,no|0,80,20|10,60,40|20,20,80")
    assert found["parameters"]["zero_share"] == pytest.approx(0.2, abs=1e-4)
    assert [at["fitted"] for at in found["demand"]] == pytest.approx([0.6, 0.2], abs=1e-4)


def test_frames_rows_and_their_order_agree():
    survey = simulate.intervals(np.random.default_rng(0), 100).survey
    frame, expected = pd.DataFrame(survey), tierwise.fit(survey, bootstrap=40).to_dict()
    for source in (frame[::-1], frame.fillna(np.inf), pl.DataFrame(survey), frame.to_dict("records")):
        assert tierwise.fit(source, bootstrap=40).to_dict() == expected


def test_a_product_table_with_gaps_gives_exact_qualities(fit):
    wide = fit("id,Age,Pro,Basic,Team|1,30,30,10,20|2,41,,4,8|3,52,21,,14|4,23,0,0,0|5,34,,,", quality=2)
    assert wide["qualities"] == pytest.approx({"Basic": 2, "Team": 4, "Pro": 6})
    assert (wide["explained"], wide["agreement"], wide["left_out"]["missing"]) == (pytest.approx(1), 1, 1)
    same(wide, fit("wtp|10|4|7|0", quality=2) | {"parameters": wide["parameters"]})
    rows = "1,Pro,30|1,Basic,10|1,Team,20|2,Basic,4|2,Team,8|3,Pro,21|3,Team,14|4,Pro,0"
    same(wide, fit(f"respondent,product,wtp|{rows}", quality=2))
    assert "Columns not used: 'Age'." in wide["assumptions"]


def test_disagreement_about_the_better_product_is_a_warning():
    random = np.random.default_rng(0)
    worth, fan = simulate.worths(random, 300), np.arange(300) % 3 == 0
    with pytest.warns(UserWarning, match=r"disagree .* 33% would pay clearly more for 'Mac'.* does not apply"):
        found = tierwise.fit({"Mac": worth * np.where(fan, 2, 1), "PC": worth * np.where(fan, 1, 2)}).to_dict()
    assert found["agreement"] == pytest.approx(2 / 3)
    assert found["explained"] < 0.9


@pytest.mark.parametrize(
    ("text", "family", "words"),
    [
        ("price,yes,no|10,70,30|20,62,38|40,55,45", "lognormal", "beyond the prices that the survey asked about"),
        ("price,yes,no|10,70,30|20,62,38|40,55,45", "discrete", "is the highest that the survey asked about (40)"),
        ("price,yes,no|10,20,80|20,3,97|40,0,100", "lognormal", "below the prices that the survey asked about"),
        ("wtp,count|9,100|10,100|11,100|48,100|50,100|52,100", "lognormal", "does not follow the answers well"),
        ("wtp,count|9,20|15,30|20,10|9999,2", "lognormal", "from 9,999 up"),
        ("wtp|1|2|3|50|0.1|0.2|19", "normal", "too skewed for a normal"),
        ("wtp|5|9|12", "gamma", "only 3 respondents"),
        ("price,yes,no|5,78,22|100,3,97", None, "Several families fit about equally well"),
    ],
)
def test_warnings(fit, text, family, words):
    assert noted(fit(text, family), words)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("price,yes,no|10,5,0|20,7,0", "all the answers are yes"),
        ("price,answer|10,no|20,no", "all the answers are no"),
        ("price,yes,no|10,30,20", r"only one price was asked \(10\)"),
        ("wtp|12", "only one respondent"),
        ("respondent,price,answer|a,5,yes|a,9,no", "only one respondent"),
        ("wtp|12|12|0", r"the same amount \(12\)"),
        ("wtp|0|0", "nobody would pay"),
        ("wtp", "no rows"),
        ("price,yes,no|10,9,0|20,0,9", "turn from yes to no between 10 and 20"),
        ("price,yes,no|10,9,0|20,4,5|30,0,9", "turn from yes to no at 20"),
        ("price,yes,no|10,3,7|20,7,3", "does not fall as the price rises"),
        ("price,yes,no|10,501,499|20,500,500", "does not fall as the price rises"),
        ("price,yes,no|10,0.7,0.3|20,0.4,0.6", "are shares"),
        ("price,yes|10,7|20,3", "counts need a 'no' column"),
        ("wtp|5|-99|8", "row 3, column .*wtp.*must be 0 or more"),
        ("wtp|5|lots|8", "row 3, column .*wtp.*must be a number"),
        ("low,high|5,9|9,5", "row 3, column .*high.*below 'low'"),
        ("price,answer|5,yes|9,maybe", "row 3, column .*answer.*must be yes, no"),
        ("id,wtp|a,5|b,6|a,9", "row 4, column .*id.*only once"),
        ("id,price,answer,weight|a,5,yes,1|a,9,no,2|b,5,no,1", "row 3, column .*weight.*the same"),
        ("wtp,low,high|5,4,6|9,8,10", "more than one kind"),
        ("Low,Mid,High|5,6,8|9,12,15", "three products"),
        ("wtp,quality|5,1|9,2", "quality changes"),
        ("wtp,quality|5,3|9,3", "Give --quality 3"),
        ("product,price,answer|A,5,yes|B,9,no", "one product at a time"),
        ("name,quality,cost|A,1,2|B,2,3", "not those of a survey"),
        ("bid1,answer1,bid2|5,1,10|10,0,5", "lacks the column 'answer2'"),
        ("id,at 10%,at 50%|a,5,7|b,8,11", "not those of a survey"),
        ("offer,took|5,1|9,0|7,1", "only 0 and 1"),
        ("A,B|5,0|9,0", "nobody would pay anything for 'B'"),
        ("A,B|5,|,9|4,|,7", "no respondent links"),
    ],
)
def test_refusals_name_the_file_and_the_cause(fit, text, words):
    with pytest.raises(InputError, match=rf"survey\.csv.*{words}"):
        fit(text)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"distribution": "lognorm"}, "Did you mean 'lognormal'"),
        ({"quality": 0}, "quality"),
        ({"quality": float("nan")}, "quality"),
        ({"bootstrap": 5}, "bootstrap"),
        ({"bootstrap": 50, "seed": -1}, "seed"),
    ],
)
def test_bad_keywords(keywords, words):
    with pytest.raises(InputError, match=words):
        tierwise.fit({"wtp": AMOUNTS}, **keywords)


@pytest.mark.seeds(36)
def test_a_tiny_survey_gives_a_usable_market_or_a_message(seed):
    random = np.random.default_rng(seed)
    size = int(random.integers(2, 9))
    low = random.choice([0, 0, 1, 2, 5, 100.0], size)
    survey = {
        "low": low,
        "high": low + random.choice([0, 1, 3, np.inf], size),
        "weight": random.choice([0.01, 1, 7], size),
    }
    family = random.choice(["", "", "discrete", "uniform", "normal", "gamma", "weibull", "lognormal"]) or None
    try:
        fitted = tierwise.fit(survey, family, bootstrap=40 * (seed % 8 == 0), workers=1)
    except InputError:
        return
    json.dumps(fitted.to_dict(), allow_nan=False)
    assert fitted.log_likelihood > -1e5
    assert 0 <= tierwise.evaluate({"quality": [1], "cost": [0], "price": [2]}, fitted.market).network_size <= 1
    assert "respondents" in str(fitted)
