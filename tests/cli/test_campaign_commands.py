import json
import os
import signal

import numpy as np
import pandas as pd
import psutil
import pytest

from station.settings.profile_file import load_profile
from station.simulator import Sky
from station.simulator.logs import write_simulated_logs
from station.simulator.weather import Fade
from tests.support import not_on_windows, start_fadewatch, utc, wait_for
from tests.support.campaigns import DAY, HOUR, rms

START = utc("2022-05-16")
SKY = Sky(5, (Fade(START + 2 * DAY - HOUR, 3 * HOUR, 10), Fade(START + 4.5 * DAY, HOUR, 3)), ())


@pytest.fixture(scope="module")
def logs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("logs")
    write_simulated_logs(SKY, load_profile(), folder, START, 11, rate_hz=0.2)
    return folder


def table(*paths):
    return pd.concat([pd.read_csv(path, comment="#") for path in paths], ignore_index=True)


def files(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.csv")}


def test_a_folder_gives_the_same_files_on_any_cores_and_for_any_days(
    logs, fadewatch, tmp_path, two_cores
):
    assert fadewatch("process", logs, "--out", tmp_path / "all").returncode == 0
    days = "--start", "2022-05-17", "--end", "2022-05-18", "--jobs", 1
    fadewatch("process", logs, *days, "--out", tmp_path / "some")
    whole, some = files(tmp_path / "all"), files(tmp_path / "some")
    by_day = [name for name in some if name.parent.name]
    assert len(by_day) == 6
    assert all(whole[name] == some[name] for name in by_day)
    result = table(*sorted((tmp_path / "all" / "attenuation").iterdir()))
    truth = table(*sorted((logs / "truth").glob("2*")))
    assert rms(result["reference_db"] - truth["reference_db"]) < 0.02
    events = table(tmp_path / "all" / "events.csv")
    assert list(events["origin"]) == ["auto", "auto"]
    assert list(events["peak_db"]) == pytest.approx([10, 3], abs=0.5)
    assert json.loads((tmp_path / "all" / "summary.json").read_text())["method"] == "auto"
    windows = table(tmp_path / "all" / "scintillation" / "2022-05-17.csv")
    assert list(windows) == ["time_utc", "sigma_db", "mean_excess_db", "state"]
    assert len(windows) == len(table(tmp_path / "all" / "minutes" / "2022-05-17.csv")) == 1440


def test_the_ruler_finds_events_when_given_none_and_edits_survive(logs, fadewatch, tmp_path):
    (tmp_path / "logs").mkdir()
    day = tmp_path / "logs" / "2022-05-20.csv"
    day.write_bytes((logs / day.name).read_bytes())
    fadewatch("process", day, "--method", "ruler", "--out", tmp_path / "out")
    assert list(table(tmp_path / "out" / "events.csv")["peak_db"]) == pytest.approx([3], abs=0.5)
    edits = "start_utc,end_utc,kind\n2022-05-20 12:00,2022-05-20 13:00,snow\n"
    day.with_name("operator-events.csv").write_text(edits)
    for _ in range(2):
        fadewatch("process", day, "--out", tmp_path / "out")
        events = table(tmp_path / "out" / "events.csv")
        assert events[["kind", "origin"]].to_numpy().tolist() == [["snow", "operator"]]


def test_a_template_is_built_and_applied(logs, fadewatch, tmp_path):
    template, day = tmp_path / "t.json", logs / "2022-05-20.csv"
    built = fadewatch("template", logs / "2022-05-19.csv", "--clear-air", 0.5, "--out", template)
    assert "Template of 2022-05-19: 8 harmonics" in built.stdout
    options = "--method", "template", "--template", template, "--sidereal-shift", "--fit-offset"
    fadewatch("process", day, *options, "--out", tmp_path / "out")
    result = table(tmp_path / "out" / "attenuation" / day.name)
    assert rms(result["excess_db"] - table(logs / "truth" / day.name)["excess_db"]) < 0.3
    assert (result["total_db"] - result["excess_db"]).to_numpy() == pytest.approx(0.5, abs=2e-4)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--method", "template"], "needs --template"),
        (["--window", 300], "--window is for --method ruler"),
        (["--clear-air", 1, 2], "one value, or three"),
        (["--least-fade", 0], "--least-fade must be from 0.1"),
        (["--pilot", "tone"], "the pilot must be a column other than"),
    ],
)
def test_options_that_cannot_work_say_so(logs, fadewatch, tmp_path, options, said):
    done = fadewatch("process", logs / "2022-05-20.csv", *options, "--out", tmp_path / "out")
    assert (done.returncode, said in done.stderr) == (1, True), done.stderr
    assert not (tmp_path / "out").exists()


def test_the_pilots_drift_is_subtracted_across_files(fadewatch, tmp_path):
    seconds = np.arange(0, 2 * DAY, 10)
    drift_db = seconds / DAY - 3 * np.exp(-(((seconds - 0.4 * DAY) / 1800) ** 2))
    noise_db = np.random.default_rng(0).normal(0, 0.02, len(seconds))
    rows = pd.DataFrame(
        {"time": START + seconds, "beacon": drift_db + noise_db - 70, "tone": drift_db - 20}
    )
    for name, part in (("a.csv", rows[:8640]), ("b.csv", rows[8640:])):
        part.to_csv(tmp_path / name, index=False)
    done = fadewatch("process", tmp_path, "--pilot", "tone", "--out", tmp_path / "out")
    assert "events: 0" in done.stdout
    level_db = table(*(tmp_path / "out" / "attenuation").iterdir())["level_db"]
    assert level_db.std() == pytest.approx(0.02, rel=0.05)


def test_the_scintillation_of_the_real_day(beacon_data, fadewatch):
    path = beacon_data / "NARL_6_5_2022.txt"
    figures = json.loads(fadewatch("scintillation", path, "--column", 2, "--json").stdout)
    hourly_db = figures["clear_sigma_by_hour_db"]
    assert np.mean(hourly_db[:6]) == pytest.approx(0.035, abs=0.004)
    assert np.mean(hourly_db[11:13]) > 0.065


@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
@not_on_windows("pseudo-terminals")
def test_a_terminal_shows_progress_and_no_worker_outlives_the_command(tmp_path, ending):
    logs = tmp_path / "logs"
    write_simulated_logs(SKY, load_profile(), logs, START, 25, rate_hz=0.1)
    ours, terminal = os.openpty()
    environment = os.environ | {"TQDM_NCOLS": "80", "TQDM_NROWS": "24"}
    # A shell ignores Ctrl+C for what it starts in the background, and children inherit that.
    options = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    command = start_fadewatch(
        "process", logs, "--out", tmp_path / "out", stderr=terminal, env=environment, **options
    )
    os.close(terminal)  # so that reading fails, and does not hang, if the command ends first
    shown = b""
    while b"Processing" not in shown:
        shown += os.read(ours, 1000)
    workers = psutil.Process(command.pid).children()
    command.send_signal(signal.Signals[ending])
    command.wait()
    assert b"%|" in shown
    assert workers or len(os.sched_getaffinity(0)) == 1
    wait_for(lambda: not any(w.is_running() and w.status() != "zombie" for w in workers))
    assert not list(tmp_path.glob("out/*.csv"))
