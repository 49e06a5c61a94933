"""The routes of the advice, the rollout and the pricing page give what Python does, and say where input is wrong."""

import json

import httpx
import pytest

import tierwise
from tierwise.app.requests import AdviseRequest
from tierwise.projects import advice

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
KNOWN = {"size": 40_000, "currency": "USD", "period": "month"}
COSTS = {"Starter": 2, "Team": 5}
SALES = [
    {"name": "Free", "price": 0, "customers": 9000, "cost": 0.1},
    {"name": "Pro", "price": 10, "customers": 1000, "cost": 2},
]
BOOKS = {"sales": SALES, "market": KNOWN, "elasticity": 0.5}
PLANS = [{"name": "Basic", "quality": 1, "cost": 1, "price": 6}, {"name": "Pro", "quality": 2, "cost": 3, "price": 15}]
LINEUP = {
    "catalog": PLANS,
    "market": {"size": 1000, "valuation": {"distribution": "uniform", "low": 0, "high": 12}},
    "today": [{"name": "Basic", "price": 5}, {"name": "Pro", "price": 12}],
    "options": {"prices": "given"},
}


@pytest.fixture(scope="module")
def post(server):
    with httpx.Client(base_url=f"{server}/api/", trust_env=False, timeout=300) as client:
        yield lambda route, **body: client.post(route, json=body).json()


@pytest.fixture(scope="module")
def kept(post, export):
    """What a project keeps of the export."""
    found = post("read", books={"name": "billing.csv", "text": export})
    sales = [row | {"cost": COSTS[row["name"]]} for row in found["rows"]]
    return {"books": {"sales": sales, "market": KNOWN}, "records": found["records"]}


@pytest.fixture(scope="module")
def study(post, part_worths):
    given = {"file": {"name": "study.csv", "text": part_worths}}
    return {"study": given, "features": [row | {"cost": 1} for row in post("read", study=given)["rows"]]}


def test_what_is_kept_of_an_export_names_nobody_and_gives_the_same_advice(post, kept, export, tmp_path):
    assert "rivate" not in json.dumps(kept)
    (file := tmp_path / "billing.csv").write_text(export)
    expected, found = tierwise.advise(file, KNOWN, costs=COSTS).to_dict(), post("advise", **kept)
    assert found["records"]["changes"]
    for key in ("products", "gain", "books", "today"):
        assert found[key] == expected[key]


def test_a_price_that_is_typed_over_an_exports_is_the_list_price(kept):
    request = AdviseRequest(**kept)
    request.books.sales[0]["price"] = 9.0
    books = advice.books_of(request.books, request.records)
    assert (books.list_price.tolist(), list(map(len, books.billing))) == ([9, 36], [0, 2])


def test_a_table_of_plans_is_taken_as_it_stands(post):
    found = post("read", books={"text": "Plan,Price,Customers\nFree,0,900\nPro,10,"})
    assert "records" not in found
    assert [row["customers"] for row in found["rows"]] == [900, None]


def test_customers_are_never_taken_for_products(post):
    refused = post("read", products={"text": "Name,Email,Price\nPrivate 1,private1@example.com,10"})
    assert "a row for each customer" in refused["error"]
    assert post("read", products={"text": "Name,Price\nPro,10\nPro,12"})["rows"][1]["price"] == 12


@pytest.mark.parametrize("kind", ["books", "products", "test", "features"])
@pytest.mark.parametrize("text", ["", "Dear all\n"])
def test_a_file_with_no_table_is_refused(post, kind, text):
    assert post("read", **{kind: {"text": text}})["problems"][0]["field"] == "file"


def test_a_rollout_is_that_of_python(post):
    found = post("rollout", **LINEUP, rollout={"grace": "6", "periods": 12, "churn": 0.05})
    lineup = tierwise.solve(PLANS, LINEUP["market"])
    keywords = {"current": LINEUP["today"], "catalog": PLANS, "grace": 6, "periods": 12, "churn": 0.05}
    assert found["timeline"] == tierwise.rollout(lineup, LINEUP["market"], **keywords).to_dict()["timeline"]


