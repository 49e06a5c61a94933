"""The command line solves a project. The files here are as the app wrote them, with invented figures. Keep them."""

import json
from pathlib import Path

import commands
import pytest

import tierwise

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
SAVED = Path(__file__).with_name("format-1.tierwise.json")


@pytest.fixture
def project():
    return json.loads(SAVED.read_text("utf-8"))


@pytest.fixture
def run(tmp_path):
    def on(content, *flags, command="solve"):
        data = content if isinstance(content, bytes) else json.dumps(content).encode()
        (tmp_path / "saved.json").write_bytes(data)
        return commands.run(tmp_path, command, "saved.json", *flags)

    return on


def solved(done):
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_it_gives_the_answers_that_were_pinned(run, project):
    for scenario in project["scenarios"]:
        data = solved(run(project, "--json", "--scenario", scenario["name"]))
        assert data["profit"] == pytest.approx(scenario["figures"]["profit"], rel=1e-4)
        assert data["market"] == scenario["market"]
    done = run(project, "--json")
    assert solved(done)["profit"] == data["profit"]
    assert solved(done)["explanation"]["current"]["gain"] == pytest.approx(data["profit"] - 17180)
    assert "Tierwise assumed" in done.stderr


def test_flags_take_the_place_of_its_settings(run, project, tmp_path):
    catalog, market, options = project["catalog"], project["market"], project["options"]
    assert solved(run(project, "--json", "--max-change", "0.1"))["profit"] == pytest.approx(
        tierwise.solve(catalog, market, **options | {"max_change": 0.1}).profit
    )
    (tmp_path / "other.json").write_text(json.dumps(other := market | {"size": 1e6}))
    done = run(project, "--json", "--market", "other.json", "--prices", "given")
    expected = tierwise.solve(catalog, other, max_products=options["max_products"])
    assert solved(done)["profit"] == pytest.approx(expected.profit)
    assert "Tierwise assumed" not in done.stderr


def test_it_passes_over_what_the_app_does(run, project):
    unfinished = {"catalog": [*project["catalog"], {"required": False, "name": ""}], "today": [*project["today"], {}]}
    unfinished["launch"] = {"pace": {"typed": "1/", "as": "share"}}
    assert solved(run(project | unfinished, "--json")) == solved(run(project, "--json"))
    assert "'launch.pace' was saved as '1/'" in run(project | unfinished, command="launch").stderr


def test_projects_of_release_0_4_0_give_the_answers_that_its_app_gave(run):
    advice, pricing = (SAVED.with_name(f"{name}-0.4.0.tierwise.json").read_bytes() for name in ("advice", "pricing"))
    advised = solved(run(advice, "--json", command="advise"))
    assert [one["price"] for one in advised["products"]] == [15, 36]
    assert advised["gain"]["expected"] == pytest.approx(268.85, rel=1e-3)
    assert solved(run(advice, "--json", command="rollout"))["gain"] == pytest.approx(1608.46, rel=1e-3)
    assert solved(run(pricing, "--json", command="package"))["profit"] == pytest.approx(409_284.68, rel=1e-3)

    assert len(solved(run(advice, "--json", "--periods", "3", command="rollout"))["timeline"]) == 3
    assert len(solved(run(pricing, "--json", "--tiers", "1", command="package"))["products"]) == 1
    assert solved(run(advice, "--json", "--max-change", "0.1", command="advise"))["products"][0]["price"] <= 13.2
    for content, command, flags, words in [
        (advice, "advise", ["--test", "results.csv"], "--test cannot be given with a project"),
        (advice, "package", [], "saved.json has no study"),
        (pricing, "advise", [], "saved.json has no books"),
    ]:
        assert words in run(content, *flags, command=command).stderr


def test_its_launch_is_planned(run, project):
    assert project["launch"] == {"phases": 1, "pace": 0.25}
    keywords = project["options"] | {"pace": 0.25, "phases": 2}  # 2 is also the flag's default
    expected = tierwise.launch(project["catalog"], project["market"], **keywords).to_dict()
    assert solved(run(project, "--json", "--phases", "2", command="launch")) == expected


def test_its_report_is_the_apps(run, project, tmp_path):
    assert run(project, "--report", "report.html").returncode == 0
    report = (tmp_path / "report.html").read_text("utf-8")
    for words in ("Where the market comes from", "Pinned scenarios", project["scenarios"][0]["name"]):
        assert words in report
    assert run(project, "--out", "saved.json").returncode == 2


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_editor_may_save_it_again(run, project, encoding):
    text = json.dumps(project, indent=2, sort_keys=True, ensure_ascii=False).replace("\n", "\r\n")
    assert solved(run(text.encode(encoding), "--json")) == solved(run(project, "--json"))


@pytest.mark.parametrize(
    ("change", "flags", "words"),
    [
        ({"tierwise_project": 2}, [], "version 2, but this Tierwise reads version 1"),
        ({"tierwise_project": "1"}, [], "'tierwise_project': Input should be a valid integer"),
        ({"catalog": None}, [], "finish its questions"),
        ({"catalogue": []}, [], "'catalogue'"),
        ({"options": {"max_product": 2}}, [], "'options.max_product'"),
        ({"options": {"price_step": {"typed": "1,125", "as": "amount"}}}, [], "'options.price_step' was saved as '1,1"),
        ({"market": {"size": 120_000}}, [], "no market that is matched to its books"),
        ({"catalog": [{"quality": 0, "cost": 1, "price": 2}]}, [], "row 1, column 'quality'"),
        ({}, ["--scenario", "Two plan"], "Did you mean 'Two plans'?"),
    ],
)
def test_a_fault_is_named_with_the_file(run, project, change, flags, words):
    done = run(project | change, *flags)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("Error: saved.json")
    assert words in done.stderr


def test_other_files_are_not_taken_for_a_project(run, project):
    for content, flags, words in [
        (b"name,quality,cost\nA,1,0\n", [], "Missing option '--market'"),
        (b"name,quality,cost\nA,1,0\n", ["--market", "m.toml", "--scenario", "A"], "saved.json is none"),
        (json.dumps(project).encode()[:-90], [], "cut short"),
        (json.dumps(project).replace("Solo", "Café").encode("cp1252"), [], "no longer UTF-8"),
        (project, ["--decimal", "comma"], "--decimal is for reading a table"),
    ]:
        done = run(content, *flags)
        assert done.returncode == 2
        assert words in done.stderr
