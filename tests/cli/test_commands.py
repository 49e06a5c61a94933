"""The command line, as a user runs it."""

import inspect
import json
import os
import pty
import select
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numba
import numpy as np
import plans
import pytest
from markets import family

import tierwise
from tierwise.cli import main

DATA = Path(__file__).parents[3] / "shared" / "data"
SOLVE = ("solve", "catalog.csv", "--market", "market.toml")


@pytest.fixture
def example(command, tmp_path):
    assert command("init").returncode == 0
    return tmp_path


def test_demo_init_and_python_agree(command, example):
    printed = json.loads(command(*SOLVE, "--json", interpreted=True).stdout)
    assert printed == json.loads(command("demo", "--json").stdout)
    assert printed == tierwise.solve(example / "catalog.csv", example / "market.toml").to_dict()
    assert (printed["schema"], printed["status"]) == (1, "optimal")
    assert [product["name"] for product in printed["products"]] == ["Starter", "Business", "Enterprise"]


def test_optimized_prices_are_the_same_before_the_compiler_is_loaded(command, example):
    line = (*SOLVE, "--prices", "optimize", "--json")
    interpreted, compiled = (json.loads(command(*line, interpreted=way).stdout) for way in (True, False))
    assert interpreted["profit"] == pytest.approx(compiled["profit"], rel=1e-9)


def test_init_overwrites_nothing(command, tmp_path):
    (tmp_path / "market.toml").write_text("mine")
    done = command("init")
    assert done.returncode == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_each_keyword_of_solve_is_a_flag(command):
    shown = command("solve", "--help", env={**os.environ, "COLUMNS": "200", "NO_COLOR": "1"}).stdout
    for keyword in list(inspect.signature(tierwise.solve).parameters)[1:]:
        assert f"--{keyword.replace('_', '-').replace('columns', 'column')}" in shown


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_an_export_earns_the_same_profit(command, example, suffix):
    solved = json.loads(command(*SOLVE, "--prices", "optimize", "--json", "--out", f"best.{suffix}").stdout)
    again = json.loads(command("evaluate", f"best.{suffix}", "--market", "market.toml", "--json").stdout)
    assert again["profit"] == solved["profit"]


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (("solve", "none.csv", "--market", "market.toml"), 2, "none.csv"),
        (("solve", "-", "--market", "-"), 2, "one of them"),
        ((*SOLVE, "--out", "catalog.csv"), 2, "catalog.csv"),
        ((*SOLVE, "--prices", "best"), 2, "given, optimize"),
        ((*SOLVE, "--min-network", "0.5", "--max-products", "0"), 3, "rules conflict"),
    ],
)
def test_refusals(command, example, arguments, status, words):
    done = command(*arguments)
    assert (done.returncode, done.stdout) == (status, "")
    assert words in done.stderr
    assert "Traceback" not in done.stderr


def test_names_stay_text(command, example):
    (example / "catalog.csv").write_text("name,quality,cost\n[bold red]\x1b[2J:smile:<b>$x$,1,0\n")
    shown = command(*SOLVE, env={**os.environ, "FORCE_COLOR": "1", "COLUMNS": "150"}).stdout
    assert r"[bold red]\x1b[2J:smile:<b>$x$" in shown
    page = tierwise.solve(example / "catalog.csv", example / "market.toml")._repr_html_()
    assert "&lt;b&gt;<span>$</span>x" in page


def test_a_narrow_terminal_loses_no_digit(command):
    line = ("solve", plans.CATALOG, "--market", plans.MARKET)
    shown = command(*line, env={**os.environ, "FORCE_COLOR": "1", "COLUMNS": "30"}).stdout
    assert all(figure in shown for figure in ("39.99", "89.99", "2,702,073"))


@pytest.fixture
def one_product(tmp_path):
    """A command that has next to nothing to solve."""
    (tmp_path / "catalog.csv").write_text("quality,cost,price\n1,0,1\n")
    (tmp_path / "market.toml").write_text('valuation = { distribution = "discrete", values = [2] }')
    return [
        sys.executable,
        "-m",
        "tierwise",
        "evaluate",
        tmp_path / "catalog.csv",
        "--market",
        tmp_path / "market.toml",
    ]


