"""The manual's walks are run as they are written, and its links and reference are up to date."""

import re
import shlex
import socket

import pandas as pd
import pytest

from resources import VERSION
from tests import reference
from tests.support import ROOT, logged_rows, start_fadewatch, wait_for
from tests.support.listeners import web_server
from tests.support.renderers import judged_by

DOCS = ROOT / "docs"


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


@pytest.mark.parametrize(
    "page",
    [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(DOCS.glob("*.md"))],
    ids=lambda page: page.name,
)
def test_every_page_is_listed_and_every_link_leads_somewhere(page):
    assert page.parent == ROOT or f"(docs/{page.name})" in (ROOT / "README.md").read_text("utf-8")
    for name, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if heading:
            titles = re.findall("(?m)^#+ (.*)", target.read_text("utf-8").lower())
            assert heading in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]


def test_the_citation_is_of_this_version():
    assert f"\nversion: {VERSION}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
