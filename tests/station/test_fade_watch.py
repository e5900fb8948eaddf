"""Each fade raises its alarm, or falls in a time that is shown as not watched."""

import os

import numpy as np
import pytest

from processing.events import Event, EventKind
from processing.formats import logbook
from processing.formats.results import event_file
from processing.sampling.envelope import Trace
from processing.study.operator_events import OperatorEvents
from station.alarms import kinds
from station.alarms.board import AlarmBoard, State
from station.clock import Clock
from station.settings.profile_file import load_profile
from station.watcher.watch import Watch
from tests.support import utc
from tests.support.sharing import shared

START, STEP_S, HOUR = utc("2022-05-16 02:00"), 5.0, 3600


@pytest.fixture(autouse=True)
def _equal_times_are_parsed_once(monkeypatch):
    """The watcher reads the list of events every 5 s of the injected clock."""
    monkeypatch.setattr(event_file, "_dated_times_s", shared(event_file._dated_times_s))


class Station:
    """A record that is played through the watcher and the board, on an injected clock."""

    def __init__(self, folder, hours, seed=0):
        self.folder, self.random = folder, np.random.default_rng(seed)
        self.seconds = np.arange(0, hours * HOUR, STEP_S)
        self.clear_db = -70 + 0.05 * self.random.standard_normal(len(self.seconds))
        self.fade_db, self.is_unlocked = np.zeros(len(self.seconds)), self.seconds < 0
        self.is_peaking, self.restarts_s = self.seconds < 0, []

    def during(self, start_s, length_s):
        return (self.seconds >= start_s) & (self.seconds < start_s + length_s)

    def fade(self, start_s, length_s, depth_db, rise_s=30):
        corners_s = start_s + np.array([0, rise_s, length_s - rise_s, length_s])
        self.fade_db += np.interp(self.seconds, corners_s, [0, depth_db, depth_db, 0])

    def work(self, start_s, length_s, step_db):
        self.clear_db -= 9 * self.random.random(len(self.seconds)) * self.during(start_s, length_s)
        self.clear_db += step_db * (self.seconds >= start_s + length_s)
        return START + start_s, START + start_s + length_s

    def maintain(self, start_s, length_s, step_db=0):
        entry = logbook.Entry(*self.work(start_s, length_s, step_db), "maintenance", "", "feed")
        logbook.add_entry(self.folder, entry, entry.start_s)

    def peak(self, start_s, length_s, step_db=0):
        span_s = self.work(start_s, length_s, step_db)
        self.is_peaking |= self.during(start_s, length_s)
        marks = [Event(*span_s, kind) for kind in (EventKind.INVALID, EventKind.REPOINT)]
        OperatorEvents(self.folder).change([], marks)

    def _log_rain(self, row):
        (path := self.folder / "rain" / "2022-05-16.csv").parent.mkdir(exist_ok=True)
        with path.open("a") as file:
            file.write("# fadewatch-instrument-log 1\ntime_utc,rain_mm_h\n" * (not file.tell()))
            moment = np.datetime64(int(START + self.seconds[row]), "s")
            file.write(f"{moment}Z,{3 * self.fade_db[row]:.1f}\n")

    def play(self, from_s=0, has_gauge=False):
        """For each sample: whether the alarm stands, whether it is not watched, and the depth."""
        profile, time_s, now_s = load_profile(), START + self.seconds, [START]
        level_db = np.where(self.is_unlocked, np.nan, self.clear_db - self.fade_db)
        board, watch = AlarmBoard(Clock(lambda: now_s[0], lambda: now_s[0])), Watch(self.folder)
        board.use_limits(profile.alarms)
        is_alarmed, is_unwatched = self.seconds < 0, self.seconds < 0
        depth_db = np.full(len(time_s), np.nan)
        for row in np.flatnonzero(self.seconds >= from_s):
            now_s[0] = time_s[row]
            if any(0 <= self.seconds[row] - at_s < STEP_S for at_s in self.restarts_s):
                watch = Watch(self.folder)
            if has_gauge and self.seconds[row] % 60 == 0:
                self._log_rain(row)
            seen = Trace(time_s[: row + 1], level_db[: row + 1], np.empty(0, int))
            said = watch.fades(seen, profile, now_s[0], bool(self.is_peaking[row]))
            for kind, detail in said.items():
                board.observe(kind, bool(detail), detail)
            fade = watch.fade
            assert (fade.depth_db is None) == bool(fade.why_unwatched)
            for alarm in board.alarms():
                if alarm.kind is kinds.FADE and not alarm.has_recovered:
                    is_alarmed[row] = alarm.state is State.ACTIVE
                    assert fade.unwatched or alarm.detail.startswith(fade.depth_text)
            is_unwatched[row] = bool(fade.unwatched)
            depth_db[row] = np.nan if fade.depth_db is None else fade.depth_db
        return is_alarmed, is_unwatched, depth_db


