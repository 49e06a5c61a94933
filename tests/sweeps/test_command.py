import json
import os
import re
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress

import psutil
import pytest

import tierwise

LONG = {"network.strength": "0:2.375:20", "fixed_cost": "0:500:20"}


def flags(vary):
    return [word for key, values in vary.items() for word in ("--vary", f"{key}={values}")]


def test_json_is_to_dict_and_nothing_is_left_behind(command, files, tmp_path):
    vary = {"network.strength": "0:2:3", "max_products": "1,none"}
    done = command("sweep", *files, *flags(vary), "--json")
    assert (done.returncode, done.stderr) == (0, "")
    assert json.loads(done.stdout) == tierwise.sweep(tmp_path / files[0], tmp_path / files[2], vary).to_dict()
    assert sorted(os.listdir(tmp_path)) == ["catalog.csv", "market.toml"]


@pytest.mark.parametrize(("values", "status", "words"), [("0,1", 3, "rules conflict"), ("0,1,\x1b[2J", 2, "whole")])
def test_the_exit_status_tells_of_failed_scenarios(command, files, tmp_path, values, status, words):
    done = command("sweep", *files, "--min-network", 0.5, "--vary", f"max_products={values}", "--report", "a.html")
    assert words in (tmp_path / "a.html").read_text()
    assert done.returncode == status
    assert "Solved 1 of" in done.stdout
    assert words in done.stderr
    assert "\x1b" not in done.stdout + done.stderr


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        (["--vary", "network.strenth=1"], "Did you mean 'network.strength'?"),
        (["--out", "catalog.csv"], "it is an input"),
        (["--checkpoint", "market.toml"], "it is an input"),
        (["--out", "a.csv", "--checkpoint", "a.csv"], "different files"),
        (["--out", "a.xlsx"], "end its name in .csv"),
    ],
)
def test_mistakes_are_refused_before_any_work(command, files, tmp_path, extra, words):
    done = command("sweep", *files, "--vary", "size=1,2", *extra)
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr
    assert sorted(os.listdir(tmp_path)) == ["catalog.csv", "market.toml"]


def wait_for(condition):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def saved(folder):
    """How many runs the checkpoint holds, read from a copy since its owner locks it."""
    copy = folder / "copy"
    shutil.rmtree(copy, ignore_errors=True)
    copy.mkdir()
    with suppress(sqlite3.Error, OSError, StopIteration):
        for file in folder.glob("*.checkpoint*"):
            shutil.copy(file, copy)
        with closing(sqlite3.connect(next(copy.glob("*.checkpoint")))) as database:
            return database.execute("SELECT count(*) FROM runs").fetchone()[0]
    return 0


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
def test_after_ctrl_c_and_then_a_kill_the_same_command_resumes_to_the_same_table(command, files, tmp_path):
    line = ["sweep", *files, *flags(LONG), "--prices", "optimize", "--workers", "2", "--out", "runs.csv"]

    def stopped(stop):
        before = saved(tmp_path)
        with subprocess.Popen(
            [sys.executable, "-m", "tierwise", *line],
            cwd=tmp_path,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits "ignore"
        ) as process:
            try:
                wait_for(lambda: saved(tmp_path) > before + 10)
                children = psutil.Process(process.pid).children(recursive=True)
                stop(process)
                said = process.communicate(timeout=200)[1]
            finally:
                process.kill()
        assert len(children) >= 2
        wait_for(lambda: not any(map(alive, children)))
        assert not (tmp_path / "runs.csv").exists()
        assert "Traceback" not in said
        return process.returncode, said, saved(tmp_path)

    status, said, first = stopped(lambda process: os.killpg(process.pid, signal.SIGINT))
    assert status == 130
    assert re.search(r"of 400 are saved in \S+\. Run the same command to resume", said)
    status, said, second = stopped(lambda process: process.kill())
    assert f": {first} of 400 are done" in said
    assert first < second < 400

    done = command(*line, "--workers", 1)
    assert done.returncode == 0
    assert f": {second} of 400 are done" in done.stderr
    # The stopped runs began with the first strengths, so those are solved again to compare with.
    begun = LONG | {"network.strength": [step / 8 for step in range(second // 20 + 1)]}
    serial = tierwise.sweep(tmp_path / files[0], tmp_path / files[2], begun, prices="optimize", workers=1)
    serial.save(tmp_path / "serial.csv")
    table = (tmp_path / "runs.csv").read_bytes()
    assert table.startswith((tmp_path / "serial.csv").read_bytes())
    assert len(table.splitlines()) == 401
    assert not list(tmp_path.glob("*.checkpoint*"))
