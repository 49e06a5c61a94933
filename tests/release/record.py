"""Record a release: what it offers to programs, and files as it writes them.

At a release, copy the last one's `inputs` folder into `tests/release/VERSION`, and run

    PYTHONPATH=tests python tests/release/record.py tests/release/VERSION

Never record a release again: users have programs and files like these.
"""

import asyncio
import inspect
import json
import shutil
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import commands
import httpx
import typer

import tierwise
from tierwise.app import requests
from tierwise.app.routes import create_app
from tierwise.cli import app

SOLVE = ["solve", "catalog.csv", "--market", "market.toml", "--prices", "optimize", "--price-ending", "0.99"]
JOBS = {
    "sweep": ["sweep", "catalog.csv", "--market", "market.toml", "--vary", "network.strength=0:3:4", "--workers", "1"],
    "batch": ["batch", "catalog.csv", "--market", "market.toml", "--by", "region", "--workers", "1"],
}
CALIBRATE = ["calibrate", "sales.csv", "--market", "known.toml"]
LAUNCH = ["launch", "two.csv", "--market", "market.toml", "--price-step", "5"]
ADVISE = ["advise", "sales.csv", "--market", "known.toml", "--test", "results.csv", "--churn", "0.03"]
PACKAGE = ["package", "features.csv", "--market", "people.toml", "--tiers", "2", "--price-step", "1"]
PRINTING_JSON = {
    "solve": [*SOLVE, "--by-count", "--explain", "--current", "today.csv"],
    "solve at given prices": ["solve", "catalog.csv", "--market", "market.toml", "--explain"],
    "evaluate": ["evaluate", "catalog.csv", "--market", "market.toml"],
    "fit": ["fit", "survey.csv", "--catalog", "catalog.csv", "--bootstrap", "40", "--workers", "1"],
    **JOBS,
    "solve against rivals": ["solve", "catalog.csv", "--market", "rivals.toml"],
    "calibrate": [*CALIBRATE, "--catalog", "two.csv", "--max-change", "0.2", "--price-step", "1"],
    "launch": LAUNCH,
    "advise": ADVISE,
    "package": [*PACKAGE, "--current", "tiers.csv"],
    "rollout": ["rollout", "dearer.csv", "--market", "people.toml", "--current", "tiers.csv"],
    "solve for respondents": ["solve", "tiers.csv", "--market", "people.toml", "--explain", "--welfare"],
}


def has_inputs(inputs, arguments):
    """An earlier release lacks the files for the commands that came after it."""
    return all((inputs / word).exists() for word in arguments if word.endswith((".csv", ".toml")))


def run(folder, *arguments):
    done = commands.run(folder, *arguments)
    assert done.returncode == 0, done.stderr
    return done.stdout


def _signature(name, function):
    """A line for each argument. A new one without a default changes the line that lists those."""
    parameters = [one for one in inspect.signature(function).parameters.values() if one.name != "self"]
    named = [one for one in parameters if one.kind not in (one.VAR_KEYWORD, one.VAR_POSITIONAL)]
    yield f"{name} needs {sorted(one.name for one in named if one.default is one.empty)}"
    for place, one in enumerate(named):
        default = "" if one.default is one.empty else f"={one.default!r}"
        yield f"{name}({one.name}{default})"
        if one.kind is one.POSITIONAL_OR_KEYWORD:
            yield f"{name} takes {one.name} in place {place + 1}"


def names():
    for name in tierwise.__all__:
        offered = getattr(tierwise, name)
        yield name
        if inspect.isfunction(offered):
            yield from _signature(name, offered)
        elif not issubclass(offered, Exception):
            for member, value in inspect.getmembers(offered):
                if not member.startswith("_"):
                    yield f"{name}.{member}"
                    if inspect.isfunction(value):
                        yield from _signature(f"{name}.{member}", value)


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        arguments = [one for one in command.params if one.param_type_name == "argument"]
        options = [one for one in command.params if one not in arguments]
        yield f"{name} needs {sum(one.required for one in arguments)} arguments"
        yield f"{name} needs {sorted(one.opts[0] for one in options if one.required)}"
        yield from (f"{name} takes argument {place + 1}" for place in range(len(arguments)))
        yield from (f"{name} {flag}{'' if one.is_flag else ' VALUE'}" for one in options for flag in one.opts)


