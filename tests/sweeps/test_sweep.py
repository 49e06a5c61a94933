import copy
import csv
import itertools
import json
import pickle

import numpy as np
import pytest
from scipy import stats

import tierwise
from tierwise import InputError
from tierwise.errors import InputWarning


def settings(catalog, market, vary):
    return [run["settings"] for run in tierwise.sweep(catalog, market, vary, workers=1)]


def test_each_run_is_what_solve_gives_in_grid_order(catalog, market):
    vary = {"network.strength": np.array([0, 0.5, 2]), "prices": ["given", "optimize"], "max_products": [2, None]}
    before = copy.deepcopy(market)
    runs = tierwise.sweep(catalog, market, vary=vary, workers=1).to_dict()["runs"]
    assert market == before
    for run, (strength, prices, most) in zip(runs, itertools.product(*vary.values()), strict=True):
        market["network"]["strength"] = strength
        assert run == {
            "settings": {"network.strength": strength, "prices": prices, "max_products": most},
            "result": tierwise.solve(catalog, market, prices=prices, max_products=most).to_dict(),
            "error": None,
        }


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0:1:11", [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]),
        ("300:100:3", [300, 200, 100]),
        ("1e3, 0.5,none", [1000, 0.5, None]),
    ],
)
def test_values_as_text(catalog, market, text, values):
    assert settings(catalog, market, {"Fixed-Cost": text}) == [{"fixed_cost": value} for value in values]


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"network.strenght": [1]}, "Did you mean 'network.strength'"),
        ({"strength": [1]}, "Did you mean 'network.strength'"),
        ({"max_product": [1]}, "Did you mean 'max_products'"),
        ({"valuation.median": [1]}, "Choose from: valuation, valuation.distribution, valuation.mean"),
        ({"network": [None], "network.strength": [1]}, "is part of 'network'"),
        ({"size": [1], "Size": [2]}, "given twice"),
        ({"size": "10,000,20,000"}, "no thousands separators"),
        ({"size": "1:9:0.5"}, "START:STOP:COUNT"),
        ({"size": "1,,2"}, "empty value"),
        ({"size": []}, "no values"),
        ({"size": {1, 2}}, "needs a list"),
        ({"size": "1:2:4000", "fixed_cost": "1:2:4000"}, "16,000,000 scenarios"),
        ({"min_network": [0.2]}, "both set and varied"),
        ({}, "vary must be a dict"),
    ],
)
def test_a_bad_grid_is_refused_before_any_work(catalog, market, solves, vary, message):
    with pytest.raises(InputError, match=message):
        tierwise.sweep(catalog, market, vary, min_network=0.1)
    assert not solves


def test_a_fixed_cost_that_the_catalog_overrides_is_not_varied_in_silence(catalog, market):
    with pytest.raises(InputError, match="would change nothing"):
        tierwise.sweep({**catalog, "fixed_cost": [1] * 5}, market, {"fixed_cost": [0, 9]})
    with pytest.warns(InputWarning, match="leaves alone"):
        tierwise.sweep({**catalog, "fixed_cost": [1, None, 1, 1, 1]}, market, {"fixed_cost": [0, 9]})


def test_a_new_curve_or_form_sheds_the_keys_that_it_has_no_use_for(catalog, market):
    market["network"] |= {"baseline": 0.5, "curve": "power", "exponent": 0.5}
    runs = tierwise.sweep(catalog, market, {"network.form": "additive,multiplicative", "network.curve": "linear,power"})
    kept = [sorted(set(run["result"]["market"]["network"]) & {"baseline", "exponent"}) for run in runs]
    assert kept == [[], ["exponent"], ["baseline"], ["baseline", "exponent"]]


def test_a_segment_of_a_mixture_can_be_varied(catalog, market):
    segments = [{"weight": 1, "distribution": "exponential", "mean": mean} for mean in (1, 4)]
    market["valuation"] = {"distribution": "mixture", "segments": segments}
    (run,) = tierwise.sweep(catalog, market, {"valuation.segments[2].mean": [6], "valuation.segments.1.weight": [3]})
    varied = run["result"]["market"]["valuation"]["segments"]
    assert [(segment["weight"], segment["mean"]) for segment in varied] == [(3, 1), (1, 6)]


