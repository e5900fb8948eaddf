"""A study's file, `run` and its check, and what a study says of events and attenuation."""

import contextlib
import hashlib
import json
import re
import shutil
import subprocess
import sys
import tomllib

import numpy as np
import pandas as pd
import pytest

import fadewatch as fw
from processing.beacon.automatic.rain_evidence import RainEvidence
from processing.formats.meteo.gauge_files import read_gauge
from resources import VERSION
from tests.support import CASES, ROOT, utc
from tests.support.studies import (
    GAUGE_MM_H,
    LOCAL_ZONE,
    command,
    files_of,
    mark,
    table,
)

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
GAUGE = "--gauge=gauge.csv", "--gauge-column=north", f"--ancillary-timezone={LOCAL_ZONE}"
STORED = ROOT / "tests" / "stored"


@pytest.fixture(scope="module")
def finished(simulated_station, tmp_path_factory):
    folder = shutil.copytree(simulated_station, tmp_path_factory.mktemp("finished") / "station")
    text = (
        (folder / "one.toml").read_text().replace('smtp_password = ""', 'smtp_password = "hunter2"')
    )
    (folder / "one.toml").write_text(text)
    with contextlib.chdir(folder):
        command(
            "process", "one", "--station=one.toml", *GAUGE, "--soundings=one/soundings", "--out=out"
        )
        command("run", "out")
    return folder


@pytest.fixture
def copy(finished, tmp_path, monkeypatch):
    """Logs and results, copied to another place."""
    monkeypatch.chdir(shutil.copytree(finished, tmp_path / "copy"))
    return tmp_path / "copy"


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))


@pytest.mark.usefixtures("brief_reports")
def test_the_file_is_short_relative_and_holds_no_secret(copy, finished):
    text = (copy / "out/study.toml").read_text()
    study = tomllib.loads(text)
    assert (study["record"], study["instruments"]["gauge"]) == (
        {"logs": ["../one"]},
        "../gauge.csv",
    )
    assert (study["site"]["latitude_deg"], study["atmosphere"]["nwet"]) == (45.4, 46.9)
    assert not re.search(f"hunter2|smtp|port|{finished.name}/", text)
    assert text.partition("[[dialects]]")[0].count("\n") - len(study["maps"]) < 50


def test_no_option_is_needed_again_and_one_that_is_given_overrules(copy):
    command("stats", "out", "--out=tables")
    command("figure", "out", "exceedance", "--out=exceedance.pdf", "--csv")
    command("report", "out", "--out=report.pdf")
    assert files_of(copy / "tables") == files_of(copy / "out/statistics")
    for name in ("figures/exceedance.pdf", "figures/exceedance.csv", "report.pdf"):
        assert (copy / "out" / name).read_bytes() == (copy / name.split("/")[-1]).read_bytes()
    said = json.loads(command("stats", "out", "--json"))
    assert (said["gauge_rate_001_mm_h"], bool(said["prediction"])) == (
        pytest.approx(GAUGE_MM_H),
        True,
    )
    assert (
        json.loads(command("stats", "out", "--json", "--gauge-column=south"))["gauge_rate_001_mm_h"]
        == 3
    )
    for results in ("out", fw.read_results("out")):
        gauged = [
            fw.statistics(results, **own).tables["Events"]["gauge_mm_h"][0]
            for own in ({}, {"ancillary_timezone": "UTC"})
        ]
        assert gauged == [GAUGE_MM_H, 0]
    command("run", "out", "--check")


def test_every_table_and_figure_names_the_version_and_the_study(copy):
    def names():
        paths = [*copy.glob("out/statistics/*.csv"), *copy.glob("out/figures/*.csv")]
        assert all(f"# program: Fadewatch {VERSION}\n" in path.read_text() for path in paths)
        return {re.search("# study: (.*)", path.read_text())[1] for path in paths}

    [first] = names()
    mark("one/operator-events.csv", ("02 03:00", "02 04:00", "invalid"))
    edit(
        copy / "out/study.toml",
        'name = "exceedance"',
        'name = "series"  # ours\nfile = "storm.svg"\nend = 2026-03-01',
    )
    said = command("run", "out/study.toml")
    [second] = names()
    assert (second != first, f"Study {second}" in said) == (True, True)
    assert sorted(files_of(copy / "out/figures")) == ["storm.csv", "storm.svg"]
    assert len(table("out/figures/storm.csv")) == 86400 / 20
    [events] = [
        each
        for each in json.loads((copy / "out/summary.json").read_text())["other_inputs"]
        if each["kind"] == "events"
    ]
    assert (
        events["sha256"]
        == hashlib.sha256((copy / "one/operator-events.csv").read_bytes()).hexdigest()
    )
    command("process", "--update", "--least-fade=1", "--out=out")
    assert '"series"  # ours' in (copy / "out/study.toml").read_text()
    assert "since the tables and the report were made" in command("run", "out", "--check", status=1)


