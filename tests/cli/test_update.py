"""`process --update` gives what a whole run gives, and does less."""

import contextlib
import json
import os
import re
import shutil

import numpy as np
import pandas as pd
import pytest

from fadewatch.cli.program import run
from processing.formats.results.folder import open_results
from processing.formats.writing import atomic
from tests.support import utc
from tests.support.studies import command, files_of

START_S, DAYS = utc("2026-03-01"), 26


def fadewatch(*arguments):
    """The number of days that it worked out."""
    match = re.search(r"again: (\d+)", command(*arguments))
    return int(match[1]) if match else None


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("simulated")
    fadewatch(
        "simulate",
        "--out",
        folder,
        "--start",
        "2026-03-01",
        "--days",
        DAYS,
        "--rate",
        1 / 60,
        "--seed",
        5,
    )
    return folder


@pytest.fixture
def logs(simulated, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return shutil.copytree(simulated, tmp_path / "logs")


def assert_as_a_whole_run(*options):
    fadewatch("process", "logs", *options, "--jobs", 1, "--out", "whole")
    whole, updated = (open_results(name) for name in ("whole", "out"))
    assert updated.events == whole.events
    assert updated.summary["totals"] == whole.summary["totals"]
    names = [
        sorted(p.relative_to(r.path) for p in r.path.rglob("*.csv") if "earlier" not in str(p))
        for r in (whole, updated)
    ]
    assert names[0] == names[1]
    assert [
        n for n in names[0] if (whole.path / n).read_bytes() != (updated.path / n).read_bytes()
    ] == []


def test_each_kind_of_change_reaches_the_days_that_it_can_affect(logs, tmp_path, monkeypatch):
    options = "--soundings", "logs/soundings", "--gauge", "gauge.csv"
    gauge = pd.DataFrame({"time": START_S + np.arange(0, DAYS * 86400, 600), "rain (mm/h)": 0.0})
    gauge.to_csv("gauge.csv", index=False)
    last = (logs / "2026-03-26.csv").rename(tmp_path / "later")
    fadewatch("process", "logs", *options, "--jobs", 1, "--out", "out")
    with contextlib.chdir(logs):
        assert fadewatch("process", "--update", "--out", tmp_path / "out") == 0

    def edit_a_log_keeping_its_size_and_time():
        status = (path := logs / "2026-03-02.csv").stat()
        path.write_text(re.sub(r"(T05:.*,-)[67]", r"\g<1>8", path.read_text()))
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))

    def wet_the_gauge():
        gauge.loc[3600:3630, "rain (mm/h)"] = 9
        gauge.to_csv("gauge.csv", index=False)

    event = "start_utc,end_utc,kind\n2026-03-03T01:00,2026-03-03T05:00,invalid\n"
    changes = [
        lambda: last.rename(logs / "2026-03-26.csv"),
        edit_a_log_keeping_its_size_and_time,
        lambda: (logs / "operator-events.csv").write_text(event),
        lambda: sorted((logs / "soundings").iterdir())[25].unlink(),
        wet_the_gauge,
        (tmp_path / "out/attenuation/2026-03-12.csv").unlink,
    ]
    for change in changes:
        change()
        assert 1 <= fadewatch("process", "--update", "--out", "out") <= 12, change
    assert_as_a_whole_run(*options)


@pytest.mark.parametrize("method", ["ruler", "template", "radiometer"])
def test_the_other_methods_and_changed_options(logs, tmp_path, method):
    for path in sorted(logs.glob("2*.csv"))[9:]:
        path.unlink()
    options = ["--method", method]
    if method == "template":
        fadewatch("template", "logs", "--out", "template.json")
        options += ["--template", "template.json", "--fit-offset"]
    options += ["--radiometer", "logs/radiometer"] * (method == "radiometer")
    last = (logs / "2026-03-09.csv").rename(tmp_path / "later")
    fadewatch("process", "logs", *options, "--sigma-window", 600, "--out", "out")
    assert fadewatch("process", "logs", *options, "--update", "--out", "out") == 8
    assert fadewatch("process", "--update", "--out", "out") == 0
    last.rename(logs / "2026-03-09.csv")
    fadewatch("process", "--update", "--out", "out")
    assert_as_a_whole_run(*options)


@pytest.mark.parametrize("place", ["processing.study.result_files.format_events", "moving"])
def test_an_interrupted_update_leaves_one_whole_run(logs, tmp_path, monkeypatch, place):
    for path in sorted(logs.glob("2*.csv"))[3:]:
        path.unlink()
    last = (logs / "2026-03-03.csv").rename(tmp_path / "later")
    fadewatch("process", "logs", "--out", "out")
    before = files_of(tmp_path / "out", ("cache",))
    last.rename(logs / "2026-03-03.csv")
    moves = iter([atomic.replace_file] * 3 * (place == "moving"))

    def interrupt(*arguments):
        if not (move := next(moves, None)):
            raise KeyboardInterrupt
        move(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(
            place if "." in place else "processing.formats.writing.stage.replace_file", interrupt
        )
        assert run(["process", "--update", "--out", "out"], None) == 130
    if place == "moving":
        assert run(["stats", "out"], None) == 1
        assert run(["process", "--update", "--out", "out"], None) == 0
        assert_as_a_whole_run()
    else:
        assert files_of(tmp_path / "out", ("cache",)) == before


def test_an_update_says_what_it_lacks(tmp_path, capsys):
    (tmp_path / "summary.json").write_text(
        json.dumps({"format": "fadewatch-summary", "version": 1})
    )
    assert run(["process", "--update", "--out", str(tmp_path)], None) == 1
    assert "no options are kept" in capsys.readouterr().err
