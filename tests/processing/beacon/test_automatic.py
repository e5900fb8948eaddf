from datetime import date

import numpy as np
import pytest

from processing.beacon.analysis import Analysis
from processing.beacon.automatic.forecast import expected_level
from processing.beacon.automatic.minute_means import minute_means
from processing.beacon.template import Template
from processing.events import Event, EventKind, Origin
from processing.formats.logs.opening import open_campaign
from processing.formats.text.options import ReadOptions
from processing.series import Flag, Series
from processing.study.methods.automatic import AutomaticMethod
from processing.study.methods.ruler import RulerMethod
from processing.study.methods.template import TemplateMethod, TemplateSettings
from processing.study.recipe import Recipe
from station.simulator import Sky
from station.simulator.logs import as_series
from station.simulator.weather import Fade
from tests.support import campaigns, utc
from tests.support.campaigns import DAY, HOUR, analysed, rms, whole

AUTO = AutomaticMethod()
START = utc("2022-05-16")


def of_kind(events, kind):
    return [event for event in events if event.kind == kind]


def kinds_at(events, time_s):
    return {str(event.kind) for event in events if event.overlaps(time_s, time_s)}


def simulate(days, step_s, fades=(), repointings=(), seed=3):
    truth = Sky(seed, tuple(fades), repointings).truth(START + np.arange(0, days * DAY, step_s))
    return truth, as_series(truth)


@pytest.mark.parametrize(
    ("make", "step_s"), [(campaigns.station_campaign, 10), (campaigns.other_campaign, 300)]
)
def test_two_hard_weeks_with_nothing_typed_in(tmp_path, make, step_s):
    simulated = make(500, step_s)
    analysis = analysed(tmp_path, simulated.level)
    in_fades, in_clear = simulated.errors_db(whole(AUTO, analysis).excess_db)
    assert rms(in_fades) < 0.10
    assert rms(in_clear) < 0.05
    true_fades = [event for event in simulated.events if event.kind != "repoint"]
    for event in of_kind(analysis.events(), "rain"):
        assert any(event.overlaps(fade.start_s, fade.end_s) for fade in true_fades)


def test_the_real_day_alone(beacon_data):
    options = ReadOptions(column="Amp_Channel-1")
    analysis = Analysis(open_campaign([beacon_data / "NARL_6_5_2022.txt"], options))
    events = analysis.events()
    for clock, kinds in {
        "14:33:35": {"rain"},
        "20:11:00": {"rain"},
        "17:13:42": {"repoint"},
        "17:43:18": {"invalid"},
    }.items():
        assert kinds_at(events, utc(f"2022-05-06 {clock}")) == kinds
    assert not analysis.events(utc("2022-05-06 00:00"), utc("2022-05-06 06:00"))
    beside = analysis.events(utc("2022-05-06 16:00"), utc("2022-05-06 19:30"))
    assert not of_kind(beside, "rain")
    assert np.nanmax(whole(AUTO, analysis).excess_db) == pytest.approx(12, abs=0.5)


def test_the_real_weeks_against_their_gauge(beacon_data):
    campaign = open_campaign([beacon_data / "SatDF.csv"], ReadOptions(unlock_level_db=-10))
    span_s = campaign.files[0].start_s, campaign.files[0].end_s
    events = Analysis(campaign).events()
    wet, dry = campaigns.gauge_scores(events, beacon_data / "RainDF.csv", *span_s)
    assert wet >= 0.85
    assert dry <= 0.02


def test_ten_samples_a_second(tmp_path):
    truth, level = simulate(0.25, 0.1, [Fade(START + 3 * HOUR, 1200, 4)])
    analysis = analysed(tmp_path, level)
    assert [str(event.kind) for event in analysis.events()] == ["rain"]
    assert rms(whole(AUTO, analysis).reference_db - truth.reference_db) < 0.02


def test_a_daily_swing_alone_is_not_rain(tmp_path):
    truth, level = simulate(1, 5.0)
    assert np.ptp(truth.reference_db) > 3
    assert analysed(tmp_path, level).events() == []


def test_a_step_during_a_gap_is_a_repointing(tmp_path):
    _, level = simulate(3, 30.0)
    level = level[np.abs(level.time_s - START - 1.5 * DAY) > HOUR]
    level.values[level.time_s > START + 1.5 * DAY] -= 2
    (event,) = analysed(tmp_path, level).events()
    assert event.kind == "repoint"
    assert event.start_s == pytest.approx(START + 1.5 * DAY, abs=HOUR)