def routes():
    for route in create_app(20).routes:
        if not route.path.startswith("/static"):
            yield from (f"{method} {route.path}" for method in route.methods)
    for name, model in vars(requests).items():
        if name.endswith("Request"):
            yield from _fields(name, model)


def _fields(prefix, model):
    yield f"{prefix} needs {sorted(name for name, field in model.model_fields.items() if field.is_required())}"
    for name, field in model.model_fields.items():
        yield f"{prefix}.{name}"
        for kind in (field.annotation, *getattr(field.annotation, "__args__", ())):
            if hasattr(kind, "model_fields"):
                yield from _fields(f"{prefix}.{name}", kind)


def _keys(prefix, data):
    if isinstance(data, dict):
        for key, value in data.items():
            yield f"{prefix}.{key}"
            yield from _keys(f"{prefix}.{key}", value)
    elif isinstance(data, list):
        for item in data:
            yield from _keys(f"{prefix}[]", item)


def json_keys(inputs):
    for name, arguments in PRINTING_JSON.items():
        if has_inputs(inputs, arguments):
            yield from _keys(name, json.loads(run(inputs, *arguments, "--json")))
    for route, reply in asyncio.run(_replies(inputs)).items():
        yield from _keys(route, reply)


async def _replies(inputs):
    async with httpx.AsyncClient(transport=httpx.ASGITransport(create_app(60)), base_url="http://127.0.0.1") as client:
        replies = {"/api/example": dict.fromkeys((await client.get("/api/example")).json())}
        for route, name in (("catalog", "catalog.csv"), ("market", "market.toml"), ("fit", "survey.csv")):
            file = {"name": name, "text": (inputs / name).read_text(encoding="utf-8")}
            replies[f"/api/{route}"] = (await client.post(f"/api/{route}", json={"file": file})).json()
        return replies | {"/api/solve refusing": (await client.post("/api/solve", json={})).json()}


def surface(inputs):
    """Each part of what programs may rely on, as a function that lists it in lines."""
    return {"names": names, "flags": flags, "routes": routes, "json": lambda: json_keys(inputs)}


def _store(work, stored):
    outputs = {f"result.{ending}": SOLVE for ending in ("json", "csv", "xlsx")}
    outputs |= {f"fitted.{ending}": ["fit", "survey.csv", "--market", "market.toml"] for ending in ("toml", "json")}
    outputs |= {f"plan.{ending}": LAUNCH for ending in ("json", "csv", "xlsx")}
    outputs |= {f"advice.{ending}": ADVISE for ending in ("json", "csv", "xlsx")}
    outputs |= {f"package.{ending}": PACKAGE for ending in ("json", "csv", "xlsx")}
    outputs["rivals.json"] = PRINTING_JSON["solve against rivals"]
    outputs["calibrated.toml"] = [*CALIBRATE, "--out-catalog", str(stored / "calibrated.csv")]
    for name, arguments in outputs.items():
        run(work, *arguments, "--out", str(stored / name))
    run(work, "init", str(stored / "init"))
    for kind, arguments in JOBS.items():
        checkpoint = stored / f"{kind}.checkpoint"
        for ending in ("json", "csv"):
            run(work, *arguments, "--out", str(stored / f"{kind}.{ending}"), "--checkpoint", str(checkpoint))
        with closing(sqlite3.connect(checkpoint)) as database, database:  # as if it had been stopped half way
            database.execute("DELETE FROM runs WHERE number >= (SELECT total / 2 FROM job)")


def record(release):
    stored = release / "stored"
    stored.mkdir()
    with tempfile.TemporaryDirectory() as folder:
        work = Path(shutil.copytree(release / "inputs", Path(folder, "inputs")))
        _store(work, stored)
        offered = {part: sorted(set(lines())) for part, lines in surface(work).items()}
    (release / "surface.json").write_text(json.dumps(offered, indent=1) + "\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
