"""Runs the examples in the README, the docs and the docstrings, each in a folder that holds the bundled example.

A `console` block's commands must print its other lines, in that order; `...` stands for anything. After a line such as
`<!-- within 10% -->`, its numbers may differ by that much. A `python` block must run. A block with `title="name"` is
written to that file.
"""

import doctest
import inspect
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import commands
import pytest

import tierwise
from tierwise.demand.vertical.valuations import FAMILIES
from tierwise.model.market import Keys
from tools import reference

ROOT = Path(__file__).parents[1]
PAGES = {"README": ROOT / "README.md"}
PAGES |= {page.relative_to(ROOT / "docs").as_posix()[:-3]: page for page in sorted(ROOT.glob("docs/**/*.md"))}
BLOCK = re.compile(r"^(?:<!-- within (\d+)% -->\n+)?```(\w*)([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
NUMBER = re.compile(r"(\d+(?:,\d{3}\b)*(?:\.\d+)?)")
WITH_EXAMPLES = ["Market", *(name for name in tierwise.__all__ if name.islower())]
pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # workers give the same results, and each loads the libraries again


def run(line):
    """A line needs the shell unless it is the command, with nothing but plain words outside single quotes."""
    if re.fullmatch(r"tierwise(?:[-\w .,:=/%]|'[^']*')*", line):
        return commands.run(".", *shlex.split(line)[1:], interpreted=True)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return subprocess.run(line, shell=True, capture_output=True, text=True, env={**os.environ, "PATH": path})


def numbers(text):
    return [float(number.replace(",", "")) for number in NUMBER.findall(text)]


def first_missing(expected, printed, tolerance=0):
    """The first part of `expected` that is not printed after the parts before it, or None."""
    printed, start = " ".join(printed.split()), 0
    for part in expected.split("..."):
        words = " ".join(part.split())
        pattern = NUMBER.pattern.join(map(re.escape, NUMBER.split(words)[::2]))
        wanted = pytest.approx(numbers(words), rel=tolerance, abs=0)
        found = next((one for one in re.compile(pattern).finditer(printed, start) if numbers(one[0]) == wanted), None)
        if found is None:
            return part
        start = found.end()
    return None


def check_commands(block, tolerance):
    for step in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        line, _, expected = step.partition("\n")
        done = run(line)
        assert (done.returncode != 0) == ("Error" in expected), done.stderr
        printed = done.stderr + done.stdout
        missing = first_missing(expected, printed, tolerance)
        assert missing is None, f"{line}\nshould print:\n{missing}\nbut printed:\n{printed}"


def keys_in(data):
    """At any depth."""
    if isinstance(data, list):
        return set().union(*map(keys_in, data))
    return set(data) | keys_in(list(data.values())) if isinstance(data, dict) else set()


def quoted_in(*names):
    text = "".join(PAGES[f"reference/{name}"].read_text(encoding="utf-8") for name in names)
    return {word for code in re.findall(r"`([^`\n]+)`", text) for word in re.findall(r"\w+", code)}


def test_output_is_matched_in_order_and_within_the_tolerance():
    assert first_missing("Gain 1,000\n...\nRisk", "Gain  1,000 a month. Risk") is None
    assert first_missing("Risk ... Gain", "Gain 1,000. Risk") == " Gain"
    assert first_missing("Gain 1,000", "Gain 1,001") == "Gain 1,000"
    assert first_missing("Gain 1,000", "Gain 960", 0.05) is None
    assert first_missing("Gain 1,000", "Gain 940", 0.05) == "Gain 1,000"


@pytest.mark.parametrize("name", [name for name in PAGES if re.search("```(console|python)", PAGES[name].read_text())])
def test_the_examples_work(name, command):
    page = PAGES[name].read_text(encoding="utf-8")
    if "$ tierwise init\n" not in page:
        assert command("init").returncode == 0
    names = {"__name__": "example"}
    for percent, language, info, body in BLOCK.findall(page):
        if title := re.search(r'title="(.+)"', info):
            Path(title[1]).write_text(body, encoding="utf-8")
        elif language == "python":
            exec(compile(body, name, "exec"), names)
        elif language == "console":
            check_commands(body, int(percent or 0) / 100)


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_a_docstring_has_an_example_whose_json_is_documented(name):
    text = inspect.getdoc(getattr(tierwise, name))
    names = {name: getattr(tierwise, name), "tierwise": tierwise}
    example = doctest.DocTestParser().get_doctest(text, names, name, "", 0)
    failed, attempted = doctest.DocTestRunner().run(example, clear_globs=False)
    assert attempted
    assert not failed
    for made in example.globs.values():
        if type(made).__name__ in reference.JSON_OF:
            ours = {key for key in keys_in(made.to_dict()) if re.fullmatch("[a-z_]+", key)}  # not a product's name
            assert ours - quoted_in("json", "market", "python") == set()


@pytest.mark.parametrize("name", PAGES)
def test_the_links_lead_somewhere_in_the_repository(name):
    page = PAGES[name]
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_generated_reference_is_up_to_date():
    stale = [path.name for path, text in reference.pages().items() if path.read_text(encoding="utf-8") != text]
    assert not stale, "Run `make docs`."


def test_the_reference_has_every_key_of_a_market():
    sections = [Keys, *FAMILIES.values(), *reference.MARKET_SECTIONS.values()]
    assert {key for section in sections for key in section.model_fields} - quoted_in("market") == {"section"}