def zero_4_kb(path):
    with path.open("r+b") as file:
        file.seek(50_000)
        file.write(bytes(4096))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (
            lambda at: edit(at / "one/2026-03-02.csv", ",-", ",-1"),
            "logs: ../one/2026-03-02.csv has changed",
        ),
        (lambda at: (at / "one/2026-03-02.csv").unlink(), "logs: ../one/2026-03-02.csv is gone"),
        (lambda at: edit(at / "gauge.csv", "11.8", "12.8"), "gauge: ../gauge.csv has changed"),
        (
            lambda at: mark(at / "one/operator-events.csv", ("02 03:00", "02 04:00", "rain")),
            "events: ../one/operator-events.csv is new",
        ),
        (
            lambda at: edit(at / "out/study.toml", "[site]", "[search]\nleast_fade_db = 3\n[site]"),
            "least_fade_db is 3.0, and was 0.5",
        ),
        (
            lambda at: zero_4_kb(at / "out/attenuation/2026-03-01.csv"),
            "attenuation/2026-03-01.csv is damaged",
        ),
        (lambda at: (at / "out/report.pdf").unlink(), "report.pdf is missing"),
    ],
)
@pytest.mark.usefixtures("brief_reports")
def test_the_check_names_the_cause_and_a_run_mends_it(copy, change, cause):
    change(copy)
    before = files_of(copy, ("cache",))
    assert cause in command("run", "out", "--check", status=1)
    assert any(cause in text for text in fw.Study.open("out").check())
    assert files_of(copy, ("cache",)) == before
    command("run", "out")
    shutil.rmtree(copy / "out/cache")
    command("run", "out", "--check")
    assert b"\0" not in (copy / "out/attenuation/2026-03-01.csv").read_bytes()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (
            "gauge_column =",
            "gauge_colum =",
            "gauge_colum is not a setting; did you mean gauge_column?",
        ),
        ("[instruments]", "[instrument]", "did you mean instruments?"),
        ("version = 1", "version = 2", "a newer Fadewatch wrote this"),
        ("version = 1", "least_fade_db = 1\nversion = 1", "least_fade_db belongs under [search]"),
        ('method = "auto"', "method = 3", "must be text in quotes, not 3"),
        ('method = "auto"', 'method = "template"', "template needs `template`"),
        ('method = "auto"', 'method = "none"', "none is for attenuation"),
        ('gauge = "../gauge.csv"', "gauge = 5", "must be a path, not 5"),
        ("latitude_deg = 45.4", 'latitude_deg = "north"', "must be a number"),
        ('logs = ["../one"]', "logs = [1]", "must be a path"),
        ('logs = ["../one"]', 'logs = ["../gone"]', "there is no such file or folder"),
        ('gauge = "../gauge.csv"', 'gauge = "..\\rain.csv"', "in single quotes"),
        ('gauge = "../gauge.csv"', 'gauge = "rain.csv"', "there is no such file or folder"),
        ('ancillary_timezone = "+05:30"', 'ancillary_timezone = "Mars"', "Mars"),
        ('name = "exceedance"', 'name = "exceedence"', "must be one of"),
        ('name = "exceedance"', 'file = "../up.pdf"\nname = "peaks"', "must be a plain name"),
        ('name = "exceedance"', "name = exceedance", "not valid TOML"),
    ],
)
def test_a_bad_study_gets_one_message_and_leaves_the_results(copy, old, new, cause):
    path = copy / "out/study.toml"
    line = path.read_text().partition(old)[0].count("\n") + 1
    edit(path, old, new)
    before = files_of(copy, ("cache",))
    said = command("run", "out", status=1)
    assert said.startswith(f"fadewatch: {path}, line {line}: ")
    assert (cause in said, said.count("\n"), files_of(copy, ("cache",)) == before) == (
        True,
        1,
        True,
    )


def test_results_without_their_gauge_are_still_counted(copy):
    (copy / "gauge.csv").unlink()
    said = command("stats", "out", "--json")
    assert (json.loads(said)["gauge_rate_001_mm_h"], "so it is left out" in said.warnings) == (
        None,
        True,
    )


