"""Work ends at the time limit, when its client has gone, and at Ctrl-C. No test here turns on the time of day."""

import asyncio
import http.client
import json
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import httpx
import numpy as np
import psutil
import pytest

from tierwise.app import workers
from tierwise.app.routes import create_app
from tierwise.search import compiled

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
PLANS = [{"name": f"P{k}", "price": 5 * k + k * k / 2, "cost": k, "quality": k + 1} for k in range(20)]
SALES = [plan | {"customers": 40_000 // plan["quality"] ** 2} for plan in PLANS]
RIVALS = [
    {"name": f"R{k}", "users": 0.03, "reach": 0.5, "products": [{"name": "Pro", "quality": 2 + k, "price": 6 + 7 * k}]}
    for k in range(8)
]
KNOWN = {"size": 1e6, "network": {"form": "multiplicative", "strength": 0.5}, "rivals": RIVALS}
MARKET = KNOWN | {"valuation": {"distribution": "lognormal", "median": 5, "sigma": 1}}
BOOKS = {"sales": SALES, "market": KNOWN, "elasticity": 1.2}


def choices():
    random, lines = np.random.default_rng(0), ["respondent,task,option,SSO,price,chosen,none"]
    for person, task in np.ndindex(1000, 4):
        offers = [(random.integers(2), 10 * random.integers(1, 5)) for _ in range(2)]
        best = np.argmax(random.gumbel([*(2 + has - price / 10 for has, price in offers), 0]))
        for option, (has, price) in enumerate([*offers, (0, 0)]):
            lines.append(f"{person},{task},{option},{has},{price},{int(option == best)},{int(option == 2)}")
    return {"study": {"file": {"text": "\n".join(lines)}}}


SLOW = {
    "calibrate": lambda: BOOKS,
    "advise": lambda: {"books": BOOKS},
    "rollout": lambda: {"catalog": PLANS, "market": MARKET, "today": PLANS[::2], "rollout": {"periods": 366}},
    "read": choices,
}
"""Each would take many seconds."""


def apart(coroutine):
    """A browser may hold this thread's loop."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, coroutine).result()


@pytest.mark.parametrize("route", SLOW)
def test_the_time_limit_ends_the_work_and_says_how_to_allow_more(route, monkeypatch):
    ended, check = threading.Event(), workers._Turn.check

    def watched(turn, *progress):
        if turn.is_abandoned:
            ended.set()
        check(turn, *progress)

    async def post():
        transport = httpx.ASGITransport(create_app(0.1))
        async with httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1") as client:
            return await client.post(f"/api/{route}", json=SLOW[route]())

    monkeypatch.setattr(workers, "_GRACE", 0)
    monkeypatch.setattr(workers._Turn, "check", watched)
    response = apart(post())
    assert (response.status_code, response.headers.get("Retry-After")) == (503, None)
    assert "tierwise serve --time-limit 60" in response.json()["problems"][0]["message"]
    assert ended.wait(120)


def test_compiling_does_not_count(monkeypatch):
    monkeypatch.setattr(workers, "_GRACE", 0)
    with compiled._compiling():
        assert apart(workers.Workers(0).run(lambda: time.sleep(0.3) or "done", asyncio.Future)) == "done"


def test_a_disconnect_and_ctrl_c_end_the_work_of_a_real_server(own_server):
    process, address = own_server
    server = psutil.Process(process.pid)

    def spent():
        return sum(server.cpu_times()[:2])

    def until(condition):
        for _ in range(6000):
            if condition():
                return
            time.sleep(0.05)
        pytest.fail("It never came to that.")

    def begun(count):
        clients = [http.client.HTTPConnection(urlsplit(address).netloc, timeout=300) for _ in range(count)]
        for client in clients:
            client.request("POST", "/api/calibrate", json.dumps(BOOKS), {"Content-Type": "application/json"})
        until(lambda: server.num_threads() >= idle + count)
        return clients

    small = {"sales": SALES[:2], "market": {"size": 1e6}, "elasticity": 1.2}
    idle = server.num_threads()
    assert httpx.post(f"{address}/api/calibrate", json=small, trust_env=False, timeout=300).is_success
    until(lambda: server.num_threads() <= idle)
    for client in begun(workers.MOST_AT_ONCE):
        client.close()
    before = spent()
    until(lambda: server.num_threads() <= idle)
    assert spent() - before < 2  # seconds of the processor, for all eight

    (client,) = begun(1)
    process.send_signal(signal.SIGINT)
    response = client.getresponse()
    assert (response.status, json.load(response)["error"][:20]) == (503, "Tierwise was stopped")
    client.close()
    process.wait(120)
