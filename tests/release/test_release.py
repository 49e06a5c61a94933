"""Programs written against a release keep working, and the files that it wrote still open."""

import csv
import json
import shutil
import sqlite3
import tomllib
from contextlib import closing
from pathlib import Path

import pytest
from release import record

import tierwise

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request, tmp_path):
    return Path(shutil.copytree(request.param, tmp_path / "release"))


@pytest.mark.parametrize("part", ["names", "flags", "routes", "json"])
def test_all_that_it_offered_is_still_there(release, part):
    offered = json.loads((release / "surface.json").read_text())[part]
    assert offered
    assert sorted(set(offered) - set(record.surface(release / "inputs")[part]())) == []


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
def test_a_saved_result_opens_whole(release, ending):
    saved = json.loads((release / "stored" / "result.json").read_text(encoding="utf-8"))
    again = tierwise.evaluate(release / "stored" / f"result.{ending}", saved["market"]).to_dict()
    assert again["profit"] == pytest.approx(saved["profit"], rel=1e-9)
    assert again["market"] == saved["market"]
    kept = ("name", "quality", "price", "cost", "fixed_cost", "extra")
    assert [[one[key] for key in kept] for one in again["products"]] == [
        [one[key] for key in kept] for one in saved["products"]
    ]


def test_the_same_question_gets_the_same_answer(release):
    saved = json.loads((release / "stored" / "result.json").read_text(encoding="utf-8"))
    again = json.loads(record.run(release / "inputs", *record.SOLVE, "--json"))
    assert again["profit"] == pytest.approx(saved["profit"], rel=1e-9)
    assert (again["market"], again["rules"]) == (saved["market"], saved["rules"])


@pytest.mark.parametrize("name", ["fitted.toml", "fitted.json", "init/market.toml"])
def test_a_market_file_opens_whole(release, name):
    path = release / "stored" / name
    written = (json if path.suffix == ".json" else tomllib).loads(path.read_text())
    assert tierwise.solve(release / "stored" / "init" / "catalog.csv", path).to_dict()["market"] == written


@pytest.mark.parametrize("kind", record.JOBS)
def test_a_half_finished_checkpoint_resumes(release, kind):
    stored = release / "stored"
    # A marked run can only have come from the checkpoint.
    with closing(sqlite3.connect(stored / f"{kind}.checkpoint")) as database, database:
        database.execute("""UPDATE runs SET run = replace(run, '"notes":[', '"kept":true,"notes":[')""")
    files = ["--checkpoint", str(stored / f"{kind}.checkpoint"), "--out", str(release / "again.csv")]
    runs = json.loads(record.run(release / "inputs", *record.JOBS[kind], *files, "--json"))["runs"]
    saved = json.loads((stored / f"{kind}.json").read_text(encoding="utf-8"))["runs"]
    assert ["kept" in run["result"] for run in runs] == [number < len(saved) // 2 for number in range(len(saved))]
    assert [run["settings"] for run in runs] == [run["settings"] for run in saved]
    assert [run["result"]["profit"] for run in runs] == pytest.approx([run["result"]["profit"] for run in saved])
    before, now = (
        next(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
        for path in (stored / f"{kind}.csv", release / "again.csv")
    )
    assert now[: len(before)] == before
