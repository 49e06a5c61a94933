"""The JSON API of a real server on loopback."""

import base64
import errno
import io
import itertools
import json
import socket
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import httpx
import markets
import openpyxl
import pytest

import tierwise
from tierwise.api.found import answer_of
from tierwise.app import answers, inputs
from tierwise.app.launch import launch
from tierwise.app.requests import CalibrateRequest, FitRequest, LaunchRequest, SolveRequest
from tierwise.books.api import calibrate_books
from tierwise.example import CATALOG, MARKET
from tierwise.projects import job
from tierwise.search import clock

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
ROUTES = ("catalog", "table", "paste", "market", "project", "fit", "calibrate", "solve", "launch", "compare")
ROUTES += ("advise", "rollout", "package")
BOOKS = {
    "sales": [
        {"name": "Free", "price": 0, "customers": 46000, "cost": 0.4},
        {"name": "Pro", "price": 10, "customers": 3200, "cost": 2.2},
    ],
    "market": {"size": 500000, "network": {"form": "multiplicative", "strength": 1.5}},
    "elasticity": 1.2,
}


@pytest.fixture(scope="module")
def client(server):
    with httpx.Client(base_url=server, trust_env=False, timeout=120) as made:
        yield made


@pytest.fixture
def example(client):
    return client.get("/api/example").json()


def test_solve_gives_what_python_does(client, example):
    options = {"prices": "optimize", "max_products": 2}
    today = {"text": "name,price\nPro,26.99"}
    data = client.post("/api/solve", json={**example, "options": options, "explain": True, "current": today}).json()
    result = tierwise.solve(CATALOG, MARKET, **options)
    assert data.keys() == {*result.to_dict(), "explanation"}
    assert data["profit"] == pytest.approx(result.profit)
    why = result.explain([{"name": "Pro", "price": 26.99}])
    assert data["explanation"]["current"]["gain"] == pytest.approx(why["current"]["gain"])
    assert data["explanation"]["offered"][0]["loss"] == pytest.approx(why["offered"][0]["loss"])


def test_calibrate_gives_what_python_does(client):
    further = [{"name": "Free", "quality": 10, "cost": 0}, {"name": "Max", "quality": 30, "cost": 5}]
    data = client.post("/api/calibrate", json=BOOKS | {"catalog": further}).json()
    assert data["calibration"] == tierwise.calibrate(**BOOKS).to_dict()
    assert [(row["name"], row["quality"]) for row in data["catalog"]] == [("Free", 1), ("Pro", 2), ("Max", 3)]

    request = {"catalog": data["catalog"], "market": data["calibration"]["market"], "books": BOOKS}
    request["options"] = {"prices": "optimize", "price_step": 1}
    notes = " ".join(client.post("/api/solve", json=request).json()["notes"])
    assert "Tierwise assumed" in notes
    assert "extrapolated for Max" in notes
    request["market"]["hassle"] *= 2
    assert "The market has changed since" in " ".join(client.post("/api/solve", json=request).json()["notes"])


def test_launch_gives_what_python_does(client, example):
    catalog, launch = example["catalog"][::5], {"phases": 1, "pace": "1/4", "paid": "once", "last_period": 24}
    request = example | {"catalog": catalog, "options": {"price_step": 5}, "launch": launch}
    expected = tierwise.launch(catalog, MARKET, price_step=5, **launch).to_dict()
    assert client.post("/api/launch", json=request).json() == expected
    problem = client.post("/api/launch", json=request | {"launch": {"pace": 2}}).json()["problems"][0]
    assert problem["field"] == "launch.pace"


