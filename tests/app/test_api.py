"""The JSON API of a real server on loopback."""

import base64
import json
import subprocess
import sys
import threading
import tomllib
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import httpx
import markets
import pytest

import tierwise
from tierwise.app import answers, workers
from tierwise.app.problems import RefusalError
from tierwise.app.requests import SolveRequest
from tierwise.example import CATALOG, MARKET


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
        ("current", {"text": "name,price\nNone such,1"}, 422, "current"),
    ],
)
def test_a_problem_names_its_field(client, example, part, change, status, field):
    (example["catalog"][2] if part == "catalog" else example.setdefault(part, {})).update(change)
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


def test_bodies_that_are_refused(client):
    kind = {"Content-Type": "application/json"}
    assert client.post("/api/solve", content="{}").status_code == 415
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


@pytest.mark.parametrize(("seconds", "gone", "status"), [(-1, False, 503), (999, True, 499)])
def test_work_stops_when_its_time_is_up_or_its_client_has_gone(seconds, gone, status):
    event = threading.Event()
    if gone:
        event.set()
    with pytest.raises(RefusalError) as caught:
        workers.Workers(seconds)._guarded(lambda: tierwise.solve(CATALOG, MARKET), event)
    assert caught.value.status == status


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
