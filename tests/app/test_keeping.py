"""The work survives a reload, a save and a mistake, and answers can be pinned."""

import json
import random
from pathlib import Path

import commands
from browser import (
    MARKUP,
    answer_from_books,
    cells,
    click,
    download,
    field,
    fill,
    lead,
    note,
    open_example,
    overview,
    unfold,
    upload,
    without_solving,
)

SAVED = Path(__file__).parents[1] / "projects" / "format-1.tierwise.json"


def pin(page, name):
    lead(page)
    fill(page, {"Name of the scenario": name})
    click(page, "Pin")


def test_save_reload_and_restore(page, server, tmp_path):
    answer_from_books(page, server)
    fill(page, {"Prices end in": "0.99"})
    first = lead(page)
    pin(page, MARKUP[0])
    field(page, "A plan may be dropped").check()
    click(page, "Add a product")
    fill(page, {"Product, row 4": "Unwanted", "Quality, row 4": "1.1", "Cost, row 4": "50", "Limit on products": "2"})
    second, table = lead(page), cells(page)
    assert second != first
    pin(page, "Two plans")

    page.reload()
    assert (lead(page), cells(page)) == (second, table)
    project = download(page, "Save", tmp_path)
    page.confirms = ("Erase the project",)
    click(page, "New")
    click(page, "Erase my work")
    page.get_by_role("button", name="Back to your work").wait_for(state="detached")
    page.reload()
    assert "Back to your work" not in page.locator("#questions:not(:empty)").inner_text()

    upload(page, "Open", project.name, project.read_bytes())
    assert (lead(page), cells(page)) == (second, table)
    assert json.loads(download(page, "Save", tmp_path / "again").read_text()) == json.loads(project.read_text())
    for flags, expected in (([], second), (["--scenario", MARKUP[0]], first)):
        solved = json.loads(commands.run(tmp_path, "solve", project, "--json", *flags).stdout)
        assert f"a profit of {solved['profit']:,.0f} " in expected

    click(page, "Scenarios (2)")
    rows = {line.split("\t")[0]: line.split("\t")[1:] for line in overview(page).splitlines()}
    assert rows["Outcome"] == [MARKUP[0], "Two plans"]
    for figure, words in zip(rows["Profit (USD)"], (first, second), strict=True):
        assert f"a profit of {figure} " in words
    assert rows["Products on sale"] == ["3", "2"]
    assert page.locator("main img").count() == 0
    assert "Two plans" in download(page, "Report", tmp_path).read_text("utf-8")
    click(page, f"Restore {MARKUP[0]}")
    assert (lead(page), len(cells(page))) == (first, 3)


def test_edits_are_undone_and_redone_even_after_a_reload(page, server):
    first, table = open_example(page, server), cells(page)
    field(page, "Price, row 10").clear()
    field(page, "Price, row 10").press_sequentially("70")
    second = lead(page)
    click(page, "Remove row 1")
    assert len({first, second, lead(page)}) == 3
    page.reload()
    click(page, "Undo")
    assert lead(page) == second
    field(page, "Cost, row 2").press("Control+z")
    assert (lead(page), cells(page)) == (first, table)
    click(page, "Redo")
    assert lead(page) == second

    # What is no number yet is kept too, and still holds the answer back.
    fill(page, {"Cost, row 2": "1,125"})
    page.reload()
    assert "1,125" in note(page, "Cost, row 2").inner_text()
    page.get_by_text("No answer yet").wait_for()


def listed(page):
    click(page, "New")
    page.locator(".projects li").first.wait_for()
    return sorted(page.locator(".projects input").evaluate_all("all => all.map(one => one.value)"))


def test_no_project_takes_anothers_place(page, server):
    without_solving(page)
    answer_from_books(page, server)
    pin(page, "Mine")
    twin = page.context.new_page()  # a duplicated tab has the same session
    twin.add_init_script(f"sessionStorage.tab ??= {page.evaluate('sessionStorage.tab')!r}")
    twin.goto(server)
    fill(twin, {"Cost, row 1": "0.7"})
    lead(twin)
    page.reload()
    assert field(page, "Cost, row 1").input_value() == "0.1"

    names = ["Solo, Studio, Agency", "Solo, Studio, Agency (copy)"]
    assert listed(page) == names
    fill(page, {f"Name of {names[0]}": "Plans"})
    click(page, "Try an invented example")
    lead(page)
    assert listed(page) == ["Plans", names[1], "The invented example"]
    page.get_by_role("button", name="Today's plans and customers").click()
    assert cells(page, "page.form.sales") == [[""] * 4] * 3
    click(page, "Back")
    click(page, "Continue Plans")
    click(page, "Scenarios (1)")
    page.go_back()
    page.locator("#tab-lineup[aria-pressed=true]").wait_for()

    page.confirms = ("Erase the project",)
    listed(page)
    click(page, "Erase my work")
    twin.get_by_role("button", name="Try an invented example").wait_for()
    count = """new Promise((resolve) => { indexedDB.open("tierwise").onsuccess = ({ target }) => {
        target.result.transaction("projects").objectStore("projects").count().onsuccess = (done) =>
            resolve(done.target.result); }; })"""
    assert twin.evaluate(count) == 0