def test_a_comparison_names_what_differs(client, example):
    def pinned(name, **changes):
        inputs = example | changes
        figures = client.post("/api/solve", json=inputs | {"format": "fragments"}).json()["figures"]
        return {"name": name, "market": inputs["market"], "options": inputs.get("options"), "figures": figures}

    scenarios = [
        pinned("<b>All</b>"),
        pinned("One", options={"max_products": 1}),
        pinned("Small", catalog=example["catalog"][1:], market=example["market"] | {"size": 400000}),
    ]
    page = client.post("/api/compare", json={"scenarios": scenarios}).text
    for words in ("&lt;b&gt;All", "not offered", "Version 2", "400,000", "assume different markets"):
        assert words in page
    assert f"{tierwise.solve(CATALOG, MARKET, max_products=1).profit:,.0f}" in page
    many = [scenarios[0] | {"name": f"S{k}", "catalog": [{"name": "Pro", "cost": k}]} for k in range(4)]
    page = client.post("/api/compare", json={"scenarios": many}).text
    assert (page.count("Cost: Pro"), page.count(">Outcome<"), page.count("Version 1")) == (2, 2, 0)
    assert "different markets" not in client.post("/api/compare", json={"scenarios": scenarios[:2]}).text
    assert client.post("/api/compare", json={"scenarios": scenarios * 3}).status_code == 422


def test_a_file_becomes_rows(client):
    content = base64.b64encode("Plan;Score;COGS;Owner\nCafé;1,5;0,25;x\n".encode("utf-16")).decode()
    file = {"name": "plans.csv", "base64": content, "columns": {"quality": "Score"}}
    rows = client.post("/api/catalog", json={"file": file}).json()["catalog"]
    assert rows == [{"name": "Café", "quality": 1.5, "cost": 0.25, "Owner": "x"}]


def test_a_survey_takes_codes_for_no_answer(client):
    file = {"text": "wtp\n" + "\n".join(map(str, [*range(5, 25), 999, 999]))}
    fitted = client.post("/api/fit", json={"file": file, "missing": ["999"], "distribution": "lognormal"}).json()
    assert fitted["fit"]["respondents"] == 20


def test_a_market_goes_both_ways(client, example):
    toml = client.post("/api/market", json={"market": example["market"]}).json()["toml"]
    assert tomllib.loads(toml) == example["market"]
    assert client.post("/api/market", json={"file": {"text": toml}}).json()["market"] == example["market"]


@pytest.mark.parametrize(
    ("part", "change", "status", "field"),
    [
        ("market", {"size": -1}, 422, "market.size"),
        ("market", {"valuation": {"distribution": "gamma", "shape": 1}}, 422, "market.valuation.scale"),
        ("options", {"max_products": 1.5}, 422, "options.max_products"),
        ("options", {"max_product": 1}, 422, "options.max_product"),
        ("options", {"price_step": 1}, 422, "options"),
        ("options", {"max_products": 0, "min_network": 0.5}, 409, "options"),
        ("catalog", {"quality": 0}, 422, "catalog[3].quality"),
        ("catalog", {"cost": "dear"}, 422, "catalog[3].cost"),
        ("catalog", {"price": None}, 422, "catalog[3].price"),
        ("today", {"price": "dear"}, 422, "today[3].price"),
        ("current", {"text": "name,price\nNone such,1"}, 422, "current"),
    ],
)
def test_a_problem_names_its_field(client, example, part, change, status, field):
    example["today"] = [{"name": row["name"], "price": 1} for row in example["catalog"]] if part == "today" else None
    (example[part][2] if part in ("catalog", "today") else example.setdefault(part, {})).update(change)
    response = client.post("/api/solve", json=example)
    assert (response.status_code, response.json()["problems"][0]["field"]) == (status, field)


