import hashlib
import json
import os
import tempfile
from functools import partial

import pandas as pd
import pytest

from processing.events import Event
from processing.study.operator_events import OperatorEvents
from tests.support import not_on_windows, utc

COMMANDS = ["review", "record", "simulate", "inspect", "process", "export"]


@pytest.fixture
def log(tmp_path):
    """An hour of LabVIEW log across midnight, with a 5 dB fade, two alarms and a bad line."""
    times = pd.date_range("2009-10-09 23:30", periods=3600, freq="s")
    levels = [-75 if 1700 <= n < 1900 else -70 for n in range(3600)]
    rows = [f"{v:.6f}\t-\t{t:%d/%m/%Y}\t{t:%H.%M.%S}\n" for t, v in zip(times, levels, strict=True)]
    rows[10:12] = [row.replace("-70.0", "-98.0").replace("\t-\t", "\t*\t") for row in rows[10:12]]
    rows[20] = "disk error\n"
    (tmp_path / "logs").mkdir()
    (tmp_path / "logs" / "091009.txt").write_text("".join(rows))
    (tmp_path / "events.csv").write_text("start_utc,end_utc\n2009-10-09 23:55,2009-10-10 00:05\n")
    return tmp_path / "logs" / "091009.txt"


def results(out):
    return pd.concat(pd.read_csv(path, comment="#") for path in sorted(out.glob("attenuation/*")))


def test_the_real_day_through_the_ruler_rule(beacon_data, tmp_path, fadewatch):
    (tmp_path / "e.csv").write_text(
        "start_utc,end_utc\n2022-05-06T14:15:00Z,2022-05-06T14:58:00Z\n"
    )
    source, out = beacon_data / "NARL_6_5_2022.txt", tmp_path / "out"
    options = ["--column", "Amp_Channel-1", "--method", "ruler", "--events", tmp_path / "e.csv"]
    assert fadewatch("process", source, *options, "--out", out).returncode == 0
    day = results(out)
    peak = day.iloc[day["excess_db"].argmax()]
    assert len(day) == 86178
    assert (peak["time_utc"], peak["flags"]) == ("2022-05-06T14:33:35.000Z", "E")
    assert peak["excess_db"] == pytest.approx(12, abs=0.3)
    assert day["excess_db"][day["time_utc"] < "2022-05-06T06"].mean() == pytest.approx(0, abs=0.001)


def test_inspect(log, fadewatch):
    done = fadewatch("inspect", log, "--json")
    expected = {
        "samples": 3599,
        "start_utc": "2009-10-09T23:30:00.000Z",
        "end_utc": "2009-10-10T00:29:59.000Z",
        "alarms": 2,
        "skipped_lines": 1,
        "min_db": -75,
        "mean_db": round(-70 - 5 * 200 / 3597, 6),
        "max_db": -70,
        "gaps": 1,
    }
    assert {key: json.loads(done.stdout)[key] for key in expected} == expected
    assert "line 21" in done.stderr
    assert "Alarms     2 samples" in fadewatch("inspect", log).stdout


@pytest.mark.parametrize(
    ("limits", "samples"),
    [
        (["--start", "2009-10-10"], 1800),
        (["--start", "2009-10-09 23:59", "--end", "2009-10-09"], 60),
    ],
)
def test_start_and_end(log, fadewatch, limits, samples):
    assert json.loads(fadewatch("inspect", log, "--json", *limits).stdout)["samples"] == samples


def test_process_writes_the_designed_files(log, tmp_path, fadewatch):
    out = tmp_path / "out"
    fadewatch(
        "process", log, "--method", "ruler", "--events", tmp_path / "events.csv", "--out", out
    )
    table = results(out)
    assert ",".join(table) == "time_utc,level_db,reference_db,excess_db,clear_air_db,total_db,flags"
    assert [path.name for path in sorted(out.glob("attenuation/*"))] == [
        "2009-10-09.csv",
        "2009-10-10.csv",
    ]
    assert table["excess_db"].value_counts().to_dict() == {0: 3397, 5: 200}
    assert table["flags"].value_counts().to_dict() == {"E": 601, "A": 2}
    assert table["total_db"].isna().all()
    events = pd.read_csv(out / "events.csv", comment="#")
    assert ",".join(events) == "start_utc,end_utc,kind,peak_db,origin,note"
    assert list(events["peak_db"]) == [5]
    summary = json.loads((out / "summary.json").read_text())
    assert summary["inputs"][0]["sha256"] == hashlib.sha256(log.read_bytes()).hexdigest()
    assert (summary["parameters"]["window_s"], summary["totals"]["samples"]) == (240, 3599)
    assert b"Spino" not in b"".join(path.read_bytes() for path in out.rglob("*.*"))


