"""What the page does while the server is slow, refuses or is away, in real Chromium."""

import pytest
from browser import click, download, field, fill, lead, note, open_example, paste, reasons, unfold, upload


@pytest.mark.usefixtures("with_reasons")
def test_the_page_outlasts_a_slow_or_absent_server(page, server):
    page.refusals = (422, 503)
    held, state = [], {"server": "slow with reasons"}

    def serve(route):
        refusal = {"status": 503, "json": {"problems": [{"field": "", "message": f"It is {state['server']}."}]}}
        if state["server"] == "silent":
            held.append(route)
        elif state["server"] == "stopped":
            route.fulfill(**refusal, headers={"Retry-After": "1"})
        elif state["server"] == "slow with reasons" and route.request.post_data_json["explain"]:
            route.fulfill(**refusal)
        else:
            route.continue_()

    page.route("**/api/solve", serve)
    first = open_example(page, server)
    page.get_by_text("The reasons for this lineup are missing. It is slow with reasons.").wait_for()
    assert lead(page) == first

    unfold(page, "Market")
    fill(page, {"Strength": "-20%"})
    assert note(page, "Strength").inner_text() == "This cannot be negative."
    fill(page, {"Strength": "200%", "Quality, row 1": "0"})
    assert "must be above 0" in note(page, "Quality, row 1").inner_text()
    state["server"] = "silent"
    fill(page, {"Quality, row 1": "1"})
    assert (page.locator(".problem").count(), page.locator("#status").inner_text()) == (0, "Solving…")
    page.locator("body.busy").wait_for()

    state["server"] = "stopped"
    fill(page, {"Quality, row 1": "1.0"})
    fill(page, {"Limit on products": "99"})
    page.get_by_text("No answer yet. It is stopped.").wait_for()
    state["server"] = "back"
    assert "What matters most" in reasons(page)

    paste(page, "Price, row 9", "1.299 €\n950 €")
    page.get_by_text("No answer yet").wait_for()
    note(page, "Price, row 9").get_by_role("button", name="1299").click()
    assert field(page, "Price, row 9").input_value() == "1299"
    assert "profit" in lead(page)

    unfold(page, "Today's lineup")
    upload(page, "Upload today's lineup", "letter.txt", "Dear all\n")
    assert page.locator(".source .problem").inner_text().startswith("Letter.txt: it has no column")


def test_a_download_is_refused_if_a_new_search_ends_elsewhere(page, server, tmp_path):
    """As after a restart, where the first search was cut short."""
    saved = []
    page.on("download", saved.append)
    cut_short = {"overview": '<p class="lead">The best so far</p>', "details": "", "figures": {}}
    page.route("**/api/solve", lambda route: route.fulfill(json=cut_short), times=1)
    assert open_example(page, server) == "The best so far"
    click(page, "Workbook")
    page.get_by_text("a new search gave another").wait_for()
    assert "profit" in lead(page)
    page.request.post(f"{server}/api/forget", data={})
    assert download(page, "Workbook", tmp_path).name == "lineup.xlsx"
    assert len(saved) == 1