def test_loss_of_lock_belongs_to_its_fade_and_an_outage_to_none(tmp_path):
    truth, level = simulate(2, 5.0, [Fade(START + DAY, 2 * HOUR, 45)])
    outage = level.rows_between(START + 6 * HOUR, START + 7 * HOUR)
    level.flags[outage], level.values[outage] = Flag.ALARM, -98
    result = whole(AUTO, analysed(tmp_path, level))
    assert truth.alarm.sum() > 100
    assert result.level.has(Flag.EVENT)[truth.alarm].all()
    assert (result.excess_db[truth.alarm] > 20).all()
    assert not result.level.has(Flag.EVENT)[outage].any()
    assert np.isnan(result.excess_db[outage]).all()


def test_days_join_without_a_seam_whichever_are_asked_for(tmp_path):
    boundary = (START // (5 * DAY) + 1) * 5 * DAY  # of two blocks, and midnight
    _, level = simulate(9, 30.0, [Fade(boundary - 2 * HOUR, 5 * HOUR, 6)])
    together = whole(AUTO, analysed(tmp_path, level))
    days = [(START + n * DAY, START + (n + 1) * DAY) for n in range(9)]
    apart = analysed(tmp_path, level)
    reference_db = np.concatenate(
        [Recipe(AUTO).attenuation(apart, *day).reference_db for day in days]
    )
    assert reference_db == pytest.approx(together.reference_db, abs=1e-6)
    assert np.abs(np.diff(reference_db, 2)).max() < 0.002
    assert len(apart.events(*days[0])) == 0
    assert len(apart.events()) == 1


def test_the_band_widens_in_a_fade_and_holds_the_truth(tmp_path):
    truth, level = simulate(5, 30.0, [Fade(START + 2.3 * DAY, 8 * HOUR, 3)])
    result = whole(AUTO, analysed(tmp_path, level))
    wet = truth.rain_db > 0.5
    assert result.uncertainty_db[wet].mean() > 3 * np.median(result.uncertainty_db)
    assert (np.abs(result.reference_db - truth.reference_db) < 3 * result.uncertainty_db)[wet].all()


def unconfident(result):
    return result.level.has(Flag.EXTRAPOLATED | Flag.INVALID) | np.isnan(result.excess_db)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("peak_db", [6, 20])
def test_a_day_that_is_all_rain_gives_no_confident_wrong_number(tmp_path, seed, peak_db):
    fade = Fade(START - DAY / 2, 2 * DAY, peak_db, pattern=seed)
    truth, level = simulate(1, 10.0, [fade], seed=seed)
    analysis, flat = analysed(tmp_path, level), Template(date(2022, 5, 1), -67, (), (), 0)
    for method in (AUTO, RulerMethod(), TemplateMethod(flat, TemplateSettings(fit_offset=True))):
        result = whole(method, analysis)
        assert unconfident(result)[np.abs(result.excess_db - truth.excess_db) > 0.5].all()
        assert result.doubts


@pytest.mark.parametrize(
    ("count", "flags"), [(1, 0), (2, 0), (5, 0), (8640, 0), (8640, Flag.ALARM)], ids=str
)
def test_a_day_that_is_short_constant_or_all_alarm_is_flagged(tmp_path, count, flags):
    level = Series.of(START + 10 * np.arange(count), [-70] * count, [flags] * count)
    assert unconfident(whole(AUTO, analysed(tmp_path, level))).all()


def test_a_fade_that_the_record_ends_in_is_flagged(tmp_path):
    truth, level = simulate(2, 10.0, [Fade(START + 2 * DAY - HOUR, 2 * HOUR, 8)])
    result = whole(AUTO, analysed(tmp_path, level))
    assert result.level.has(Flag.EXTRAPOLATED)[truth.rain_db > 0.5].all()
    assert not result.level.has(Flag.EXTRAPOLATED)[: len(level) // 2].any()


class TestTheOperatorsWord:
    RAIN = START + 10 * HOUR, START + 12 * HOUR
    STEP = START + 18 * HOUR

    @pytest.fixture
    def analysis(self, tmp_path):
        _, level = simulate(1, 10.0, [Fade(self.RAIN[0], 2 * HOUR, 8)])
        level.values[level.time_s > self.STEP] += 2
        return analysed(tmp_path, level)

    def test_clear_removes_an_event(self, analysis):
        events = analysis.changed([Event(*self.RAIN, EventKind.CLEAR)]).events()
        assert [str(event.kind) for event in events] == ["clear", "repoint"]

    def test_a_marked_fade_replaces_the_one_found(self, analysis):
        snow = Event(*self.RAIN, EventKind.SNOW)
        assert analysis.changed([snow]).events(*self.RAIN) == [snow]

    def test_marking_a_corner_of_a_storm_does_not_lose_the_rest(self, analysis):
        events = analysis.changed([Event(self.RAIN[0] - HOUR, self.RAIN[0] + 600)]).events()
        assert kinds_at(events, self.RAIN[0] + HOUR) == {"rain"}

    def test_a_marked_repointing_replaces_the_one_found(self, analysis):
        marked = Event(self.STEP - 300, self.STEP + 300, EventKind.REPOINT)
        assert of_kind(analysis.changed([marked]).events(), "repoint") == [marked]

    @pytest.mark.parametrize("kind", ["rain", "repoint"])
    def test_a_deleted_event_stays_away(self, analysis, kind):
        found, before = analysis.found(START, START + DAY), analysis.events()
        _, added = found.edit([], of_kind(before, kind), [])
        after = analysis.changed(added).events()
        assert [e for e in after if e.origin is Origin.AUTO] == [
            e for e in before if e.kind != kind
        ]


def test_the_level_expected_from_the_past_gives_the_present_fade():
    fades = [Fade(START + 4.2 * DAY, 2 * HOUR, 6), Fade(START + 5.5 * DAY, 6 * HOUR, 3, pattern=1)]
    truth, level = simulate(6, 10.0, fades)
    errors_db = []
    for now_s in START + DAY * np.array([3.1, 3.6, 4.22, 4.25, 5.1, 5.6, 5.65]):
        past = level.between(START, now_s)
        expected_db, _ = expected_level(minute_means(past, START, now_s)).at(past.time_s[-1:] + 300)
        errors_db.append(expected_db[0] - truth.reference_db[len(past) + 29])
    assert np.abs(errors_db).max() < 0.3


@pytest.mark.parametrize("past_quarter_s", [30, 64, 128])
@pytest.mark.parametrize("edge", ["start", "end", "gap"])
def test_seconds_of_a_fade_at_a_records_edge_do_not_move_the_reference(
    tmp_path, edge, past_quarter_s
):
    truth, level = simulate(1 / 3, 5.0, seed=2)
    edge_s = START + {"start": 900, "end": 7 * HOUR, "gap": 4 * HOUR}[edge]
    inward = 1 if edge == "start" else -1
    within_s = inward * (level.time_s - edge_s) + past_quarter_s
    level.values[:] -= 4 * np.clip(1 - within_s / 40, 0, 1) * (within_s >= 0)
    kept = (within_s >= 0) | ((edge == "gap") & (within_s < -HOUR))
    result = whole(AUTO, analysed(tmp_path, level[kept]))
    assert np.abs(result.reference_db - truth.reference_db[kept]).max() < 0.1


@pytest.mark.parametrize("value_db", [None, -60.0])
def test_a_level_that_sticks_for_a_while_is_invalid_but_a_fades_floor_is_not(tmp_path, value_db):
    _, level = simulate(1, 5.0, [Fade(START + 18 * HOUR, 2 * HOUR, 20)])
    rows = level.rows_between(START + 4 * HOUR, START + 6 * HOUR)
    level.values[:] = np.maximum(level.values, -76)
    level.values[rows] = value_db or level.values[rows.start]
    stuck, fade = analysed(tmp_path, level).events()
    assert (stuck.kind, fade.kind) == ("invalid", "rain")
    assert (stuck.start_s, stuck.end_s) == pytest.approx(
        (START + 4 * HOUR, START + 6 * HOUR), abs=20
    )


@pytest.mark.parametrize("step_db", [0.5, 1])
def test_a_coarse_converter_makes_no_events(tmp_path, step_db):
    _, level = simulate(1, 5.0)
    level.values[:] = np.round(level.values / step_db) * step_db
    assert analysed(tmp_path, level).events() == []