def test_process_takes_the_consoles_events_by_default(log, tmp_path, fadewatch):
    arguments = "process", log.parent, "--method", "ruler", "--out", tmp_path / "out"
    OperatorEvents(log.parent).change([], [Event(utc("2009-10-09 23:55"), utc("2009-10-10 00:05"))])
    assert "peak 5.00 dB" in fadewatch(*arguments).stdout


def test_a_shorter_run_sets_the_other_days_aside(log, tmp_path, fadewatch):
    out = tmp_path / "out"
    fadewatch("process", log, "--events", tmp_path / "events.csv", "--out", out)
    events = (out / "events.csv").rename(tmp_path / "corrected.csv")
    done = fadewatch("process", log, "--events", events, "--out", out, "--start", "2009-10-10")
    assert "earlier-1" in done.stderr
    assert (out / "earlier-1" / "attenuation" / "2009-10-09.csv").exists()
    assert (len(results(out)), results(out)["excess_db"].max()) == (1800, 5)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["missing.txt"], "missing.txt: cannot read it"),
        (["logs", "--events", "logs/091009.txt"], "091009.txt, line 2: found no events"),
        (["logs", "--timezone", "Mars/Olympus"], "unknown time zone"),
        (["logs", "--start", "2030-01-01"], "the logs cover 2009-10-09 to 2009-10-10"),
        (["logs", "--start", "14:00"], "need a date"),
        (["logs", "--method", "ruler", "--window", "10"], "--taper must be at most half"),
        (["logs", "--station", "events.csv"], "events.csv, line 1: not valid TOML"),
        (["logs", "--out", "events.csv"], "events.csv: "),
    ],
)
def test_bad_input_is_one_message_and_leaves_nothing(log, tmp_path, fadewatch, arguments, said):
    out = [] if "--out" in arguments else ["--out", "new/out"]
    done = fadewatch("process", *out, *arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert said in done.stderr
    assert not (tmp_path / "new").exists()


@not_on_windows("limit on a file's size")
def test_a_write_that_fails_leaves_the_earlier_result_whole(log, tmp_path, fadewatch):
    out = tmp_path / "out"
    fadewatch("process", log, "--events", tmp_path / "events.csv", "--out", out)
    before = {path: path.read_bytes() for path in out.rglob("*") if path.is_file()}

    def small_disk(size):
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    log.write_text(log.read_text().replace("0000\t", "\t").replace("/2009", "/09"))  # shorter
    for size, full in {log.stat().st_size: out, 1000: tempfile.gettempdir()}.items():
        done = fadewatch("process", log, "--out", out, preexec_fn=partial(small_disk, size))
        assert (done.returncode, done.stderr) == (1, f"fadewatch: {full}: File too large\n")
        assert {path: path.read_bytes() for path in out.rglob("*") if path.is_file()} == before


def test_export_gives_the_labview_log_back(log, tmp_path, fadewatch):
    fadewatch("export", log, "--format", "csv", "--out", tmp_path / "csv")
    fadewatch("export", tmp_path / "csv", "--format", "labview", "--out", tmp_path / "back.txt")
    original = log.read_text().replace("disk error\n", "").replace("\t00.", "\t0.")
    assert (tmp_path / "back.txt").read_text() == original


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_an_example_and_takes_a_station(command, fadewatch):
    text = fadewatch(command, "--help").stdout
    assert f"example:\n  fadewatch {command} " in text
    assert "--station FILE" in text


def test_wrong_usage_is_status_2(fadewatch):
    assert fadewatch("process").returncode == 2


@pytest.mark.parametrize(
    ("variables", "said"),
    [({}, "no display"), ({"DISPLAY": "not a display"}, "cannot open a window")],
)
@not_on_windows("way to be without a display")
def test_without_a_display_it_says_so(fadewatch, variables, said):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    done = fadewatch(env={k: v for k, v in os.environ.items() if k not in hidden} | variables)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert said in done.stderr