def test_a_pricing_page_is_that_of_python(post, study, part_worths, tmp_path):
    (file := tmp_path / "study.csv").write_text(part_worths)
    found = post("package", pricing=study | {"tiers": 1, "share": 0.2}, market=KNOWN)
    expected = tierwise.package(study["features"], tierwise.fit(file, market=KNOWN, share=0.2).market, tiers=1)
    assert found["products"] == expected.to_dict()["products"]


def test_each_fault_is_at_a_field_of_the_page(post, kept, study):
    row = {"group": "A", "visitors": 100, "name": "Pro", "price": 10, "customers": 5}
    damaged = kept["records"] | {"subscriptions": kept["records"]["subscriptions"] | {"numbers": "AAAA"}}
    faults = {
        "advice.test[2].name": post("advise", books=BOOKS, advice={"test": [row, row | {"name": "Por"}]}),
        "advice.test": post("advise", books=BOOKS, advice={"test": [row]}),
        "rollout.churn": post("advise", books=BOOKS, rollout={"churn": 2}),
        "options.max_change": post("advise", books=BOOKS, options={"max_change": -1}),
        "elasticity": post("advise", books=BOOKS | {"elasticity": -1}),
        "records": post("advise", **kept | {"records": damaged}),
        "rollout.periods": post("rollout", **LINEUP, rollout={"periods": 0}),
        "rollout.prices": post("rollout", **LINEUP, rollout={"prices": "advice"}),
        "today": post("rollout", **LINEUP | {"today": None}),
        "pricing.tiers": post("package", pricing=study | {"tiers": 0}, market=KNOWN),
        "pricing.share": post("package", pricing=study | {"share": 1}, market=KNOWN),
        "pricing.features[1].cost": post(
            "package", pricing=study | {"features": [{"name": "SSO", "cost": "x"}]}, market={}
        ),
        "pricing.today[1].price": post("package", pricing=study | {"today": [{"name": "A", "price": "x"}]}, market={}),
        "pricing.today": post("package", pricing=study | {"today": [{"name": "A", "features": ["B"]}]}, market={}),
        "market.rivals[1].products[1].price": post(
            "package", pricing=study, market={"rivals": [{"name": "R", "products": [{"name": "A"}]}]}
        ),
        "market.size": post("package", pricing=study, market={"size": -1}),
        "market": post("package", pricing=study, market={"respondents": "secret.csv"}),
        "file": post("read", study={"file": {"text": "Plan,Price\nPro,10"}}),
    }
    assert [answer["problems"][0]["field"] for answer in faults.values()] == list(faults)
    assert "--" not in json.dumps([answer["problems"] for answer in faults.values()])


def test_brands_have_no_order_and_a_study_with_no_none_asks_for_the_share(post, part_worths):
    lines = [line.rpartition(",")[0] for line in part_worths.replace("Support", "Brand").split("\n")[:13]]
    given = {"file": {"text": "\n".join(lines)}}
    read = post("read", study=given)
    assert "Share that buys" in read["notes"][0]
    brands = [row | {"cost": 0} for row in read["rows"] if row["attribute"] == "Brand"]
    pricing = {"study": given, "features": brands, "tiers": 2}
    (problem,) = post("package", pricing=pricing, market=KNOWN)["problems"]
    assert problem["field"] == "pricing.share"
    assert "“20%”" in problem["message"]
    assert len(post("package", pricing=pricing | {"share": 0.2}, market=KNOWN)["by_tiers"]) == 1


def test_todays_customers_set_the_level_and_another_split_is_remarked_on(post, study):
    today = [
        {"name": "Basic", "price": 12, "customers": 100},
        {},
        {"name": "Pro", "price": 55, "customers": 3900, "features": ["SSO: Yes"]},
    ]
    features = [row for row in study["features"] if row["attribute"] == "SSO"]
    found = post("package", pricing=study | {"features": features, "today": today, "tiers": 1}, market=KNOWN)
    assert found["current"]["network_size"] == pytest.approx(4000 / KNOWN["size"], rel=1e-3)
    notes = " ".join(found["notes"])
    assert "in place of 3,900" in notes
    assert "alibrate" not in notes
    assert "played no part" not in notes