def test_no_path_in_a_request_is_opened(client, example):
    """The server runs in a folder that holds secret.csv."""
    requests = [
        ("solve", example | {"catalog": "secret.csv"}),
        ("solve", example | {"market": str(MARKET)}),
        ("solve", example | {"current": "secret.csv"}),
        ("solve", example | {"current": {"name": "secret.csv", "text": ""}}),
        ("catalog", {"file": {"name": "secret.csv"}}),
        ("catalog", {"file": {"text": "secret.csv"}}),
        ("market", {"market": str(MARKET)}),
        ("fit", {"file": "secret.csv"}),
        ("solve", example | {"today": "secret.csv"}),
        ("launch", example | {"catalog": "secret.csv"}),
        ("launch", example | {"launch": {"plan": "secret.csv"}}),
        ("calibrate", {"sales": "secret.csv", "market": {"size": 9}}),
        ("calibrate", BOOKS | {"market": str(MARKET)}),
        ("calibrate", BOOKS | {"catalog": "secret.csv"}),
        ("table", {"file": {"text": "secret.csv"}}),
        ("project", {"file": {"text": "secret.csv"}}),
        ("compare", {"scenarios": "secret.csv"}),
    ]
    for route, body in requests:
        response = client.post(f"/api/{route}", json=body)
        assert response.status_code == 422
        assert "Secret" not in response.text
    for path in ("/secret.csv", "/static/secret.csv", "/static/..%2froutes.py", "/docs"):
        assert client.get(path).status_code == 404


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "example.invalid"}, 403),
        ({"Host": "localhost.example.invalid"}, 403),
        ({"Origin": "http://example.invalid"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "localhost:1", "Origin": "http://localhost:2"}, 403),
        ({"Host": "localhost:1", "Origin": "http://localhost:1"}, 200),
    ],
)
def test_foreign_headers(client, example, headers, status):
    assert client.post("/api/solve", json=example, headers=headers).status_code == status
    assert client.get("/", headers=headers).status_code == status
    for route in ROUTES:
        assert client.post(f"/api/{route}", json={}, headers=headers).status_code == (403 if status == 403 else 422)


def test_bodies_that_are_refused(client):
    kind = {"Content-Type": "application/json"}
    assert {client.post(f"/api/{route}", content="{}").status_code for route in ROUTES} == {415}
    for body in ("{", "[]", "[" * 100_000, b"\xff"):
        assert client.post("/api/solve", content=body, headers=kind).status_code == 422
    for body in (b" " * 33_000_000, (b" " * 1_000_000 for _ in range(33))):
        assert client.post("/api/solve", content=body, headers=kind).status_code == 413


def test_simultaneous_requests_each_get_their_own_answer(client):
    problems = [markets.problem(seed, 6)[1:] for seed in range(16)]
    bodies = [
        {
            "catalog": [dict(zip(catalog, row, strict=True)) for row in zip(*catalog.values(), strict=True)],
            "market": market,
            "options": {"prices": ("given", "optimize")[seed % 2]},
        }
        for seed, (catalog, market) in enumerate(problems)
    ]

    def solve(body):
        return client.post("/api/solve", json=body).raise_for_status().json()

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(solve, bodies)) == [solve(body) for body in bodies]


def test_a_request_cannot_raise_the_time_limit(example):
    request = SolveRequest.model_validate_json(
        json.dumps(example | {"options": {"prices": "optimize", "time_limit": 999}})
    )
    assert json.loads(answers.answer(request, seconds=0).body)["status"] == "time_limit"
    report = answers.answer(request.model_copy(update={"format": "html"}), seconds=0).body.decode()
    assert "The lineup" in report
    assert "ran out before the reasons" in report


def test_the_stages_of_a_request_share_its_time(example, monkeypatch):
    now = [0.0]
    monkeypatch.setattr(clock, "search_time", lambda: now[0])
    asked = job.Job(SolveRequest(**example), seconds=100)
    result = asked.solve()
    now[0] = 90.0
    assert 0 < answer_of(asked.in_time(result)).time_allowed < 10


def test_one_edit_calibrates_once(monkeypatch):
    calls = []
    monkeypatch.setattr(job, "calibrate_books", lambda *given: calls.append(given) or calibrate_books(*given))
    books = BOOKS | {"elasticity": 1.23}
    data = inputs.calibrate(CalibrateRequest(**books))
    request = {"catalog": data["catalog"], "market": data["calibration"]["market"], "books": books}
    for explain in (False, True):
        body = json.dumps(request | {"explain": explain, "format": "fragments"})
        assert b"Tierwise assumed" in answers.answer(SolveRequest.model_validate_json(body), seconds=60).body
    assert len(calls) == 1
    answers.forget(None)
    inputs.calibrate(CalibrateRequest(**books))
    assert len(calls) == 2


