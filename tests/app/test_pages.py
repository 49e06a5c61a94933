"""Users' text in the app and the report, and the report by itself, in real Chromium."""

import json
import re
from pathlib import Path

import pytest
from browser import MARKUP, open_example, paste, too_wide

import tierwise
from tierwise.app import answers
from tierwise.app.requests import CompareRequest
from tierwise.example import MARKET

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")


def names_stay_text(page):
    assert all(name in page.locator(".lead").inner_text() for name in MARKUP)
    assert page.locator("main img, main b").count() == 0
    legend = page.locator(".chart .legendtext").all_text_contents()
    assert all(any(entry.startswith(name[:15]) for entry in legend) for name in MARKUP)
    chart = page.locator(".chart").nth(1)
    for point, name in enumerate(MARKUP):
        chart.evaluate(
            f"chart => Plotly.Fx.hover(chart, [{{curveNumber: chart.data.length - 1, pointNumber: {point}}}])"
        )
        chart.locator(".hovertext", has_text=name).wait_for()


HOSTILE = {"name": MARKUP, "quality": [1, 8, 14], "cost": [0.4, 6.5, 21], "price": [0, 39.99, 89.99]}


@pytest.mark.usefixtures("charts", "with_reasons")
def test_users_text_stays_text_in_the_app_and_the_app_follows_dark_mode(page, server):
    def lightness(selector, name):
        colour = page.locator(selector).first.evaluate(f"one => getComputedStyle(one).{name}")
        return sum(map(int, colour.removeprefix("rgb(").removesuffix(")").split(","))) / 765

    page.emulate_media(color_scheme="dark")
    open_example(page, server)
    rows = [HOSTILE, *zip(*HOSTILE.values(), strict=True)]
    paste(page, "Product, row 1", "\n".join("\t".join(map(str, row)) for row in rows))
    page.locator("#details[aria-busy=false]", has_text=MARKUP[1]).wait_for()
    names_stay_text(page)
    for selector in ("body", "#inputs", ".grid input", "select", "#save"):
        assert lightness(selector, "backgroundColor") < 0.2 < 0.8 < lightness(selector, "color")
    assert lightness(".chart .xtick text", "fill") > 0.5
    page.set_viewport_size({"width": 360, "height": 740})
    page.locator(".chart").last.locator("svg[width='328']").first.wait_for()
    assert not too_wide(page)


def test_the_report_opens_offline_and_prints(page, tmp_path):
    (file := tmp_path / "report.html").write_text(tierwise.solve(HOSTILE, MARKET).to_html(), "utf-8")
    page.context.set_offline(True)
    page.goto(file.as_uri())
    assert page.locator(".chart.js-plotly-plot").count() == 5
    names_stay_text(page)
    page.set_viewport_size({"width": 360, "height": 740})
    page.locator(".chart").last.locator("svg[width='328']").first.wait_for()
    assert not too_wide(page)
    width = "document.querySelector('.chart svg').width.baseVal.value"
    page.evaluate(f"addEventListener('beforeprint', () => (window.printed = {width}))")
    assert 2 <= len(re.findall(rb"/Type /Page\b", page.pdf())) <= 6
    assert page.evaluate("printed") == 660


def test_eight_scenarios_fit_a_printed_page_and_a_phone(page):
    saved = json.loads((Path(__file__).parents[1] / "projects" / "format-1.tierwise.json").read_text("utf-8"))
    names = [f"Scenario {k}, as the board saw it in spring" for k in range(8)]
    scenarios = [saved["scenarios"][k % 2] | {"name": name} for k, name in enumerate(names)]
    page.set_content(answers.compare(CompareRequest.model_validate({"scenarios": scenarios})).body.decode())
    cut_off = "all => all.filter(one => one.getBoundingClientRect().right > innerWidth).length"
    for media, width in (("print", 680), ("screen", 360)):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 900})
        assert page.locator("th, td").evaluate_all(cut_off) == 0
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 680, "height": 900})
    assert [page.locator("th:visible", has_text=name).count() for name in names] == [3] * 8
