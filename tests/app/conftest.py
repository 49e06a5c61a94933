import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

_UNUSED_FEATURES = "WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI,WebUIReloadButton,PreloadTopChromeWebUI,"
_UNUSED_FEATURES += "SpareRendererForSitePerProcess,BackForwardCache,RenderDocument,PaintHolding,Translate,MediaRouter"
"""Chromium would start two more processes for each test, one of them to draw its own toolbar."""
_NO_PLOTLY = """
    globalThis.Plotly = { react() {}, purge() {} };
    HTMLHeadElement.prototype.append = (script) => script.onload();
"""
_NO_REASONS = """{
    const send = fetch;
    const held = ({ signal }) => new Promise((_, reject) => signal.addEventListener("abort", reject));
    fetch = (url, request) => (request?.body.includes('"explain":true') ? held(request) : send(url, request));
}"""


@contextmanager
def _serving(folder):
    """A real `tierwise serve` and its address. It must end quietly on Ctrl-C, and no busy machine reaches its limit."""
    line = [sys.executable, "-m", "tierwise", "serve", "--port", "0", "--time-limit", "600"]
    with (
        open(folder / "log", "w") as log,
        subprocess.Popen(
            line, cwd=folder, stdout=subprocess.PIPE, stderr=log, text=True, preexec_fn=_hear_ctrl_c
        ) as process,
    ):
        try:
            yield process, next(word for word in process.stdout.readline().split() if word.startswith("http"))
            process.send_signal(signal.SIGINT)
            assert process.wait(120) == 130
        finally:
            process.kill()
    assert "Traceback" not in (folder / "log").read_text()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    (folder / "secret.csv").write_text("name,quality,cost,price\nSecret,1,0,1\n")
    with _serving(folder) as (_, address):
        yield address


@pytest.fixture
def own_server(tmp_path):
    """For a test that ends it."""
    with _serving(tmp_path) as process_and_address:
        yield process_and_address


def _hear_ctrl_c():
    """A shell ignores it in a job that runs in the background."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.fixture(scope="session")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        (pytest.fail if os.environ.get("TIERWISE_REQUIRE_BROWSER") == "1" else pytest.skip)("no Chromium on PATH")
    from playwright.sync_api import sync_playwright

    quiet = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(
            executable_path=path, args=[*quiet, f"--disable-features={_UNUSED_FEATURES}"]
        )
        yield launched
        launched.close()


@pytest.fixture
def page(browser, server, request):
    """A page that may log nothing, open no dialog, and ask nothing of any other server.

    The browser itself logs each request that the server refuses. A test lists those in `page.refusals`, and the
    beginnings of the questions that it will confirm in `page.confirms`.
    """
    context = browser.new_context(viewport={"width": 1280, "height": 720}, reduced_motion="reduce")
    context.set_default_timeout(120_000)
    if "charts" not in request.fixturenames:
        context.add_init_script(_NO_PLOTLY)
    if "with_reasons" not in request.fixturenames:
        context.add_init_script(_NO_REASONS)
    made, faults = context.new_page(), []
    made.refusals = made.confirms = ()

    def logged(message):
        if not any(f"responded with a status of {status}" in message.text for status in made.refusals):
            faults.append(message.text)

    def asked(dialog):
        if not dialog.message.startswith(made.confirms):
            faults.append(dialog.message)
        dialog.accept()

    made.on("console", lambda message: message.type in ("error", "warning") and logged(message))
    made.on("pageerror", lambda error: faults.append(str(error)))
    made.on("dialog", asked)
    local = (f"{server}/", "file:", "data:", "blob:")
    made.on("request", lambda request: request.url.startswith(local) or faults.append(request.url))
    yield made
    context.close()
    assert faults == []


@pytest.fixture
def charts():
    """Drawing them is most of a page's work, so only a test that asks for this gets them."""


@pytest.fixture
def with_reasons():
    """They are most of the server's, so in any other test the page waits for them in vain."""
