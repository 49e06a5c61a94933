"""Users' text in the app and the report, and the report by itself, in real Chromium."""

import re

import pytest
from browser import MARKUP, open_example, paste, too_wide

import tierwise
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


def test_users_text_stays_text_in_the_app(page, server):
    open_example(page, server)
    rows = [HOSTILE, *zip(*HOSTILE.values(), strict=True)]
    paste(page, "Product, row 1", "\n".join("\t".join(map(str, row)) for row in rows))
    page.locator("#details[aria-busy=false]", has_text=MARKUP[1]).wait_for()
    names_stay_text(page)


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