@pytest.mark.parametrize("flags", [(), ("--json",)])
def test_a_closed_pipe_and_a_full_disk(one_product, flags):
    line = [*one_product, *flags]
    reader, writer = os.pipe()
    os.close(reader)
    assert subprocess.run(line, stdout=writer, stderr=subprocess.PIPE).stderr == b""
    os.close(writer)
    if Path("/dev/full").exists():
        with open("/dev/full", "w") as full:
            done = subprocess.run(line, stdout=full, stderr=subprocess.PIPE, text=True)
        assert (done.returncode, done.stderr) == (2, "Error: cannot write the output: No space left on device.\n")


def test_the_demo_loads_no_compiler_and_nothing_for_pages(command_process):
    imported = command_process("demo", env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "tierwise.demand.vertical.solvers.given.recurrence" in imported
    heavy = ("numba", "plotly", "pandas", "scipy.stats", "fastapi", "jinja2", "tierwise.results.reasons")
    assert not [name for name in heavy if f" {name}\n" in imported]


@pytest.mark.parametrize("writable", [True, False])
def test_it_says_when_it_compiles_and_needs_no_cache_folder(tmp_path, writable):
    if not writable and not hasattr(numba.config, "CACHE_LOCATOR_CLASSES"):
        pytest.skip("this Numba cannot be kept from its other cache folders")
    (tmp_path / "file").touch()
    # No folder can be made below a file, even by root.
    cache = tmp_path / ("cache" if writable else "file/cache")
    keys = {"NUMBA_CACHE_DIR": str(cache), "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator"}
    (tmp_path / "small.py").write_text("def twice(number):\n    return 2 * number\n")
    code = "import small; from tierwise.search.compiled import Kernel; print(Kernel(small.twice)(1, 2.0))"
    runs = [
        subprocess.run(
            [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, env=os.environ | keys
        )
        for _ in range(2 if writable else 1)
    ]
    assert {run.stdout for run in runs} == {"4.0\n"}
    assert ["compiling" in run.stderr for run in runs] == ([True, False] if writable else [True])


def test_a_long_solve_shows_progress_and_stops_on_ctrl_c(example):
    np.savetxt(
        example / "catalog.csv",
        np.column_stack([*family(0, 150_000).values()]),
        delimiter=",",
        header="quality,cost,price",
        comments="",
    )
    (example / "market.toml").write_text('[valuation]\ndistribution = "uniform"\nlow = 0\nhigh = 1\n')
    ours, terminal = pty.openpty()
    line, shown = [sys.executable, "-m", "tierwise", *SOLVE], b""
    # A shell's background job ignores the signal, and its children would inherit that.
    listen = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with subprocess.Popen(
        line, cwd=example, stdout=terminal, stderr=terminal, env={**os.environ, "TERM": "xterm"}, **listen
    ) as process:
        os.close(terminal)
        with suppress(OSError):  # reading fails once the command has ended
            while select.select([ours], [], [], 120)[0] and (more := os.read(ours, 4096)):
                if b"%" in more and b"%" not in shown:
                    process.send_signal(signal.SIGINT)
                shown += more
        os.close(ours)
        assert process.wait(60) == 130
    assert b"%" in shown
    assert b"Traceback" not in shown
    assert b"interrupted" in shown
    assert b"No lineup earns more" in b" ".join(shown.split())


@pytest.mark.parametrize(("error", "status"), [(KeyboardInterrupt, 130), (MemoryError, 2)])
def test_a_stop_during_the_reasons_still_prints_the_answer(example, monkeypatch, capsys, error, status):
    def stop(*_, **__):
        raise error

    monkeypatch.chdir(example)
    monkeypatch.setattr("tierwise.search.compiled.interpret_small_jobs", lambda: None)
    monkeypatch.setattr("tierwise.results.reasons.what_if.best_lineup", stop)
    monkeypatch.setattr(sys, "argv", ["tierwise", *SOLVE, "--explain", "--json"])
    with pytest.raises(SystemExit) as ended:
        main()
    assert ended.value.code == status
    printed = capsys.readouterr()
    assert json.loads(printed.out)["status"] == "optimal"
    assert "no reasons" in printed.err


@pytest.mark.skipif(not DATA.exists(), reason="the public data set is not beside the checkout")
def test_the_computers_catalog(command):
    line = ("solve", DATA / "computers.csv", "--market", DATA / "computers.toml", "--json", "--prices")
    given, optimized = (json.loads(command(*line, prices).stdout) for prices in ("given", "optimize"))
    assert given["profit"] == pytest.approx(101_200_353.39, rel=1e-9)
    assert [product["price"] for product in given["products"]] == [1544, 3290]
    assert optimized["profit"] >= 107_737_131.65
    assert [product["price"] for product in optimized["products"]] == pytest.approx([1438, 2006, 3689], abs=1)
