import socket

import numpy as np
import pandas as pd
import pytest
import scipy.signal

from station.simulator import Sky
from station.simulator.demonstration import demonstration_profile, write_history
from station.simulator.weather import Fade
from tests.support import WINDOWS, logged_rows, start_fadewatch, utc
from tests.support.logs import read_log

START_S = utc("2026-03-01")
DAY = START_S + np.arange(86400.0)


def test_the_seed_and_the_time_decide_everything():
    whole, part = Sky(5).truth(DAY), Sky(5).truth(DAY[40_000:40_010])
    assert np.array_equal(whole.counts[40_000:40_010], part.counts)
    assert not np.array_equal(whole.counts, Sky(6).truth(DAY).counts)


def test_the_parts_have_the_sizes_of_the_real_station():
    days = [Sky(seed, fades=(), repointings_s=()).truth(DAY[::10]) for seed in range(30)]
    swings_db = [np.ptp(day.pointing_loss_db) for day in days]
    assert 3 < np.percentile(swings_db, 10) < np.percentile(swings_db, 80) < 5.5
    for day in days:
        assert 0.3 <= day.clear_air_db.min() <= day.clear_air_db.max() <= 0.7
        assert 0.03 <= day.sigma_db[0] < day.sigma_db[4320] <= 0.15
        assert np.std(day.reference_db - day.excess_db - day.level_db) < 0.01


def test_scintillation_has_its_sigma_and_its_slope():
    truth = Sky(1, fades=()).truth(START_S + np.arange(0, 7200, 0.1))
    assert np.std(truth.scintillation_db / truth.sigma_db) == pytest.approx(1, rel=0.03)
    frequency_hz, power = scipy.signal.welch(truth.scintillation_db, 10, nperseg=1024)
    steep = (frequency_hz > 1) & (frequency_hz < 4)
    slope = np.polyfit(np.log(frequency_hz[steep]), np.log(power[steep]), 1)[0]
    assert slope == pytest.approx(-8 / 3, abs=0.1)


def test_a_deep_fade_loses_lock():
    truth = Sky(1, fades=(Fade(START_S + 3600, 1800, 35),)).truth(DAY)
    assert truth.rain_db.max() == pytest.approx(35, abs=0.01)
    assert truth.alarm.any()
    assert truth.rain_db[truth.alarm].min() > 22
    assert not truth.counts[truth.alarm].any()


def test_written_days_come_with_their_truth(tmp_path, fadewatch):
    done = fadewatch(
        "simulate", "--out", tmp_path, "--days", 2, "--start", "2026-03-01", "--rate", 0.1
    )
    assert done.returncode == 0
    log = pd.read_csv(tmp_path / "2026-03-02.csv", comment="#")
    truth = pd.read_csv(tmp_path / "truth" / "2026-03-02.csv", comment="#")
    assert list(log["time_utc"]) == list(truth["time_utc"])
    assert len(log) == 8640
    assert (truth["reference_db"] - truth["excess_db"] - log["level_db"]).abs().median() < 0.01
    assert read_log(tmp_path / "2026-03-02.csv").report.simulated


@pytest.mark.parametrize("where", [[], ["--tcp", "0"]], ids=["pty", "socket"])
def test_a_recording_of_the_faulty_simulator_follows_its_truth(where, tmp_path, fadewatch):
    simulator = start_fadewatch("simulate", "--seed", 2, "--faults", 0.3, *where)
    port = simulator.stdout.readline().strip()
    fadewatch("record", "--port", port, "--data", tmp_path, "--rate", 5, "--duration", 4)
    simulator.terminate()
    simulator.communicate()
    assert simulator.returncode == 0 or WINDOWS  # where it can only be killed
    log = read_log(next(tmp_path.glob("2*.csv")))
    truth = Sky(2).truth(log.level.time_s)
    assert len(log.level) >= 5
    assert log.report.simulated
    locked = ~truth.alarm
    # A reply with a bad checksum is 2.5 dB out.
    assert np.abs(log.level.values - truth.level_db)[locked].max(initial=0) < 1.5


def test_it_ignores_a_bad_checksum_and_another_address():
    simulator = start_fadewatch("simulate", "--tcp", "0")
    port = int(simulator.stdout.readline().rsplit(":", 1)[1])
    with socket.create_connection(("127.0.0.1", port), timeout=20) as line:
        line.sendall(b"{AS}x{BS}o{AS}n")
        line.shutdown(socket.SHUT_WR)
        heard = line.makefile("rb").read()
    simulator.terminate()
    simulator.communicate()
    assert (len(heard), heard[:4]) == (18, b"{ALF")


def test_the_demonstration_fills_in_the_time_it_was_closed():
    profile = demonstration_profile()
    write_history(profile, START_S + 100, range(1))
    write_history(profile, START_S + 86400 + 50, range(2))
    times = [row[0] for row in logged_rows(profile.data_folder)]
    assert len(times) == len(set(times)) == 86450
