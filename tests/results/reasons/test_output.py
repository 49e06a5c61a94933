"""The reasons on the command line, the charts and the report."""

import json

import markets
import pytest
from scipy import stats

import tierwise
from tierwise.example import CATALOG, MARKET

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
CHARTS = ["buyers", "catalog", "equilibria", "count", "sensitivity"]


def test_the_command_line_gives_what_python_does(command, tmp_path):
    (tmp_path / "today.csv").write_text("Plan;List price\nBasic;9,99\nPro;26,99\n")
    flags = ["--current", "today.csv", "--explain", "--report", "r.html", "--json"]
    done = command("solve", CATALOG, "--market", MARKET, *flags)
    why = tierwise.solve(CATALOG, MARKET).explain(tmp_path / "today.csv")
    printed = json.loads(done.stdout)["explanation"]
    assert printed.keys() == why.keys()
    assert printed["current"] == why["current"]
    assert [one["loss"] for one in printed["offered"]] == pytest.approx([one["loss"] for one in why["offered"]])
    page = (tmp_path / "r.html").read_text("utf-8")
    assert page.index("Offer Starter at 0.00") < page.index("Against today") < page.index("<h2>Assumptions")
    assert "which is invented" in page
    assert str(CATALOG.parent) not in page


def test_current_alone_adds_only_the_comparison(command, tmp_path):
    (tmp_path / "today.csv").write_text("name,price\nPro,26.99\n")
    done = command("solve", CATALOG, "--market", MARKET, "--current", "today.csv")
    assert "more than today's" in done.stdout
    assert "lost without it" not in done.stdout


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--report", "r.pdf"], "end its name in .html"),
        (["--report", "today.html", "--current", "today.html"], "it is an input"),
        (["--report", "r.html", "--current", "absent.csv"], "absent.csv does not exist"),
    ],
)
def test_refusals_write_nothing(command, tmp_path, flags, words):
    (tmp_path / "today.html").write_text("name,price\nPro,1\n")
    done = command("solve", CATALOG, "--market", MARKET, *flags)
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("today.html", "name,price\nPro,1\n")]


@pytest.mark.seeds(10)
def test_every_chart_and_page_of_a_random_problem(seed):
    _, catalog, market = markets.problem(100 + seed, 4, family=markets.FAMILIES[seed % 10])
    result = tierwise.solve(catalog, market, prices=("given", "optimize")[seed % 2])
    figures = {name: result.chart(name) for name in CHARTS}
    shares = [1 - result.network_size, *(product.share for product in result.products)]
    drawn = [sum(bars.y) / market["size"] for bars in figures["buyers"].data]
    assert drawn == pytest.approx([share for share in shares if share > 1e-9], abs=0.011)
    counts = [
        tierwise.solve(catalog, market, prices=("given", "optimize")[seed % 2], max_products=int(x)).profit
        for x in figures["count"].data[0].x
    ]
    assert list(figures["count"].data[0].y) == pytest.approx(counts, rel=1.1e-4)  # at the prices as printed
    assert "Assumptions" in result.to_html()
    assert "nan" not in repr(result.explain()).split()


@pytest.mark.parametrize(
    "market",
    [
        {"valuation": stats.gamma(2), "network": lambda size: size**0.5},
        {"valuation": lambda size: {"distribution": "uniform", "low": 0, "high": 1 + size}},
        {"valuation": markets.UNIFORM},
        {"valuation": markets.UNIFORM, "fixed_cost": 99, "network": {"strength": 0.1}},
    ],
    ids=["functions", "moving", "no network", "offer nothing"],
)
def test_unusual_markets(market):
    catalog = {"quality": [1, 2], "cost": [0.1, 0.5], "price": [0.5, 1.3]}
    for result in (tierwise.solve(catalog, market), tierwise.evaluate(catalog, market)):
        json.dumps(result.explain().to_dict(), allow_nan=False)
        assert "10% lower" in repr(result.explain())
        assert "Assumptions" in result.to_html()


def test_valuations_that_move_with_the_network_agree_with_the_same_built_in_market():
    catalog = {"quality": [1, 2], "cost": [0.1, 0.5], "price": [0.5, 1.3]}
    moving = {"valuation": lambda size: {"distribution": "uniform", "low": 0, "high": 1 + size}}
    built_in = {"valuation": markets.UNIFORM, "network": {"form": "multiplicative", "strength": 1}}
    one, other = (tierwise.solve(catalog, market).explain()["network_effect"] for market in (moving, built_in))
    assert one["worth"] == pytest.approx(other["worth"])


def test_names_cannot_drive_a_terminal_or_a_notebook():
    catalog = {
        "name": ["\x1b[2J[red]A", "<b>$x$</b>", "C"],
        "quality": [1, 4, 3],
        "cost": [0, 0.5, 3],
        "price": [0.4, 2, 3.5],
    }
    why = tierwise.solve(catalog, {"valuation": markets.UNIFORM, "network": {"strength": 0.3}}).explain()
    assert "\\x1b[2J[red]A" in repr(why)
    assert "\x1b" not in repr(why)
    assert "&lt;b&gt;" in why._repr_html_()
    assert "$x$" not in why._repr_html_()


def test_an_unknown_chart():
    with pytest.raises(tierwise.InputError, match="Did you mean 'buyers'"):
        tierwise.solve(CATALOG, MARKET).chart("buyer")


def test_the_report_shows_a_surveys_uncertainty():
    survey = {"wtp": stats.lognorm(0.6, scale=2).ppf([(k + 0.5) / 60 for k in range(60)])}
    fit = tierwise.fit(survey, "lognormal", market={"size": 5000}, workers=1)
    result = tierwise.solve({"quality": [5], "cost": [2], "price": [12]}, fit.market)
    low, high = fit.uncertainty(result, workers=1).profit_interval
    assert f"the profit is {low:,.0f} to {high:,.0f} (95% interval)" in result.to_html(fit=fit)
    with pytest.raises(tierwise.InputError, match="not solved in the fitted market"):
        tierwise.solve(CATALOG, MARKET).to_html(fit=fit)


@pytest.mark.parametrize("rules", [{}, {"price_step": 1}, {"min_network": 0.5}])
def test_a_product_that_is_worthless_alone_gets_no_made_up_price(rules):
    catalog = {"name": ["Lite", "Pro"], "quality": [1, 4], "cost": [0, 1], "required": [False, True]}
    network = {"form": "multiplicative", "baseline": 0, "strength": 1}
    market = {"size": 1000, "fixed_cost": 5, "valuation": {"distribution": "uniform", "low": 0, "high": 10}}
    explanation = tierwise.solve(catalog, {**market, "network": network}, **rules).explain()
    effect, words = explanation["network_effect"], " ".join(repr(explanation).split())
    assert effect["ignoring"] is None
    assert {product["price"] for product in effect["without"]["products"]} == {None}
    assert "nothing would sell" in words
    assert "0" * 12 not in words
