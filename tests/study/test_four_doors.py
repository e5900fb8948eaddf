"""The command line, Python, the console and the nightly run give the same files."""

import json
import shutil
from dataclasses import replace
from unittest import mock

import pytest

import fadewatch as fw
from gui.window import MainWindow
from processing.events import Event, EventKind
from processing.formats.text.options import ReadOptions
from station.settings.profile import Recording
from station.settings.profile_file import load_profile, save_profile
from tests.support import utc
from tests.support.commands import run_as_process, run_fadewatch
from tests.support.console import answer, settle
from tests.support.studies import (
    GAUGE_MM_H,
    LOCAL_ZONE,
    STORM_S,
    command,
    differing,
    files_of,
    mark,
    table,
)

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
GAUGE = {"gauge": "gauge.csv", "gauge_column": "north", "ancillary_timezone": LOCAL_ZONE}
EDITS = [
    Event(STORM_S[0] - 900, STORM_S[1] + 900, EventKind.SNOW),
    Event(utc("2026-03-02 03:00"), utc("2026-03-02 04:00"), EventKind.INVALID),
]


@pytest.fixture
def console(qtbot):
    windows = []

    def review(*paths, station=None):
        windows.append(window := MainWindow(None, station and load_profile(station)))
        with qtbot.waitExposed(window):
            window.show()
        window.opener.open(paths)
        settle(qtbot, window)
        return window

    yield review
    for window in windows:
        window.shut_down()
        window.hide()
        window.deleteLater()
    qtbot.wait(10)


def run_in_console(qtbot, window, monkeypatch, folder=None):
    monkeypatch.setattr(
        "PySide6.QtWidgets.QFileDialog.getExistingDirectory", lambda *_: str(folder)
    )
    window.file_menu.run_study()
    assert "with the tables, the figures and the report" in answer(qtbot, window, "OK")


def nightly(name, out, run=run_fadewatch):
    profile = replace(load_profile(f"{name}.toml"), recording=Recording(name, "", True, out))
    with mock.patch("fadewatch.cli.nightly.yield_to_recorder"):  # or every later test would yield
        done = run("nightly", "--data", name, "--station", save_profile(profile, "night.toml").path)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("name", "options", "edits"),
    [
        ("one", {}, []),
        ("logs", {}, []),
        ("one", GAUGE | {"least_fade_db": 1}, []),
        ("logs", {}, EDITS),
    ],
    ids=["one channel", "three channels", "a gauge in local time", "edited events"],
)
def test_each_door_writes_the_same_files(here, console, qtbot, monkeypatch, name, options, edits):
    window = console(here / name, station=f"{name}.toml")
    if options:
        reading = ReadOptions(gauge_column="north", ancillary_timezone=LOCAL_ZONE)
        window.opener.reload(reading)
        settle(qtbot, window)
        window.air.open("gauge", [here / "gauge.csv"])
        window.analysis.events.form.editors["least_fade_db"].setValue(1)
    if edits:
        window.analysis.days.channel.textActivated.emit("Q")
        window.workspace.edit("mark", [], edits)
    settle(qtbot, window)
    listed = window.workspace.chosen_events()
    run_in_console(qtbot, window, monkeypatch, here / "console")

    flags = [f"--{k.removesuffix('_db').replace('_', '-')}={v}" for k, v in options.items()]
    command("process", name, "--station", f"{name}.toml", *flags, "--out", "command")
    command("run", "command")
    study = fw.Study(name, station=f"{name}.toml", **options)
    study.run("python")
    if options:
        study.save("night")
    nightly(name, "night", run_as_process if options else run_fadewatch)

    expected = files_of(here / "command")
    assert {"study.toml", "report.pdf", "figures/exceedance.pdf", "figures/exceedance.csv"} < set(
        expected
    )
    for door in ("console", "python", "night"):
        assert differing(files_of(here / door), expected) == [], door
    channel = window.workspace.channel
    published = fw.read_events(here / "command" / channel / "events.csv")
    assert [str(event.kind) for event in listed] == list(published["kind"])
    assert [e.start_s for e in listed] == pytest.approx(
        published["start_utc"].astype(int) / 1e9, abs=1e-3
    )
    said = json.loads(command("stats", "command", "--json"))
    said = said["channels"][channel] if channel else said
    for counted in (study.statistics(channel), fw.statistics("command", channel=channel)):
        assert counted["percent"] == pytest.approx(
            [p["percent"] for p in said["exceedance"]], rel=1e-5
        )
    if options:
        assert table("python/statistics/events.csv")["gauge_mm_h"][0] == GAUGE_MM_H