def test_a_new_station_is_watched_from_two_minutes_of_lock(tmp_path):
    station = Station(tmp_path, 0.5)
    station.is_unlocked |= station.during(0, 60)
    station.fade(300, 900, 14)
    is_alarmed, is_unwatched, depth_db = station.play()
    assert station.seconds[is_unwatched].max() == pytest.approx(180, abs=STEP_S)
    assert is_alarmed[deep := station.during(360, 780)].all()
    assert depth_db[deep] == pytest.approx(14, abs=0.3)


def test_after_maintenance_and_peaking_the_rest_lasts_as_long_as_it_says(tmp_path):
    station = Station(tmp_path, 3.6)
    station.maintain(3 * HOUR, 600, -1)
    station.peak(3 * HOUR + 700, 120, 1.5)
    station.fade(3 * HOUR + 900, 900, 12)
    is_alarmed, is_unwatched, depth_db = station.play(3 * HOUR - 60)
    assert station.seconds[is_unwatched].max() == pytest.approx(3 * HOUR + 940, abs=2 * STEP_S)
    assert is_alarmed[deep := station.during(3 * HOUR + 965, 780)].all()
    assert depth_db[deep] == pytest.approx(12, abs=0.3)


@pytest.mark.parametrize("after_s", [120, -200], ids=["after it", "already in it"])
def test_rain_at_the_end_of_maintenance_is_not_the_new_clear_sky(tmp_path, after_s):
    station = Station(tmp_path, 5)
    station.maintain(3 * HOUR, 600)
    station.fade(3 * HOUR + 600 + after_s, 5400, 13)
    station.restarts_s += [3 * HOUR + 660, 4 * HOUR]
    is_alarmed, _, depth_db = station.play(3 * HOUR - 60, has_gauge=True)
    assert is_alarmed[deep := station.during(3 * HOUR + 800, 4800)].all()
    assert depth_db[deep] == pytest.approx(13, abs=1)


@pytest.mark.parametrize("start_s", [60, 3 * HOUR], ids=["a new station", "an old one"])
def test_the_clear_sky_between_two_pieces_of_work_is_remembered(tmp_path, start_s):
    station = Station(tmp_path, start_s / HOUR + 0.7)
    station.maintain(start_s, 300, 8)
    station.peak(start_s + 600, 120)
    station.fade(start_s + 630, 1800, 7)
    is_alarmed, _, depth_db = station.play(start_s + 500, has_gauge=True)
    assert is_alarmed[deep := station.during(start_s + 900, 1200)].all()
    assert depth_db[deep] == pytest.approx(7, abs=0.5)


def test_the_clear_sky_before_a_long_loss_of_lock_is_remembered(tmp_path):
    station = Station(tmp_path, 2.7)
    station.is_unlocked |= station.during(0.9 * HOUR, 1.3 * HOUR)
    station.maintain(2.1 * HOUR, 360)
    station.fade(2.1 * HOUR, 2100, 13)
    is_alarmed, _, depth_db = station.play(2 * HOUR, has_gauge=True)
    assert is_alarmed[deep := station.during(2.3 * HOUR, 1200)].all()
    assert depth_db[deep] == pytest.approx(13, abs=1)


