"""The manual's walks are run as they are written, and its commands, flags and links all exist."""

import os
import re
import shlex
import socket
import subprocess
import tomllib
from dataclasses import fields

import pandas as pd
import pytest
import tomlkit
from packaging.specifiers import SpecifierSet

from fadewatch import Study
from fadewatch.cli.program import parse
from fadewatch.flags.options import refuse_repeated
from resources import VERSION
from station.settings.alerts import Alerts
from station.settings.profile_file import load_profile
from tests import reference
from tests.support import ROOT, logged_rows, not_on_windows, start_fadewatch, wait_for
from tests.support.listeners import web_server
from tests.support.renderers import judged_by
from tests.surface import describe

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(DOCS.rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(text, language):
    return re.findall(f"```{language}\n(.*?)```", text, re.S)


def commands(text):
    lines = [shlex.split(line) for block in blocks(text, "sh") for line in block.splitlines()]
    assert {line[0] for line in lines} == {"fadewatch"}
    return [line[1:] for line in lines]


def test_the_walk_from_logs_to_a_figure(fadewatch, tmp_path):
    for command in commands((DOCS / "first-figure.md").read_text("utf-8")):
        done = fadewatch(*command, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
    truth = pd.concat(pd.read_csv(p, comment="#") for p in (tmp_path / "logs/truth").glob("2*.csv"))
    table = pd.read_csv(
        tmp_path / "results/statistics/excess-attenuation-exceeded.csv", comment="#", index_col=0
    )
    assert float(table["measured_db"][1]) == pytest.approx(
        truth["excess_db"].quantile(0.99), abs=0.1
    )
    assert "Time exceeded" in judged_by(
        "pdftotext", tmp_path / "results/figures/exceedance.pdf", "-"
    )
    assert "Reference" in judged_by("pdftotext", tmp_path / "day.pdf", "-")


def test_the_walk_to_an_unattended_station(fadewatch, tmp_path, home):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    with web_server() as hook:
        text = (DOCS / "first-station.md").read_text("utf-8")
        ours = {
            "5150": port,
            "https://alerts.example.org": hook.url,
            "after_s = 120": "after_s = 1",
        }
        ours["'/mnt/backup/beacon'"] = f'"{(tmp_path / "copy").as_posix()}"'
        for theirs, own in ours.items():
            assert theirs in text
            text = text.replace(theirs, own)
        simulate, trial, inspect, point, record, status, stop = commands(text)
        (simulator := start_fadewatch(*simulate)).stdout.readline()
        fadewatch(*trial, cwd=tmp_path)
        assert re.search(r"Samples +[456],", fadewatch(*inspect, cwd=tmp_path).stdout)
        (home / "settings").mkdir(exist_ok=True)
        (home / "settings/station.toml").write_text(blocks(text, "toml")[0], "utf-8")
        elevation = re.search(r"(?i)elevation +([\d.]+)", fadewatch(*point).stdout)[1]
        assert float(elevation) == pytest.approx(35.35, abs=0.05)  # on a spherical Earth
        recorder = start_fadewatch(*record)
        wait_for(lambda: logged_rows(home / "data/logs"))
        wait_for(lambda: fadewatch(*status).stdout.startswith("OK"))
        simulator.kill()
        simulator.communicate()
        assert "Roof" in wait_for(lambda: hook.posts)[0]["title"]
        assert "Stopped recording" in fadewatch(*stop).stdout
        recorder.communicate(timeout=30)
    assert (recorder.returncode, (tmp_path / "copy").is_dir()) == (0, True)


def test_the_reference_is_that_of_the_docstrings():
    assert reference.PAGE.read_text("utf-8") == reference.reference(), (
        "run python -m tests.reference"
    )


@pytest.fixture(scope="module")
def flags():
    """The flags of each command, by its words after `fadewatch`."""
    described = describe.commands()
    return {name.removeprefix("fadewatch").strip(): set(own) for name, own in described.items()}


def unknown_flags(text, flags):
    """The flags in backquotes or comments that their command, or else every command, lacks."""
    comments = [
        line.partition(" # ")[2] for block in blocks(text, "sh") for line in block.split("\n")
    ]
    prose = re.sub("```.*?```", "", text, flags=re.S)
    unknown = []
    for quoted in [*re.findall("`([^`]+)`", prose), *comments]:
        words = quoted.removeprefix("fadewatch ").split()
        if words[:1] in (["pip"], ["python"], ["sudo"]):
            continue
        known = {"--help"}.union(*flags.values())
        for count in (1, 2):
            command = " ".join(words[:count])
            if command and command in flags and command != "predict":
                known = flags[command]
        if quoted.startswith("fadewatch ") and words[0].isalpha() and words[0].islower():
            unknown += {words[0]} - set(flags)
        unknown += set(re.findall(r"(?<![\w-])--[a-z][a-z0-9-]*", quoted)) - known
    return unknown


@pytest.mark.parametrize(
    ("text", "unknown"),
    [
        ("Give `--filter-hz 0`, or `stats --all`.", []),
        ("| `--filter` |", ["--filter"]),
        ("Run `stop --json`.", ["--json"]),
        ("Run `fadewatch halt`.", ["halt"]),
        ("```sh\nfadewatch stats results  # or --jason\n```", ["--jason"]),
    ],
)
def test_a_wrong_flag_would_be_noticed(flags, text, unknown):
    assert unknown_flags(text, flags) == unknown


@each_page
def test_every_flag_in_the_text_exists(flags, page):
    assert unknown_flags(page.read_text("utf-8"), flags) == []


def test_every_command_of_the_examples_parses():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    lines = [shlex.split(n, comments=True) for b in blocks(text, "sh") for n in b.splitlines()]
    ours = [line[1:] for line in lines if line[0] in ("fadewatch", "packaging/run.sh")]
    assert len(ours) > 50
    for arguments in ours:
        refuse_repeated(parse(arguments))  # wrong usage ends the test with SystemExit


def test_every_command_is_in_the_table_of_commands(flags):
    listed = re.findall(r"(?m)^\| `([a-z]+)[ `]", (DOCS / "commands.md").read_text("utf-8"))
    assert set(listed) == {name for name in flags if name and " " not in name}


def test_every_example_of_a_profile_or_a_study_opens(tmp_path):
    (tmp_path / "logs").mkdir()
    (tmp_path / "rain.csv").touch()
    (tmp_path / "results").mkdir()
    path = tmp_path / "results/example.toml"
    examples = [text for page in PAGES for text in blocks(page.read_text("utf-8"), "toml")]
    assert len(examples) >= 5
    whole = tomllib.loads(blocks((DOCS / "first-station.md").read_text("utf-8"), "toml")[0])
    path.touch(0o600)
    for text in examples:
        if "fadewatch-study" in text:
            path.write_text(text, "utf-8")
            assert Study.open(path).with_snow
            continue
        # The example is a part of a profile, so it is added to the profile of the walk.
        profile = tomllib.loads(text)
        for name, table in whole.items():
            profile[name] = table | profile.get(name, {})
        path.write_text(tomlkit.dumps(profile), "utf-8")
        assert load_profile(path).site.name == "Roof"


def test_every_setting_of_the_alerts_is_described():
    text = (DOCS / "unattended.md").read_text("utf-8")
    assert [field.name for field in fields(Alerts) if field.name not in text] == []


@each_page
def test_every_page_is_listed_and_every_link_leads_somewhere(page):
    listed_as = f"({page.relative_to(ROOT).as_posix()})"
    assert page.parent == ROOT or listed_as in (ROOT / "README.md").read_text("utf-8")
    for name, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if heading:
            titles = re.findall("(?m)^#+ (.*)", target.read_text("utf-8").lower())
            assert heading in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]


def test_the_citation_is_of_this_version():
    assert f"\nversion: {VERSION}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


@not_on_windows("shell")
@pytest.mark.parametrize("minor", range(9, 17))
def test_the_scripts_accept_just_the_pythons_that_pip_does(tmp_path, minor):
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    is_supported = f"3.{minor}" in SpecifierSet(wanted["requires-python"])
    (python := tmp_path / "python").write_text(f"#!/bin/sh\necho 3.{minor}\n")
    python.chmod(0o755)
    done = subprocess.run(
        ["sh", "-eu", ROOT / "packaging/environment.sh"],
        env=os.environ | {"PYTHON": str(python)},
        capture_output=True,
        text=True,
    )
    assert (done.returncode == 0) == is_supported
    assert (f"is Python 3.{minor}" in done.stderr) != is_supported
    assert (f"3.{minor}" in (ROOT / "README.md").read_text("utf-8")) == is_supported
