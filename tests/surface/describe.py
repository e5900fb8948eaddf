"""Describe what other programs can rely on: names, commands and the shape of every output.

Run in a checkout of a release, it prints the file that holds later versions to that release:
`python -m tests.surface.describe > tests/surface/0.4.json`.
"""

import argparse
import dataclasses
import enum
import importlib
import inspect
import json
import os
import re
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from fadewatch.cli import program
from tests.support.commands import run_fadewatch

_ROOTS = ("fadewatch", "gui", "processing", "resources", "station")
_PACKAGES = ("fadewatch", "processing", "processing.formats", "processing.prediction")
_PLAIN = (bool, int, float, str, tuple, type(None))


def _is_ours(thing):
    return getattr(thing, "__module__", "").split(".")[0] in _ROOTS


def _parameters(function):
    """Each as `name`, `name=default`, with `*` before those that must be named."""
    texts = []
    for each in inspect.signature(function).parameters.values():
        stars = {each.KEYWORD_ONLY: "*", each.VAR_POSITIONAL: "...", each.VAR_KEYWORD: "**"}
        default = repr(each.default) if isinstance(each.default, _PLAIN) else "…"
        text = stars.get(each.kind, "") + each.name
        texts.append(text if each.default is each.empty else f"{text}={default}")
    return texts


def _members(kind):
    """A method's parameters, an enumeration's value, or None for an attribute."""
    if issubclass(kind, enum.Enum):
        return {name: member.value for name, member in kind.__members__.items()}
    members = {}
    for base in filter(_is_ours, reversed(kind.__mro__)):
        assigned = re.findall(r"(?m)^ +((?:self\.\w+(?:, | = |: ))+)", inspect.getsource(base))
        members |= dict.fromkeys(re.findall(r"self\.(\w+)", " ".join(assigned)))
        members |= dict.fromkeys(getattr(base, "__annotations__", ()))
        for name in vars(base):
            is_method = inspect.isroutine(member := getattr(kind, name, None)) and _is_ours(member)
            members[name] = _parameters(member) if is_method else None
    special = ("__len__", "__getitem__", "__enter__", "__add__")
    return {n: members[n] for n in sorted(members) if not n.startswith("_") or n in special}


def public_names():
    """Each name that the manual shows, with what it stands for."""
    modules = map(importlib.import_module, _PACKAGES)
    return {f"{m.__name__}.{name}": getattr(m, name) for m in modules for name in m.__all__}


def names():
    described = {}
    for name, thing in sorted(public_names().items()):
        described[name] = {}
        if inspect.isclass(thing):
            described[name]["members"] = _members(thing)
            if _is_ours(thing.__init__) or dataclasses.is_dataclass(thing):
                described[name]["parameters"] = _parameters(thing)
        elif callable(thing):
            described[name]["parameters"] = _parameters(thing)
    return described


def _run(*arguments):
    done = run_fadewatch(*arguments)
    assert done.returncode == 0 or arguments[0] == "status", done.stderr
    return done.stdout


def commands():
    """For each command, its arguments in order and its flags."""
    described, waiting = {}, [program.parser_for(["--help"])]
    while waiting:
        parser = waiting.pop()
        own = described[parser.prog] = {}
        for action in parser._actions:
            if isinstance(action, argparse._SubParsersAction):
                waiting += action.choices.values()
                continue
            for flag in action.option_strings or [f"argument {sum(' ' in key for key in own)}"]:
                own[flag] = {
                    "takes": action.nargs,
                    "required": action.required,
                    "choices": action.choices and list(action.choices),
                }
    return dict(sorted(described.items()))


def _keys(value, above=""):
    if isinstance(value, list):
        for each in value:
            yield from _keys(each, above)
    elif isinstance(value, dict):
        for key, each in value.items():
            path = f"{above}/{key if key.isidentifier() else '*'}"  # a month or a file is no key
            yield path
            yield from _keys(each, path)


def _shape(text):
    if text.lstrip().startswith("{"):
        return {"keys": sorted(set(_keys(json.loads(text))))}
    return {"columns": next(n for n in text.split("\n") if not n.startswith("#")).split(",")}