def test_rain_is_not_the_clear_sky_after_a_calibration_out_of_lock(tmp_path):
    station = Station(tmp_path, 4)
    station.is_unlocked |= station.during(3 * HOUR, 600)
    entry = logbook.Entry(*[START + 3 * HOUR + 300] * 2, "calibration", "", "")
    logbook.add_entry(tmp_path, entry, entry.start_s)
    station.fade(3 * HOUR + 400, 1500, 13)
    _, is_unwatched, depth_db = station.play(3 * HOUR - 60, has_gauge=True)
    assert is_unwatched[station.during(3 * HOUR, 1800)].all()
    assert depth_db[station.during(3.9 * HOUR, 300)] == pytest.approx(0, abs=0.3)


def test_a_new_calibration_in_a_fade_leaves_its_depth(tmp_path):
    station = Station(tmp_path, 3.7)
    station.fade(3 * HOUR, 2400, 12)
    station.clear_db += 20 * (station.seconds > 3 * HOUR + 600)
    entry = logbook.Entry(*[START + 3 * HOUR + 600] * 2, "calibration", "", "")
    logbook.add_entry(tmp_path, entry, entry.start_s)
    depth_db = station.play(3 * HOUR - 60, has_gauge=True)[2]
    assert depth_db[station.during(3 * HOUR + 760, 1500)] == pytest.approx(12, abs=0.5)


def test_a_level_that_maintenance_lowered_is_accepted_once_it_holds_still(tmp_path):
    station = Station(tmp_path, 4.5)
    station.maintain(3 * HOUR, 600, -6)
    is_alarmed, is_unwatched, _ = station.play(3 * HOUR - 60)
    assert not is_alarmed.any()
    assert station.seconds[is_unwatched].max() == pytest.approx(3 * HOUR + 1200, abs=60)


@pytest.mark.parametrize("seed", range(int(os.environ.get("FADEWATCH_SEEDS", "3"))))
def test_on_random_days_no_fade_passes_unseen(tmp_path, seed):
    station = Station(tmp_path, 6, seed)
    random, is_at_work = station.random, station.seconds < 0
    station.clear_db += 0.5 * np.sin(station.seconds / 13700 + random.uniform(0, 6))
    for start_s in random.uniform(0, 5.5 * HOUR, 3).round():
        length_s, work = random.integers(60, 900), random.choice([station.maintain, station.peak])
        work(start_s, length_s, random.uniform(-1, 2))
        is_at_work |= station.during(start_s, length_s + 900)
    for start_s in random.uniform(300, 6 * HOUR, 4):
        length_s = random.uniform(300, 2400)
        station.fade(start_s, length_s, random.uniform(4, 20), random.uniform(15, length_s / 2))
    station.fade_db *= 1 + 0.08 * np.sin(station.seconds / 50)  # rain never holds still
    station.is_unlocked = station.fade_db > 22
    station.is_unlocked |= station.during(random.uniform(0, 6 * HOUR), random.uniform(30, 900))
    station.restarts_s += list(random.uniform(0, 6 * HOUR, 4))
    is_alarmed, is_unwatched, _ = station.play(has_gauge=bool(seed % 2))

    def lasted(holds, samples):
        return np.convolve(holds, np.ones(samples))[: len(holds)] == samples

    # The alarm waits 10 s, on a mean of 10 s. After work the clear sky is known within 2 dB.
    is_due = lasted((station.fade_db > 2.5 + 2 * is_at_work) & ~is_unwatched, 6)
    assert is_alarmed[is_due].all(), station.seconds[is_due & ~is_alarmed]
    assert not is_alarmed[lasted((station.fade_db == 0) & ~station.is_unlocked, 4)].any()
    is_quiet = lasted((station.fade_db == 0) & ~station.is_unlocked & ~is_at_work, 30)
    assert is_unwatched[is_quiet].mean() < 0.02