def test_failures_are_recorded_while_the_rest_go_on(catalog, market):
    vary = {"network": [{"strength": -1}, lambda size: 1 / 0, {"strength": 1}], "max_products": [0, 1]}
    with pytest.warns(InputWarning, match="5 of 6 scenarios failed"):
        runs = tierwise.sweep(catalog, market, vary, min_network=0.5, workers=1)
    assert runs.failed == 5
    assert [runs[at]["error"]["kind"] for at in (1, 3, 4)] == ["input", "internal", "infeasible"]
    assert "'network.strength' must be 0 or more" in runs[1]["error"]["message"]
    assert runs[-1]["result"]["network_size"] >= 0.5
    assert runs.least_regret["best_in"] == runs[-1]["settings"]
    json.dumps(runs.to_dict(), allow_nan=False)


def test_when_all_fail_there_is_still_a_summary_and_a_report(catalog, market):
    with pytest.warns(InputWarning, match="2 of 2"):
        runs = tierwise.sweep(catalog, market, {"size": [float("nan"), "many"]})
    assert runs.least_regret is None
    assert "Solved 0 of 2 scenarios." in repr(runs)
    assert "must be a finite number" in runs.to_html()


def test_workers_give_the_same_with_lambdas_and_scipy(catalog, market):
    market["network"] = {"curve": lambda size: size**2}
    vary = {"valuation": [stats.gamma(2), stats.uniform(0, 5)], "network.strength": [1, 9]}
    here, there = (tierwise.sweep(catalog, market, vary, workers=count) for count in (1, 2))
    assert here.failed == 0
    assert here[0]["settings"] == {"valuation": "gamma #1", "network.strength": 1}
    assert here.to_dict() == there.to_dict()


def test_printed_prices_earn_the_printed_profit(catalog):
    market = {"size": 1e6, "valuation": {"distribution": "discrete", "values": [4 / 3, 10 / 3]}}
    runs = tierwise.sweep(catalog, market, {"network": [{"strength": 1 / 7}, {"strength": 9 / 7}]}, prices="optimize")
    listed, earned = (part.table.rows for part in runs._summaries()[:2])
    for run, (_, offers), (_, profit, *_) in zip(runs, listed, earned, strict=True):
        prices = [float(offer.split()[1]) for offer in offers.split(", ")]
        lineup = [
            {"quality": product["quality"], "cost": product["cost"], "price": price}
            for product, price in zip(run["result"]["products"], prices, strict=True)
        ]
        assert f"{tierwise.evaluate(lineup, run['result']['market']).profit:,.0f}" == profit


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_tables_keep_every_digit_and_text_stays_text(catalog, market, tmp_path, library):
    catalog["name"][4], catalog["sku"] = "=Größte()", ["001", "002", "003", "004", "005"]
    with pytest.warns(InputWarning, match="failed"):
        runs = tierwise.sweep(catalog, market, {"fixed_cost": [-1, 0.5, 100, 1e5]}, prices="optimize")
    products = [product for run in runs if run["result"] for product in run["result"]["products"]]
    frame = runs.to_frame(library)
    assert list(frame["fixed_cost"]) == [-1, 0.5, 100, 1e5]
    assert list(frame["profit"])[1:] == [run["result"]["profit"] for run in list(runs)[1:]]
    assert list(runs.to_frame(library, by_product=True)["price"])[1:-1] == [product["price"] for product in products]

    runs.save(tmp_path / "runs.csv", by_product=True)
    assert (tmp_path / "runs.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    failed, *rows, nothing = csv.DictReader((tmp_path / "runs.csv").read_text("utf-8-sig").splitlines())
    assert (failed["status"], nothing["status"], nothing["name"]) == ("failed", "optimal", "")
    assert [float(row["price"]) for row in rows] == [product["price"] for product in products]
    assert (rows[-1]["name"], rows[-1]["sku"], rows[-1]["result_fixed_cost"]) == ("'=Größte()", "005", "100")

    runs.save(tmp_path / "runs.json")
    assert (
        json.loads((tmp_path / "runs.json").read_text()) == runs.to_dict() == pickle.loads(pickle.dumps(runs)).to_dict()
    )


@pytest.mark.parametrize("values", ["1:2:1000000", range(1, 1_000_001)])
def test_a_grid_is_counted_before_any_value_is_made(catalog, market, monkeypatch, values):
    for maker in ("values._plain", "scenarios._label"):
        monkeypatch.setattr(f"tierwise.sweeps.{maker}", lambda *_: pytest.fail("A value was made."))
    with pytest.raises(tierwise.InputError, match="makes 1,000,000,000,000 scenarios"):
        tierwise.sweep(catalog, market, {"size": values, "fixed_cost": values})


def test_endless_values_are_refused(catalog, market, monkeypatch):
    monkeypatch.setattr("tierwise.sweeps.scenarios.MOST_SCENARIOS", 100)
    with pytest.raises(tierwise.InputError, match="over 100 values"):
        tierwise.sweep(catalog, market, {"size": iter(lambda: 1, 0)})