def test_every_step_can_be_undone_and_redone_after_a_reload(page, server):
    without_solving(page)
    open_example(page, server)
    store = "import('/static/project/store.js').then(({ type, undo, redo, get, endStep, history }) => { %s })"
    page.evaluate(store % "for (let k = 1; k <= 120; k++) { type('market.size', k); endStep(); } undo();")
    page.reload()
    lead(page)
    assert page.evaluate(store % "redo(); return get('market.size');") == 120
    assert page.evaluate(store % "return history().past.map((one) => one.market.size);")[1:] == [*range(1, 120)]


def test_a_project_of_format_1_opens_whole(page, server, tmp_path):
    page.refusals = (422,)
    saved = json.loads(SAVED.read_text("utf-8"))
    page.goto(server)
    for other in SAVED.parent.glob("*-0.4.0.tierwise.json"):
        upload(page, "Open", other.name, other.read_bytes())
        page.get_by_text("The pricing page" if "pricing" in other.name else "What to measure", exact=True).wait_for()
        assert json.loads(download(page, "Save", tmp_path).read_text("utf-8")) == json.loads(other.read_text("utf-8"))
    upload(page, "Open", SAVED.name, SAVED.read_bytes())
    page.locator("input[title=Solo]").first.wait_for()
    assert f"a profit of {saved['scenarios'][-1]['figures']['profit']:,.0f} " in (first := lead(page))
    assert json.loads(download(page, "Save", tmp_path).read_text("utf-8")) == saved
    unfold(page, "Market")
    assert not field(page, "Median").is_editable()

    spoilt = saved | {"market": saved["market"] | {"valuation": {"distribution": "wavy"}}}
    for label, content, words in [
        ("Open", "name,quality,cost\nA,1,0", "not a project file"),
        ("Open", json.dumps(spoilt), "cannot show it"),
        ("Upload a catalog", json.dumps(saved), "Choose it with “Open”"),
    ]:
        upload(page, label, "other.json", content)
        page.locator(".problem", has_text=words).wait_for()
        assert lead(page) == first


def test_work_kept_in_storage_of_format_1_opens_whole(page, server, tmp_path):
    saved = json.loads(SAVED.read_text("utf-8"))
    page.goto(server)
    page.get_by_role("button", name="Try an invented example").wait_for()
    keep = """(project) => new Promise((resolve) => { indexedDB.open("tierwise", 1).onsuccess = ({ target }) => {
        const transaction = target.result.transaction("projects", "readwrite");
        transaction.objectStore("projects").put({ tab: "old", time: 1, project, past: [], future: [] });
        sessionStorage.tab = "old";
        transaction.oncomplete = () => resolve(); }; })"""
    page.evaluate(keep, saved)
    page.reload()
    assert f"a profit of {saved['scenarios'][-1]['figures']['profit']:,.0f} " in lead(page)
    assert json.loads(download(page, "Save", tmp_path).read_text("utf-8")) == saved
    click(page, "Advice")
    assert "The advice keeps all 3 of today's plans" in overview(page)


def test_the_browser_is_asked_to_keep_its_storage_and_a_full_one_says_so(page, server, tmp_path):
    without_solving(page)
    page.add_init_script("navigator.storage.persist = async () => (window.asked = true)")
    quota = {"origin": server, "quotaSize": 200_000}
    page.context.new_cdp_session(page).send("Storage.overrideQuotaForOrigin", quota)
    open_example(page, server)
    page.wait_for_function("() => window.asked")
    assert page.locator(".messages .note").count() == 0
    study = {"file": {"name": "study.csv", "text": random.Random(0).randbytes(500_000).hex()}}
    project = {"tierwise_project": 1, "pricing": {"study": study}, "page": {"screen": "features"}}
    upload(page, "Open", "large.json", json.dumps(project))
    page.locator(".messages", has_text="cannot keep your work").wait_for()
    assert json.loads(download(page, "Save", tmp_path).read_text("utf-8")) == project


def test_a_browser_with_no_storage_says_so(page, server):
    page.add_init_script("Object.defineProperty(window, 'indexedDB', { value: undefined })")
    open_example(page, server)
    assert "cannot keep your work" in page.locator(".messages").inner_text()
