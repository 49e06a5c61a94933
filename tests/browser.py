"""What a user does in the app, for tests in real Chromium."""

import tierwise

MARKUP = ["<img src=x onerror=alert(1)>", "</script><b>B</b>", '%{x} $a$ &lt; "C"']
BOOKS = "Solo\t$0.00\t21,000\t0.10\nStudio\t$12.00\t1,500\t4\nAgency\t$39.00\t260\t11\n"
_WORDS = """root => [...root.querySelectorAll("h2, p, th, td, dt, dd")].map(one => one.textContent.trim())"""
_PASTE = """(input, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def click(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def field(page, label):
    return page.get_by_label(label, exact=True)


def fill(page, answers):
    for label, text in answers.items():
        field(page, label).fill(text)


def unfold(page, title):
    page.locator("#inputs > details:not([open]) > summary", has_text=title).click()


def paste(page, label, text):
    field(page, label).focus()
    field(page, label).evaluate(_PASTE, text)


def upload(page, label, name, content):
    buffer = content if isinstance(content, bytes) else content.encode()
    field(page, label).set_input_files({"name": name, "mimeType": "text/plain", "buffer": buffer})


def download(page, name, folder):
    with page.expect_download() as caught:
        click(page, name)
    caught.value.save_as(path := folder / caught.value.suggested_filename)
    return path


def report_as_on_screen(page, folder):
    """The report's text, which must have every sentence and figure of the screen, in their order."""
    page.locator("#details[aria-busy=false]").wait_for(state="attached")
    shown = [*page.locator("#overview").evaluate(_WORDS), *page.locator("#details").evaluate(_WORDS)]
    html = download(page, "Report", folder).read_text("utf-8").partition("<script")[0]
    printed = page.evaluate(f"html => ({_WORDS})(new DOMParser().parseFromString(html, 'text/html'))", html)
    first = printed.index(shown[0])
    assert len(shown) > 20
    assert printed[first : first + len(shown)] == shown
    return " ".join(printed)


def cells(page, table="catalog"):
    rows = page.locator(f'[data-field="{table}"] tbody tr')
    return rows.evaluate_all("rows => rows.map(row => [...row.querySelectorAll('[type=text]')].map(one => one.value))")


def note(page, label):
    """What the page says about a field."""
    field(page, label).and_(page.locator("[aria-describedby]")).wait_for()
    return page.locator("#" + field(page, label).get_attribute("aria-describedby"))


def overview(page):
    """The answer, once it is the one for the inputs as they stand."""
    return page.locator("#overview[aria-busy=false]:not(:empty)").inner_text()


def lead(page):
    return page.locator("#overview[aria-busy=false] .lead").inner_text()


def reasons(page):
    return page.locator("#details[aria-busy=false]:not(:empty)").inner_text()


def profit(catalog, market, **options):
    """As the recommendation words it."""
    return f"a profit of {tierwise.solve(catalog, market, **options).profit:,.0f} "


def too_wide(page):
    return page.evaluate("document.documentElement.scrollWidth > innerWidth")


def open_example(page, server):
    page.goto(server)
    click(page, "Try an invented example")
    return lead(page)


def choose_way(page, server, title):
    page.goto(server)
    page.get_by_role("button", name=title).click()


def answer_from_books(page, server):
    choose_way(page, server, "Today's plans and customers")
    paste(page, "Product, row 1", BOOKS)
    fill(page, {"Potential customers": "120000", "How much more?": "100%", "Currency": "USD"})
    page.get_by_label("If all prices rose by 10%").fill("15%")
    click(page, "Show the best lineup")


def inputs(page):
    """The project's, as they stand."""
    return page.evaluate(
        "import('/static/project/requests.js').then(({ inputs }) => JSON.parse(JSON.stringify(inputs())))"
    )


def without_solving(page):
    """For tests of what the page keeps, whose solves would only cost time."""
    page.context.add_init_script("""{
        const send = fetch;
        const answer = { overview: '<p class="lead">Solved</p>', details: "", figures: {} };
        fetch = async (url, request) => (/solve|compare/.test(url) ? Response.json(answer) : send(url, request));
    }""")