@pytest.mark.usefixtures("brief_reports")
def test_the_nightly_run_keeps_its_study_and_follows_the_profile(here, console, qtbot):
    command(
        "process",
        "one",
        "--station=one.toml",
        "--gauge=gauge.csv",
        "--gauge-column=north",
        "--out=night",
    )
    profile = load_profile("one.toml")
    save_profile(replace(profile, antenna=replace(profile.antenna, diameter_m=1.8)), "one.toml")
    window = console(here / "one")
    window.analysis.automatic.save_results(here / "night", all_days=True)
    assert 'gauge is not set, and was "../gauge.csv"' in answer(qtbot, window, "Cancel")
    window = console(here / "night")
    window.analysis.automatic.save_results(here / "night", all_days=True)
    assert "samples were written" in answer(qtbot, window, "OK")
    nightly("one", "night")
    assert "diameter_m = 1.8" in (here / "night/study.toml").read_text()
    assert "gauge_mm_h" in table("night/statistics/events.csv")


def test_the_console_opens_changes_saves_and_closes_a_study(here, console, qtbot, monkeypatch):
    command(
        "process", "one", "--method=ruler", "--window=600", "--soundings=one/soundings", "--out=out"
    )
    window = console(here / "out")
    assert window.analysis.ruler.isVisible()
    form = window.analysis.ruler.form.editors["window_s"]
    assert (form.value(), window.windowTitle()) == (600, "out – Fadewatch")
    assert window.analysis.ruler.result.total_db == pytest.approx(
        fw.read_results("out")["total_db"], abs=1e-4
    )
    form.setValue(900)
    assert window.windowTitle() == "out (changed) – Fadewatch"
    window.file_menu.save_study()
    assert fw.Study.open("out").window_s == 900
    window.opener.close()
    settle(qtbot, window)
    assert (window.workspace.campaign, form.value(), window.analysis.ruler.isVisible()) == (
        None,
        240,
        False,
    )
    window.file_menu.recent_studies.actions()[0].trigger()
    settle(qtbot, window)
    assert (form.value(), window.analysis.ruler.isVisible()) == (900, True)


def test_every_tab_follows_the_study(here, console, qtbot):
    window = console(here / "one")
    window.air.open("radiometer", [here / "one/radiometer"])
    window.turn_to("Template")
    settle(qtbot, window)
    before = window.analysis.template.template
    window.turn_to("Ruler rule")
    window.analysis.ruler.form.editors["window_s"].setValue(1200)
    start_s = utc(f"{before.day} 01:00")
    window.workspace.edit("mark", [], [Event(start_s, start_s + 3600, EventKind.INVALID)])
    for title in ("Template", "Radiometer"):
        window.turn_to(title)
        settle(qtbot, window)
    command("template", "one", "--day", before.day, "--radiometer=one/radiometer", "--out=t.json")
    assert window.analysis.template.template != before
    assert (
        list(window.analysis.template.template.sine_db)
        == json.loads((here / "t.json").read_text())["sine_db"]
    )
    expected = fw.attenuation(
        "one", method="radiometer", radiometer="one/radiometer", window_s=1200
    )
    assert window.analysis.radiometer.result.excess_db == pytest.approx(
        expected["excess_db"], abs=1e-4, nan_ok=True
    )