def test_a_slow_survey_gets_its_range_from_the_draws_that_fit(example, monkeypatch):
    """Each reading of the clock takes a tick, so that the machine's speed decides nothing."""
    market = {"size": 1e5, "network": {"form": "additive", "strength": 1}}
    survey = {"file": {"text": "wtp\n1\n2\n2\n3\n4\n7\n"}, "market": market, "distribution": "lognormal"}
    request = {"catalog": example["catalog"][:2], "survey": survey, "options": {"prices": "optimize"}}
    request["market"] = inputs.fit_survey(FitRequest.model_validate_json(json.dumps(survey)))["fit"]["market"]
    ticks = itertools.count(0.0, 100.0)
    for module in (clock, job):
        monkeypatch.setattr(module, "search_time", lambda: next(ticks))
    data = json.loads(answers.answer(SolveRequest.model_validate_json(json.dumps(request)), seconds=20_000).body)
    low, high = data["uncertainty"]["profit_interval"]
    assert 20 <= data["uncertainty"]["bootstrap"] < 200
    assert low < high


def test_a_download_is_the_answer_on_screen(example, monkeypatch):
    def ask(route, model, kind):
        return route(model.model_validate_json(json.dumps(request | {"format": kind})), seconds=60).body

    request = example | {"catalog": example["catalog"][::5], "options": {"prices": "optimize"}}
    request |= {"today": [{"name": example["catalog"][5]["name"], "price": 30}], "launch": {"phases": 1}}
    figures = json.loads(ask(answers.answer, SolveRequest, "fragments"))["figures"]
    ask(answers.launch, LaunchRequest, "fragments")
    for name in ("solve_checked", "launch_checked"):
        monkeypatch.setattr(job, name, lambda *_: pytest.fail("It was solved again."))
    book = openpyxl.load_workbook(io.BytesIO(ask(answers.answer, SolveRequest, "xlsx")))
    assert [row[2] for row in book["Lineup"].values][1:] == [one["price"] for one in figures["products"]]
    summary = dict(book["Summary"].values)
    assert summary["current.profit"] + summary["current.gain"] == pytest.approx(figures["profit"])
    report = ask(answers.launch, LaunchRequest, "html").decode()
    for words in ("The market and the costs", "potential customers", ">Cost (USD)<"):
        assert words in report


def test_half_a_character_in_a_name_is_replaced(client, example):
    example["catalog"][0]["name"] = "\U0001f600 \\ud83d \ud83d"
    mended = "\U0001f600 \\ud83d \ufffd"
    file = {"text": json.dumps({"tierwise_project": 1} | example)}
    assert client.post("/api/project", json={"file": file}).json()["project"]["catalog"][0]["name"] == mended
    example["catalog"][0]["required"] = True
    response = client.post("/api/solve", content=json.dumps(example), headers={"Content-Type": "application/json"})
    assert response.json()["products"][0]["name"] == mended


def test_a_busy_port_on_windows(monkeypatch):
    def busy(_):
        raise OSError(10048, None)

    monkeypatch.setattr(socket, "create_server", busy)
    monkeypatch.setitem(errno.errorcode, 10048, "WSAEADDRINUSE")
    with pytest.raises(tierwise.InputError, match="port 8750: another program is using it"):
        launch(8750, 20)


def test_it_listens_on_loopback_and_says_when_the_port_is_taken(server, command):
    assert urlsplit(server).hostname == "127.0.0.1"
    done = command("serve", "--port", urlsplit(server).port)
    assert done.returncode == 2
    assert "Choose another with --port" in done.stderr


def test_without_the_extra_it_says_how_to_install_it():
    code = "import sys; sys.modules['fastapi'] = None; from tierwise.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", code, "serve"], capture_output=True, text=True)
    assert done.returncode == 2
    assert "pip install fastapi uvicorn" in done.stderr