def test_all_beacons_are_drawn_beside_another_study(here):
    command("process", "logs", "--station", "logs.toml", "--out", "all")
    command("process", "one", "--out", "other", "--end", "2026-03-01")
    command("figure", "all", "exceedance", "--channel=all", "--compare=other", "--out", "both.csv")
    assert {"all_ka", "all_q", "other"} <= set(pd.read_csv("both.csv", comment="#").columns)


@pytest.mark.usefixtures("brief_reports")
def test_python_opens_changes_saves_and_runs(here):
    study = fw.Study(
        "logs", station="logs.toml", events=[("2026-03-01 09:30Z", "2026-03-01 12:30Z")]
    )
    assert (study.channels, study.least_fade_db, study.path) == (["Ka", "Q", "Ka-cross"], 0.5, None)
    with pytest.raises(AttributeError):
        study.least_fade_db = 1
    saved = study.change(least_fade_db=1, with_snow=False, figures=["scaling"]).save("out")
    assert (
        saved == fw.Study.open("out"),
        study.least_fade_db,
        saved.change(least_fade_db=None).least_fade_db,
    ) == (True, 0.5, 0.5)
    assert saved.run().check() == []
    assert (here / "out/figures/scaling.pdf").exists()
    counted, said = (
        fw.statistics("out", channel="Q", by="hours"),
        json.loads(command("stats", "out", "--json", "--by=hours")),
    )
    assert counted.scaling["ratio"] == pytest.approx([said["scaling"][0]["ratio"]], abs=1e-3)
    assert counted.xpd["isolation_db"] == pytest.approx([said["xpd"][0]["isolation_db"]], abs=1e-3)
    morning = [p["percent"] for p in said["channels"]["Q"]["conditioned"]["06-12"]]
    assert counted.conditioned["06-12"] == pytest.approx(morning, rel=1e-5)
    assert "# frequency_ghz: 39.402\n" in (here / "out/statistics/q-fades.csv").read_text()
    with pytest.raises(fw.InputError, match="there is no channel V; there are Ka, Q"):
        fw.statistics("out", channel="V")


def test_the_weather_holds_for_all_beacons_and_a_fault_for_one(here):
    mark(
        "logs/operator-events.csv",
        ("01 09:30", "01 12:30", "snow"),
        ("02 03:00", "02 04:00", "invalid"),
    )
    command("process", "--station=logs.toml", "--out=out")
    for name, invalid in {"Ka": 181, "Q": 0, "Ka-cross": 0}.items():
        assert table(f"out/{name}/events.csv")["kind"].tolist().count("snow") == 1
        flags = table(f"out/{name}/attenuation/2026-03-02.csv")["flags"].fillna("")[540:721]
        assert flags.str.contains("I").sum() == invalid
    percent = [
        fw.statistics("out", channel="Q", with_snow=own).to_dataframe().percent[10]
        for own in (True, False)
    ]
    assert (percent[0] > 0.1, percent[1]) == (True, 0)
    assert "(Ka-cross, logs)" in command("process", "logs/Q", "--out=q").warnings
    assert "(Ka-cross, Q)" in command("process", "logs", "--out=ka").warnings
    assert "beside" not in command("process", "one", "--out=alone").warnings


@pytest.mark.parametrize("method", ["auto", "ruler"])
def test_a_deep_stretch_marked_clear_is_a_day_to_look_at(here, method):
    mark(
        "one/operator-events.csv",
        ("01 09:30", "01 12:30", "clear"),
        ("02 03:00", "02 04:00", "clear"),
    )
    [day] = fw.attenuation("one", method=method).summary["days_to_check"]
    assert day["day"] == "2026-03-01"
    assert re.search("marked clear is [56] dB deep", day["reasons"][0])


def test_calibrated_attenuation_is_counted_as_it_stands(tmp_path):
    given = pd.read_csv(path := CASES / "attenuation_zero.csv", index_col=0, parse_dates=True)[
        "attenuation_db"
    ]
    for quantity, column in {"attenuation": "percent", "total": "total_percent"}.items():
        command(
            "process", path, "--method=none", "--quantity", quantity, "--out", tmp_path / quantity
        )
        for source in (
            tmp_path / quantity,
            fw.attenuation(given, method="none", quantity=quantity),
        ):
            curve = fw.statistics(source).to_dataframe()[column]
            for level_db in (0.1, 1, 3, 6):
                assert curve[level_db] == pytest.approx(100 * (given > level_db).mean(), rel=1e-6)
    rows = fw.attenuation(path, method="none", quantity="total", clear_air_db=0.25)
    assert (rows["total_db"], rows["excess_db"]) == (
        pytest.approx(given, abs=1e-4),
        pytest.approx(given - 0.25, abs=1e-4),
    )
    assert "excess is the total as given" in command("stats", tmp_path / "total")
    command("process", path, "--out", tmp_path / "unnamed")
    assert fw.read_results(tmp_path / "unnamed")["excess_db"] == pytest.approx(given, abs=1e-4)
    said = command("process", path, "--method=auto", "--out", tmp_path / "fitted")
    assert re.search("a new reference is fitted.*--method none", said.warnings)
    assert "stuck" not in said.warnings
    assert fw.statistics(tmp_path / "fitted").to_dataframe().percent[3] == pytest.approx(
        3.68, abs=0.1
    )
    refusal = command(
        "process",
        CASES / "whole_db_steady.csv",
        "--method=none",
        "--out",
        tmp_path / "level",
        status=1,
    )
    assert '--quantity "attenuation"' in refusal