def test_deleting_a_deep_event_asks_whether_it_was_a_fault(here, console, qtbot):
    window = console(here / "one")
    window.analysis.events.table.selectRow(0)
    window.analysis.events.delete.click()
    assert "Was that a fault" in answer(qtbot, window, "a fault")
    assert fw.statistics("one").to_dataframe().percent[3] == 0
    assert "invalid" in list(table("one/operator-events.csv")["kind"])


def test_a_fault_on_one_beacon_leaves_the_snow_on_another(here, console, qtbot):
    mark(path := "logs/Q/operator-events.csv", ("01 09:45", "01 12:15", "snow"))
    workspace = console(here / "logs", station="logs.toml").workspace
    [snow] = workspace.marked
    workspace.edit("a fault", [snow], [replace(snow, kind=EventKind.INVALID)])
    assert list(table(path)["kind"]) == ["snow"]
    workspace.undo_stack.undo()
    workspace.edit("drag", [snow], [replace(snow, end_s=snow.end_s + 600)])
    assert (len(table(path)), len(table("logs/operator-events.csv"))) == (0, 1)
    workspace.undo_stack.undo()
    assert (len(table(path)), len(table("logs/operator-events.csv"))) == (1, 0)


@pytest.mark.usefixtures("brief_reports")
def test_the_nightly_run_loses_no_day_to_a_new_data_folder(here):
    shutil.copytree("one", "archive")
    (first := here / "one/2026-03-01.csv").unlink()
    command("process", "archive", "--out=night")
    nightly("one", "night")
    assert fw.Study.open("night").logs == (here / "archive",)
    shutil.copyfile(here / "archive" / first.name, first)
    nightly("one", "night")
    assert fw.Study.open("night").logs == (here / "one",)


@pytest.mark.parametrize(
    ("files", "flags", "channel"),
    [
        (["SatDF.csv", "RainDF.csv"], ["--unlock-level=-10", "--gauge=data/RainDF.csv"], ""),
        (
            ["NARL_6_5_2022.txt"],
            [
                f"--beacon=c{n}=Amp_Channel-{n}@{ghz}"
                for n, ghz in enumerate([20.2, 20.2, 30.5, 30.5], 1)
            ],
            "c3",
        ),
    ],
    ids=["SatDF", "NARL"],
)
def test_a_real_study_is_copied_corrected_run_and_read(
    beacon_data, two_cores, tmp_path, console, qtbot, monkeypatch, files, flags, channel
):
    (first := tmp_path / "first/data").mkdir(parents=True)
    for name in files:
        shutil.copyfile(beacon_data / name, first / name)
    monkeypatch.chdir(first.parent)
    command("process", f"data/{files[0]}", *flags, "--out=results")
    results = shutil.copytree(first.parent, tmp_path / "second") / "results"
    original = files_of(first.parent)
    command("run", results, "--check")

    window = console(results)
    window.workspace.choose_channel(channel)
    settle(qtbot, window)
    deepest = max(window.workspace.chosen_events(), key=window.workspace.depth_db)
    window.workspace.edit(
        "a fault", [deepest], [Event(deepest.start_s, deepest.end_s, EventKind.INVALID)]
    )
    settle(qtbot, window)
    listed = [str(event.kind) for event in window.workspace.chosen_events()]
    assert "operator-events.csv is new" in command("run", results, "--check", status=1)
    command("run", results)
    command("run", results, "--check")

    assert files_of(first.parent) == original
    rows = fw.read_results(results, channel=channel)
    assert list(rows.events["kind"]) == listed
    assert (
        rows["excess_db"].tolist()
        != fw.read_results("results", channel=channel)["excess_db"].tolist()
    )
    assert fw.Study.open(results).attenuation(channel).to_dataframe().equals(rows.to_dataframe())
    written = table(results / "statistics" / "-".join(filter(None, [channel, "fades.csv"])))
    fades = fw.statistics(results, channel=channel).tables["Fades"]
    assert fades["total_s"] == pytest.approx(written["total_s"], abs=1e-4, nan_ok=True)
    for other in {"c1", "c2", "c4"} if channel else ():
        assert "operator" not in list(table(results / other / "events.csv")["origin"])
