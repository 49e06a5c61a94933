"""`tierwise advise`, and the files that it writes."""

import csv
import json

import pytest
from advice.books import FREEMIUM, KNOWN, advised, prices

import tierwise
from tierwise.core.progress import watching

ADVISE = ("advise", "books.json", "--market", "known.json")


@pytest.fixture(autouse=True)
def inputs(tmp_path):
    (tmp_path / "books.json").write_text(json.dumps(FREEMIUM))
    (tmp_path / "known.json").write_text(json.dumps(KNOWN))


def test_the_json_is_that_of_python(command):
    done = command(*ADVISE, "--elasticity", "0.4:0.9", "--allow-drop", "--churn", "3%", "--json")
    expected = advised(elasticity=(0.4, 0.9), allow_drop=True, churn=0.03)
    assert prices(json.loads(done.stdout)) == prices(expected)
    assert json.loads(done.stdout)["first_year"]["gain"] == pytest.approx(expected["first_year"]["gain"], rel=0.02)


def test_the_tests_sheet_comes_back_as_its_results(command, tmp_path):
    assert command(*ADVISE, "--out-test", "test.csv").returncode == 0
    assert "row 2, column 'customers'" in command(*ADVISE, "--test", "test.csv").stderr
    rows = list(csv.DictReader((tmp_path / "test.csv").read_text("utf-8-sig").splitlines()))
    with open(tmp_path / "test.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        counts = (7000, 520, 90, 7050, 470, 82)
        writer.writerows(row | {"visitors": 40000, "customers": n} for row, n in zip(rows, counts, strict=True))
    printed = command(*ADVISE, "--test", "test.csv").stdout
    assert printed.startswith("In the light of the test")
    assert "Raise Studio from 12.00 to" in printed


@pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
def test_saved_advice_can_be_rolled_out(command, tmp_path, ending):
    assert command(*ADVISE, "--elasticity", "0.5", "--out", f"advice.{ending}").returncode == 0
    found = tierwise.calibrate(FREEMIUM, KNOWN, 0.5)
    saved, typed = (
        tierwise.rollout(proposed, found.market, current=found.catalog, grace=0).to_dict()["timeline"]
        for proposed in (
            tmp_path / f"advice.{ending}",
            {"name": FREEMIUM["name"], "price": [*prices(advised(elasticity=0.5)).values()]},
        )
    )
    assert saved == typed


def test_the_first_year_is_twelve_long_runs_where_everyone_is_new_at_once():
    advice = advised(known=KNOWN | {"network": None}, churn=1)
    assert advice["first_year"]["gain"]["expected"] == pytest.approx(12 * advice["gain"]["expected"], rel=0.1)
    assert advised()["first_year"] is None


def test_the_report_has_the_chart_and_the_assumptions_and_no_flag():
    books = FREEMIUM | {"name": ["<b>Solo</b>", "Studio", "Agency"]}
    page = tierwise.advise(books, KNOWN, 0.9, churn=0.03).to_html()
    body = page[page.index("<section>") : page.rindex("</section>")]
    for words in ("data-figure=", "What was assumed", "You guessed 0.9", "&lt;b&gt;Solo", "The first year gains"):
        assert words in body
    assert not any(words in body for words in ("<b>Solo", " --", "`tierwise"))


def test_a_run_shows_its_stages_and_stops_on_ctrl_c():
    stages = []

    def watcher(stage, done):
        stages.append(stage)
        if stage == "Valuing a price test":
            raise KeyboardInterrupt

    with watching(watcher), pytest.raises(KeyboardInterrupt):
        advised()
    assert {"Fitting markets to your books", "Trying price lists"} < set(stages)


@pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
def test_advice_on_list_prices_is_rolled_out_at_what_customers_pay(command, tmp_path):
    rows = ["Basic,10,month,active"] * 300 + ["Basic,96,year,active"] * 300 + ["Pro,30,month,active"] * 80
    (tmp_path / "export.csv").write_text("\n".join(["plan,amount,interval,status", *rows]))
    advise = ("advise", "export.csv", "--market", "known.json", "--cost", "1", "--elasticity", "0.3")
    assert command(*advise, "--max-change", "0.1", "--out", "advice.csv").returncode == 0
    assert "Basic,11," in (tmp_path / "advice.csv").read_text()
    found = tierwise.calibrate(tmp_path / "export.csv", KNOWN, 0.3, cost=1)
    saved, typed = (
        tierwise.rollout(proposed, found.market, current=found.catalog, grace=0).to_dict()["timeline"][-1]["revenue"]
        for proposed in (tmp_path / "advice.csv", {"name": ["Basic", "Pro"], "price": [9.9, 33]})
    )
    assert saved == pytest.approx(typed)