@pytest.mark.parametrize("has_lone_sample", [True, False])
def test_an_event_of_one_sample_or_of_none_does_not_stop_the_run(tmp_path, has_lone_sample):
    """A recorder that has just started has written one row of its day."""
    time_s = utc("2026-03-01 00:00") + np.r_[0:30_000:20, 50_000:86_400:20]
    level_db = np.random.default_rng(1).normal(-60, 0.05, len(time_s))
    rows = pd.DataFrame({"time": time_s, "level_db": level_db})
    if has_lone_sample:
        rows.loc[len(rows)] = utc("2026-03-03 09:30"), -65
    rows.to_csv(log := tmp_path / "log.csv", index=False)
    mark(events := tmp_path / "e.csv", ("01T10:00:00Z", "01T11:00:00Z", "rain"))  # in the gap
    command("process", log, "--events", events, "--out", out := tmp_path / "out")
    command("run", out)
    assert (out / "report.pdf").is_file()
    drawing = "figure", out, "event", "--out", tmp_path / "event.csv"
    if has_lone_sample:
        command(*drawing)
        assert "2026-03-03T09:30" in (tmp_path / "event.csv").read_text()
    else:
        assert "have no event" in command(*drawing, status=1)


def test_rain_at_the_gauge_was_on_the_path_five_minutes_before(tmp_path):
    times = pd.date_range("2026-03-01 09:00", periods=180, freq="min")
    pd.DataFrame({"time": times, "rain (mm/h)": 5.0 * (times == "2026-03-01 10:03")}).to_csv(
        tmp_path / "gauge.csv", index=False
    )
    odds = RainEvidence.of(read_gauge(tmp_path / "gauge.csv")).odds(
        utc("2026-03-01 09:50") + np.array([-900, 0, 900])
    )
    assert odds == pytest.approx([1, 20, 1])  # a dry gauge says nothing of the path


def test_results_of_0_2_follow_their_copied_logs(tmp_path):
    results = shutil.copytree(STORED / "0.2", tmp_path / "copy") / "results"
    before = fw.read_results(results, channel="Q")
    with contextlib.chdir(results.parent):
        typed = json.loads((results / "command.json").read_text())["arguments"]
        command(*typed[:-1], "fresh")
    assert "Q: Samples: 360" in command("process", "--update", "--out", results)
    after = fw.read_results(results, channel="Q")
    assert list(after["level_db"]) == list(before["level_db"])
    day = "Q/attenuation/2026-05-01.csv"
    assert (results / day).read_bytes() == (results.parent / "fresh" / day).read_bytes()
    assert fw.Study.open(results).logs == (tmp_path / "copy/table.csv",)
    command("run", results, "--check")


def test_results_of_0_1_are_run_from_their_summary_or_say_what_is_lost(tmp_path):
    first, second = (shutil.copytree(STORED / "0.1", tmp_path / name) / "results" for name in "ab")
    before = fw.read_results(first)
    command("process", "--update", "--out", first)
    after = fw.read_results(first)
    assert (after.summary["method"], list(after.events["kind"])) == (
        "ruler",
        list(before.events["kind"]),
    )
    assert after["total_db"] == pytest.approx(before["total_db"], abs=0.01)
    (second.parent / "logs/operator-events.csv").unlink()
    assert "operator's events of these results cannot be found" in command("run", second, status=1)


@pytest.mark.parametrize("name", ["processing", "station", "resources"])
def test_a_users_file_that_hides_a_package_is_named(tmp_path, name):
    (tmp_path / f"{name}.py").write_text("print('mine was run')")
    script = f"import sys; sys.path.append({str(ROOT)!r}); import fadewatch"
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (1, "")
    assert f"{name}.py hides Fadewatch's own package" in done.stderr


