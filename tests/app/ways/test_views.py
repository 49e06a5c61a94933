"""The advice, its rollout and the pricing page, from the first screen to reports that equal it, in real Chromium."""

import json

import commands
import openpyxl
import pytest
from browser import (
    cells,
    choose_way,
    click,
    download,
    field,
    fill,
    lead,
    note,
    overview,
    paste,
    report_as_on_screen,
    too_wide,
    unfold,
    upload,
)

STORED = """async () => {
    const done = (request) => new Promise((resolve) => { request.onsuccess = () => resolve(request.result); });
    const database = await done(indexedDB.open("tierwise"));
    const stores = [...database.objectStoreNames].map((name) => database.transaction(name).objectStore(name));
    return JSON.stringify([await Promise.all(stores.map((one) => done(one.getAll()))), localStorage, sessionStorage]);
}"""


def on_the_command_line(page, folder, command):
    """The project as it stands is saved, and the command's report must be the app's."""
    report = download(page, "Report", folder).read_text("utf-8")
    done = commands.run(folder, command, download(page, "Save", folder), "--report", "other.html", "--json")
    assert done.returncode == 0, done.stderr
    assert (folder / "other.html").read_text("utf-8") == report
    return json.loads(done.stdout)


def rows_of(workbook):
    return [list(row) for row in openpyxl.load_workbook(workbook).worksheets[0].values]


def test_from_a_billing_export_to_advice_and_its_rollout(page, server, export, tmp_path):
    choose_way(page, server, "Today's plans and customers")
    upload(page, "Upload a billing export", "billing.csv", export)
    page.get_by_text("From billing.csv.").wait_for()
    assert [row[0] for row in cells(page, "page.form.sales")] == ["Starter", "Team"]
    assert field(page, "Currency").input_value() == "USD"
    fill(page, {"Cost per customer, row 1": "2", "Cost per customer, row 2": "5", "Potential customers": "40000"})
    fill(page, {"How much more?": "20%"})
    click(page, "Get advice")
    advised = overview(page)
    assert "how sign-ups moved with prices" in advised
    report = report_as_on_screen(page, tmp_path)

    page.reload()
    assert overview(page) == advised
    saved, stored = download(page, "Save", tmp_path).read_text("utf-8"), page.evaluate(STORED)
    assert "billing.csv" in stored
    assert json.loads(saved)["records"]["subscriptions"]
    assert "rivate" not in saved + stored + report

    overview(page)
    elasticity = on_the_command_line(page, tmp_path, "advise")["elasticity"]["expected"]

    # With no guess, the rollout takes its response to price from the export.
    click(page, "Rollout")
    field(page, "Existing customers").select_option("Keep their price for 6 periods")
    assert "6 months" in lead(page)
    assert "10.58\t" in overview(page)
    assert f"would lose {1 - 1.1**-elasticity:.1%} of paying" in overview(page)
    on_the_command_line(page, tmp_path, "rollout")
    assert "export" in report_as_on_screen(page, tmp_path)
    assert rows_of(download(page, "Workbook", tmp_path))
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth")


def test_a_price_test_goes_out_and_its_results_come_back(page, server, tmp_path):
    page.refusals = (422,)
    choose_way(page, server, "Today's plans and customers")
    paste(page, "Product, row 1", "Free\t0\t9000\t0.1\nPro\t10\t1000\t2\n")
    fill(page, {"Potential customers": "100000"})
    field(page, "Is it worth more when more people use it?").select_option("No")
    click(page, "Get advice")
    overview(page)
    header, *rows = rows_of(download(page, "Price test", tmp_path))
    assert len({row[0] for row in rows}) > 1

    # Hardly anyone minds the higher price.
    filled = [[group, 20_000, name, price, 200 if price else 1800] for group, _, name, price, _ in rows]
    upload(page, "Upload the results", "results.csv", "\n".join(",".join(map(str, row)) for row in [header, *filled]))
    page.get_by_text("The advice takes these results into account.").wait_for()
    overview(page)
    assert rows_of(download(page, "Workbook", tmp_path))[2][:2] == ["Pro", 12.5]
    assert "12.50" in report_as_on_screen(page, tmp_path)
    unfold(page, "Rivals")
    click(page, "Add a rival")
    fill(page, {"Name": "North"})
    paste(page, "Rival 1: Product, row 1", "North Pro\t14")
    assert "North" in overview(page)
    on_the_command_line(page, tmp_path, "advise")

    fill(page, {"Test: Product, row 2": "Por"})
    assert "must be one of your plans" in note(page, "Test: Product, row 2").inner_text()


def test_from_a_study_to_a_pricing_page(page, server, part_worths, tmp_path):
    choose_way(page, server, "Features and a study")
    click(page, "Show the pricing page")
    assert page.locator(".problem").inner_text() == "Upload the study first."
    upload(page, "Upload the study", "study.csv", part_worths)
    fill(page, {"Cost per customer, row 2": "2.5", "Potential customers": "20000"})
    click(page, "Put 0 for the empty costs")
    click(page, "Show the pricing page")
    fill(page, {"Tiers, at most": "2"})
    assert lead(page).startswith("Offer 2 tiers.")
    assert page.locator(".tabs button:visible").all_inner_texts() == ["Pricing page"]

    unfold(page, "Today's tiers")
    click(page, "Add today's tier")
    paste(page, "Today: Tier, row 1", "Pro\t30\t3000")
    assert field(page, "Today: SSO: No, row 1").is_checked()
    field(page, "Today: SSO: Yes, row 1").check()
    assert not field(page, "Today: SSO: No, row 1").is_checked()
    unfold(page, "Rivals")
    click(page, "Add a rival")
    fill(page, {"Name": "North"})
    paste(page, "Rival 1: Product, row 1", "North Pro\t35")
    field(page, "Rival 1: API: Yes, row 1").check()
    assert "North Pro" in report_as_on_screen(page, tmp_path)
    found = on_the_command_line(page, tmp_path, "package")
    assert found["current"]["profit"] == pytest.approx(3000 * (30 - 2.5), rel=0.02)
    assert found["market"]["rivals"][0]["products"][0]["features"]["API: Yes"] == 1

    before = overview(page)
    page.reload()
    assert overview(page) == before
    assert not too_wide(page)
