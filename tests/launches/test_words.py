"""What a launch plan says, to a reader who knows no key or flag."""

import html
import re

import commands
import pytest
import tomli_w
from launches.problems import CONSOLE_MARKET, CONSOLES

import tierwise
from tierwise.api.found import answer_of
from tierwise.example import CATALOG, MARKET, SALES

PLAN = "phase,periods,name,price\n1,24,Lite,145\n1,,Pro,490\n2,,Lite,290\n2,,Pro,640\n"
pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")


def test_the_long_run_of_recurring_payments_is_what_evaluate_gives():
    today = tierwise.evaluate(SALES, MARKET).to_dict()
    plan = tierwise.launch(CATALOG, MARKET, plan=[{"products": today["products"]}], prices="given", time_limit=0)
    paying = sum(one["share"] for one in today["products"] if one["price"]) / today["network_size"]
    assert answer_of(plan).timeline.long_run == pytest.approx((today["revenue"], today["profit"], paying), rel=1e-6)
    assert f"of whom {paying:.1%} pay. Revenue is {today['revenue']:,.0f} USD per month" in " ".join(repr(plan).split())


def test_one_payment_gives_revenue_only_from_those_who_decide():
    market = {"size": 1000, "valuation": {"distribution": "uniform", "low": 0, "high": 10}}
    catalog, own = {"name": ["A"], "quality": [1], "cost": [1]}, [{"products": [{"name": "A", "price": 4}]}]
    plan = tierwise.launch(catalog, market, plan=own, paid="once", pace=0.25, time_limit=0)
    assert answer_of(plan).timeline.long_run == pytest.approx((1000 * 0.25 * 0.6 * 4, 1000 * 0.25 * 0.6 * 3, 1))


def test_it_fits_sixty_columns_and_its_page_names_no_key_or_flag(tmp_path):
    rows = zip(*CONSOLES.values(), strict=True)
    (tmp_path / "c.csv").write_text("\n".join(",".join(map(str, row)) for row in [CONSOLES, *rows]))
    (tmp_path / "m.toml").write_text(tomli_w.dumps(CONSOLE_MARKET))
    (tmp_path / "p.csv").write_text(PLAN)
    line = "launch c.csv --market m.toml --plan p.csv --max-products 1 --time-limit 0 --report r.html"
    shown = commands.run(tmp_path, *line.split(), env={"COLUMNS": "60"}).stdout
    assert "490.00" in shown
    assert max(map(len, shown.splitlines())) <= 60
    words = html.unescape(re.sub(r"<(script|style).*?</\1>", "", (tmp_path / "r.html").read_text(), flags=re.DOTALL))
    assert "At most 1 product." in words
    assert not re.findall(r"max_products|\(--[a-z]| --[a-z]", words)