def test_the_same_options_make_the_same_study_in_any_order(here):
    mark("marked.csv", ("01 09:30", "01 12:30", "rain"))
    both = fw.Study("one", method="ruler", events="marked.csv", fill_db=-99)
    assert (both.find_events, both.find_fill) == (False, False)
    assert both.change(events=None, fill_db=None) == fw.Study("one", method="ruler")
    assert both.change(method="auto") == fw.Study("one", events="marked.csv", fill_db=-99)
    assert fw.Study("one", events="marked.csv", fill_db=-99).change(method="ruler") == both
    assert both.change(find_events=True).change(window_s=600).find_events


def test_channels_follow_their_logs_and_their_folder_opens_on_them(here):
    command("process", "logs", "--station=logs.toml", "--out=out")
    shutil.copytree("logs", "other")
    fw.Study.open("out").change(logs="other").save("moved")
    assert "../logs" not in (here / "moved/study.toml").read_text()
    for rows in (fw.attenuation("out/Q"), fw.Study.open("out/Q").change().attenuation()):
        assert rows.attrs["frequency_ghz"] == "39.402"
    said = command("process", "one", "--out=out").warnings
    assert "the channel Ka, the channel Q, the channel Ka-cross, and this one has not" in said


def test_events_that_were_marked_for_something_else_are_named(here):
    rows = table("one/2026-03-01.csv")
    rows.assign(a=rows.level_db, b=rows.level_db)[["time_utc", "a", "b"]].to_csv(
        "two.csv", index=False
    )
    mark("operator-events.csv", ("01 03:00", "01 04:00", "invalid"))
    said = command("process", "two.csv", "--beacon=Ka=a@19.7", "--beacon=Q=b@39.4", "--out=two")
    assert "are taken to hold for every channel" in said.warnings
    command("process", "one", "--out=out")
    study = fw.Study.open("out").save("copy")
    mark("out/operator-events.csv", ("01 10:00", "01 12:00", "invalid"))
    assert "was marked on other logs" in command("process", "logs/Q", "--out=out").warnings
    assert "invalid" not in list(study.save("out").attenuation().events["kind"])
    assert list(table("out/earlier-events-1.csv")["kind"]) == ["invalid"]


@pytest.mark.usefixtures("brief_reports")
def test_a_run_that_fails_leaves_the_events_of_the_last(here):
    study = fw.Study("one", events=[("2026-03-01 09:30Z", "2026-03-01 12:30Z")]).run("out")
    with pytest.raises(fw.InputError):
        study.change(events=[("2026-03-02 01:00Z", "2026-03-02 02:00Z")], start="2030-01-01").run()
    assert fw.Study.open("out").check() == []
    (here / "out/manifest.json").unlink()
    command("process", "--update", "--least-fade=3", "--out=out")
    assert "what statistics was made from" in command("run", "out", "--check", status=1)


def test_the_fingerprint_covers_the_template_and_another_gauge(copy):
    def name(**options):
        return fw.statistics("out", **options).attrs["study"]

    shutil.copyfile("gauge.csv", "same.csv")
    names = [name(), name(gauge="same.csv")]
    edit(copy / "same.csv", "11.8", "35.4")
    names.append(name(gauge="same.csv"))
    for harmonics in (1, 3):
        command("template", "one", "--day=2026-03-02", "--harmonics", harmonics, "--out=t.json")
        command("process", "one", "--template=t.json", "--out=out")
        names.append(name())
    assert (names[0] == names[1], len(set(names))) == (True, 4)


def test_results_of_0_2_are_counted_with_the_gauge_of_their_command(copy):
    for name in ("study.toml", "manifest.json"):
        (copy / "out" / name).unlink()
    assert fw.statistics("out").tables["Events"]["gauge_mm_h"][0] == GAUGE_MM_H


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        (("Ka", "figures"), "cannot have one called figures"),
        (("Ka", "Cache"), "cannot have one called Cache"),
        (("Ka", "study.toml"), "cannot have one called study.toml"),
        (("Ka-1", "Ka_1"), "Ka-1 and Ka_1 do not"),
    ],
)
def test_channels_whose_results_would_clash_are_refused(here, names, cause):
    rows = table("one/2026-03-01.csv")
    rows.assign(a=rows.level_db, b=rows.level_db)[["time_utc", "a", "b"]].to_csv(
        "2.csv", index=False
    )
    beacons = f"--beacon={names[0]}=a@19.7", f"--beacon={names[1]}=b@39.4"
    assert cause in command("process", "2.csv", *beacons, "--out=two", status=1)
