"""Runs the examples in the README and the docs, each page in a folder that holds the bundled example.

A `console` block's commands must print its other lines; `...` stands for anything. A `python` block must run.
A block with `title="name"` is written to that file.
"""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import commands
import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w*)([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
pytestmark = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def run(line):
    """A line needs the shell unless it is the command, with nothing but plain words outside single quotes."""
    if re.fullmatch(r"tierwise(?:[-\w .,:=/%]|'[^']*')*", line):
        return commands.run(".", *shlex.split(line)[1:])
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return subprocess.run(line, shell=True, capture_output=True, text=True, env={**os.environ, "PATH": path})


def check_commands(block):
    for step in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        line, _, expected = step.partition("\n")
        done = run(line)
        assert (done.returncode != 0) == ("Error" in expected), done.stderr
        for words in expected.split("..."):
            pattern = r"\s+".join(map(re.escape, words.split()))
            assert any(
                re.search(pattern, text)
                for text in (done.stdout, done.stderr, done.stderr + done.stdout, done.stdout + done.stderr)
            ), f"{line}\nshould print:\n{words}\nbut printed:\n{done.stderr}{done.stdout}"


@pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
def test_the_examples_work(page, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # workers give the same results, and each loads the libraries again
    if "$ tierwise init" not in page.read_text():
        assert command("init").returncode == 0
    names = {"__name__": "example"}
    for language, info, body in BLOCK.findall(page.read_text()):
        if title := re.search(r'title="(.+)"', info):
            Path(title[1]).write_text(body)
        elif language == "python":
            exec(compile(body, page.name, "exec"), names)
        elif language == "console":
            check_commands(body)


def test_the_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