def outputs(root, folder):
    """The columns or keys of all that the commands print and write, on simulated days."""
    from netCDF4 import Dataset

    logs, results = folder / "logs", folder / "results"
    _run("simulate", "--out", logs, "--days", 3, "--start", "2026-03-14", "--rate", 0.2)
    _run(
        "simulate", "--out", folder / "air", "--days", 70, "--start", "2026-03-14", "--rate", 0.001
    )
    _run("process", logs, "--soundings", logs / "soundings", "--out", results)
    other = folder / "air" / "other"
    _run("simulate", "--out", other, "--start", "2026-03-14", "--rate", 0.02, "--seed", 2)
    _run("process", other, "--out", other / "results")
    _run("template", logs, "--out", folder / "template.json")
    _run("stats", results, "--filter-hz", 0, "--out", folder / "stats")
    _run("climatology", folder / "air" / "soundings", "--out", folder / "climatology")
    _run("export", logs, "--format", "csv", "--out", folder / "levels.csv")
    _run("export", logs, "--format", "netcdf", "--out", folder / "levels.nc")
    _run("export", results, "--format", "netcdf", "--out", folder / "results.nc")
    _run("recalibrate", logs, "--start", "2020-01-01", "--end", "2020-01-02")
    fit = "--fit", logs, "--ephemeris", logs / "ephemeris.csv"
    printed = {
        "inspect": _run("inspect", logs, "--json"),
        "scintillation": _run("scintillation", logs, "--json"),
        "soundings": _run("soundings", logs / "soundings"),
        "radiometer": _run("radiometer", logs / "radiometer"),
        "stats": _run("stats", results, "--json"),
        "point": _run("point", "--json", "--sun", *fit),
        "status": _run("status", "--json", "--data", root / "tests" / "stored" / "0.1" / "logs"),
        "logbook": _run("logbook", "--json", "--data", root / "tests" / "stored" / "0.3" / "logs"),
        "diversity": _run("diversity", results, other / "results", "--json"),
    }
    for command in commands():
        if command.startswith("fadewatch predict "):
            printed[command[10:]] = _run(*command.split()[1:], "--json")
    described = {name: _shape(text) for name, text in printed.items()}
    # Only an average year has a score. Sixteen days of each month make one.
    year = folder / "air" / "year"
    times = pd.date_range("2026-03-01", "2027-03-01", freq="10min", inclusive="left")
    times = times[times.day <= 16]
    fades_db = np.random.default_rng(0).exponential(1.5, len(times)).round(1)
    pd.Series(fades_db, times.rename("time"), name="attenuation_db").to_csv(f"{year}.csv")
    air = "--station", "spino", "--climate"
    _run("process", f"{year}.csv", *air, "--out", year / "results")
    scored = _shape(_run("stats", year / "results", "--json"))["keys"]
    described["stats"]["keys"] = sorted({*described["stats"]["keys"], *scored})
    for path in sorted(folder.rglob("*")):
        name = re.sub(r"\d{4}-\d\d-\d\d", "DAY", path.relative_to(folder).as_posix())
        if path.suffix in (".csv", ".json") and not name.startswith(("air/", "home/")):
            described[name] = _shape(path.read_text("utf-8"))
        elif path.suffix == ".nc":
            with Dataset(path) as file:
                described[name] = {"keys": sorted([*file.variables, *file.ncattrs()])}
    return described


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["FADEWATCH_HOME"] = str(Path(scratch, "home"))
        parts = names(), commands(), outputs(Path.cwd(), Path(scratch))
    for part, (title, entries) in enumerate(
        zip(("names", "commands", "outputs"), parts, strict=True)
    ):
        lines = [
            f"{json.dumps(k)}: {json.dumps(v, ensure_ascii=False)}" for k, v in entries.items()
        ]
        print(
            "{" if part == 0 else ",", f'"{title}": {{\n', ",\n".join(lines), "\n}", sep="", end=""
        )
    print("}")
