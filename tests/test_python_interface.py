import inspect
import io
import json
import re
import subprocess
import sys
from datetime import UTC, date, datetime, timedelta, timezone
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import fadewatch as fw
from processing.series import Series
from tests.support import ROOT, utc
from tests.support.studies import write_station
from tests.surface.describe import public_names

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
TIMES = pd.date_range("2031-04-14", periods=2 * 8640, freq="10s", tz="UTC")
PEAK = pd.Timestamp("2031-04-14 11:40", tz="UTC")
FADE_DB = np.maximum(0, 12 - np.abs((TIMES - PEAK).total_seconds()) / 150)  # a triangle of an hour
LEVEL = pd.Series((-60 - FADE_DB + np.random.default_rng(1).normal(0, 0.03, len(TIMES))), TIMES)
LEVEL = LEVEL.round(3)
NAIVE = LEVEL.tz_localize(None)


def stored(folder):
    days = [pd.read_csv(path, comment="#") for path in sorted(folder.glob("*.csv"))]
    rows = pd.concat(days).set_index("time_utc")
    return rows.set_axis(pd.to_datetime(rows.index).as_unit("ns"))


def assert_same(frame, expected):
    text = {name: "" for name in ("flags", "note") if name in expected}
    expected = expected.astype(dict.fromkeys(text, object)).fillna(text)
    pd.testing.assert_frame_equal(frame, expected, check_dtype=False, rtol=0, atol=1e-9)


@pytest.fixture
def logs(tmp_path):
    (folder := tmp_path / "logs").mkdir()
    LEVEL.rename("level").rename_axis("time").to_csv(folder / "beacon.csv")
    return folder


@pytest.fixture(scope="module")
def result():
    return fw.attenuation(LEVEL)


def test_a_series_gives_its_fade_and_the_time_above_each_level(result):
    rows = result.to_dataframe()
    assert rows.index.equals(TIMES.as_unit("ns"))
    assert (rows.excess_db.max(), rows.excess_db.idxmax()) == (pytest.approx(12, abs=0.1), PEAK)
    curve = fw.statistics(result).to_dataframe()
    for level_db in (3, 6, 9):
        above_s = 2 * 150 * (12 - level_db)
        assert curve.percent[level_db] == pytest.approx(100 * above_s / 172_800, abs=0.012)
    assert list(curve.is_enough[[10.5, 11.5]]) == [True, False]  # 450 s and 150 s
    assert result.to_xarray().excess_db.attrs == {"units": "dB"}


def test_a_path_gives_what_the_commands_give_with_the_operators_events(fadewatch, logs, tmp_path):
    (logs / "operator-events.csv").write_text(
        "start_utc,end_utc,kind\n2031-04-15 03:00,2031-04-15 04:00,invalid\n"
    )
    out = tmp_path / "results"
    assert not fadewatch("process", logs, "--clear-air", 0.4, "--out", out).returncode
    stats = json.loads(fadewatch("stats", out, "--json").stdout)
    for own in (fw.attenuation(logs, clear_air_db=0.4), fw.read_results(out)):
        rows = own.to_dataframe()
        assert_same(rows, stored(out / "attenuation"))
        assert len(rows) == len(LEVEL)
        assert rows["flags"].str.contains("I").sum() == 361
        minutes = own.minutes.to_dataframe()
        assert_same(minutes, stored(out / "minutes")[minutes.columns])
        assert_same(own.events.to_dataframe(), fw.read_events(out / "events.csv").to_dataframe())
        assert own.summary == json.loads((out / "summary.json").read_text())
    for counted in (fw.statistics(out), fw.statistics(own), fw.statistics(logs, clear_air_db=0.4)):
        for column, key in {"percent": "exceedance", "total_percent": "total_exceedance"}.items():
            assert counted[column] == pytest.approx([p["percent"] for p in stats[key]], rel=1e-5)
        assert list(counted.tables["Fades"]["total_s"][:3]) == [
            fade["total_s"] for fade in stats["fades"][:3]
        ]


@pytest.mark.parametrize(
    ("level", "options"),
    [
        (lambda: NAIVE, {}),
        (lambda: LEVEL.tz_convert("Asia/Kolkata"), {}),
        (lambda: LEVEL.tz_convert("Europe/Rome").tz_localize(None), {"timezone": "Europe/Rome"}),
        (lambda: LEVEL.sample(frac=1, random_state=1), {}),
        (lambda: pd.concat([LEVEL, LEVEL[:99]]), {}),
        (lambda: LEVEL.astype("Float64"), {}),
        (lambda: LEVEL.set_axis(TIMES.strftime("%d/%m/%Y %H:%M:%S")), {}),
        (lambda: LEVEL.set_axis(TIMES.tz_convert("Europe/Rome").astype(str)), {}),
        (lambda: LEVEL.rename("a").to_frame().assign(b=0), {"column": "a"}),
        (lambda: LEVEL.rename("a").reset_index(), {}),
        (lambda: xr.DataArray(NAIVE), {}),
        (lambda: (NAIVE.index.to_numpy("datetime64[s]"), LEVEL.to_numpy()), {}),
        (lambda: (list(NAIVE.index.to_pydatetime()), list(LEVEL)), {}),
        (lambda: ([t.timestamp() for t in TIMES], list(LEVEL)), {}),
        (lambda: Series.of(TIMES, LEVEL), {}),
        (lambda: LEVEL.astype("float32"), {}),
        (lambda: pd.read_csv(io.StringIO(LEVEL.to_csv())), {}),
        (lambda: NAIVE.rename_axis("time_utc"), {"timezone": "Europe/Rome"}),
    ],
)
def test_times_and_levels_are_taken_as_people_have_them(level, options):
    rows = fw.attenuation(level(), method="ruler", events=[], **options).to_dataframe()
    assert rows.index.equals(TIMES.as_unit("ns"))
    assert list(rows.level_db) == list(LEVEL)


def test_times_with_no_zone_are_warned_of_at_the_users_line():
    with pytest.warns(UserWarning, match="name no zone.*give `timezone`") as caught:
        fw.attenuation(NAIVE[:500], method="ruler")
    assert {warning.filename for warning in caught} == {__file__}


AUTUMN = pd.Series(-60.0, pd.date_range("2030-10-27", periods=300, freq="min"))


@pytest.mark.parametrize(
    ("level", "options", "cause"),
    [
        (LEVEL.reset_index(drop=True), {}, "not Unix seconds"),
        (LEVEL.set_axis(NAIVE.index.as_unit("ms").astype("int64")), {}, "not Unix seconds"),
        (LEVEL.set_axis(TIMES - TIMES[0]), {}, "not a date and time"),
        (LEVEL.set_axis(TIMES.where(TIMES != PEAK)), {}, "1 of the times are missing"),
        ((["05/06/2022 10:00:00", "05/06/2022 10:00:01"], [1, 2]), {}, "day first or month"),
        ((["10:00:00", "10:00:01"], [1, 2]), {}, "not a date and time"),
        (AUTUMN, {"timezone": "Europe/Rome"}, "skips or repeats"),
        (pd.DataFrame({"a": LEVEL, "b": LEVEL}), {}, 'Answer with `column="a"`'),
        (LEVEL.to_numpy(), {}, "not ndarray"),
        ((TIMES, LEVEL[:5]), {}, "17280 times and 5 levels"),
        ((LEVEL.to_numpy(), TIMES), {}, "not Unix seconds"),
        (LEVEL * np.nan, {}, "no sample"),
        (LEVEL.rename("excess_db"), {}, "a result, not a level"),
        (xr.DataArray(np.zeros((2, 3)), dims=("link", "time")), {}, "pick one series"),
        (LEVEL, {"start": 20310414}, "not Unix seconds"),
        (LEVEL, {"events": ("2031-04-14 11:00", "2031-04-14 12:00")}, "list of pairs"),
        (LEVEL[:0], {}, "no sample"),
        (LEVEL, {"window_s": 600}, 'window_s is for `method="ruler"`'),
    ],
)
def test_what_is_ambiguous_is_refused(level, options, cause):
    with pytest.raises(fw.InputError, match=cause):
        fw.attenuation(level, **options)


def test_the_rows_in_hand_are_counted_as_they_are(result):
    rows = result.to_dataframe()
    assert np.array_equal(fw.statistics(rows)["percent"], fw.statistics(result)["percent"])
    doubled = fw.statistics(rows.assign(excess_db=2 * rows.excess_db)[:8640]).to_dataframe()
    assert doubled.percent[12] == pytest.approx(100 * 1800 / 86400, abs=0.024)


@pytest.mark.parametrize("order", [1, -1])
def test_local_times_and_events_run_through_the_end_of_summer_time(order):
    times = pd.date_range("2030-10-26 20:00", periods=600, freq="min", tz="UTC")
    level = pd.Series(
        -60 + np.arange(600) / 1000, times.tz_convert("Europe/Rome").tz_localize(None)
    )
    events = [("2030-10-27 05:00", "2030-10-27 06:00")]
    own = fw.attenuation(level[::order], method="ruler", events=events, timezone="Europe/Rome")
    assert own.to_dataframe().index.equals(times.as_unit("ns"))
    assert own["level_db"] == pytest.approx(level.to_numpy())
    assert list(own.events["start_utc"]) == [np.datetime64("2030-10-27T04:00")]


def test_a_misspelt_option_is_refused_with_the_right_one():
    with pytest.raises(TypeError, match="did you mean least_fade_db"):
        fw.attenuation(LEVEL, least_fade=1)


def test_a_fill_value_in_memory_is_no_fade_and_alarms_survive_a_round_trip(logs):
    level = LEVEL.copy()
    level.iloc[[100, 900, 1500]], level.iloc[2000], level.iloc[3000] = -99.9, np.nan, 9.9e37
    rows = fw.attenuation(level).to_dataframe()
    assert (len(rows), rows.excess_db.max()) == (len(LEVEL) - 2, pytest.approx(12, abs=0.1))
    assert list(rows["flags"].iloc[[100, 900, 1500]]) == ["A"] * 3
    log = fw.read_log(logs, unlock_level_db=-70)
    for each in (log, log.to_dataframe(), log.to_xarray()):
        again = fw.attenuation(each).to_dataframe()
        assert again["flags"].str.contains("A").equals((LEVEL <= -70).set_axis(again.index))


def test_events_are_taken_as_a_table_or_as_pairs_and_a_range_includes_its_last_day(result):
    pairs = [
        ("2031-04-14 11:00", datetime(2031, 4, 14, 14, 20, tzinfo=timezone(timedelta(hours=2))))
    ]
    by_pairs = fw.attenuation(LEVEL, method="ruler", events=pairs, end=date(2031, 4, 14))
    assert len(by_pairs) == 8640
    assert list(by_pairs.events["end_utc"]) == [np.datetime64("2031-04-14T12:20")]
    again = fw.attenuation(LEVEL, method="ruler", events=by_pairs.events.to_dataframe())
    assert np.array_equal(again["excess_db"][:8640], by_pairs["excess_db"])
    assert fw.statistics(by_pairs)["percent"][60] == pytest.approx(100 * 1800 / 86400, abs=0.024)
    assert fw.events(LEVEL)["peak_db"] == pytest.approx([12], abs=0.1)


def test_scintillation_is_the_noise_that_was_put_in():
    windows = fw.scintillation(LEVEL, sigma_window_s=300).to_dataframe()
    assert windows.query("state == 'clear'").sigma_db.mean() == pytest.approx(0.03, rel=0.03)


def test_soundings_and_predictions_are_those_of_the_commands(fadewatch):
    folder = ROOT / "tests" / "stored" / "0.1" / "logs" / "soundings"
    printed = fadewatch("soundings", folder, "--frequency", 39.4, "--elevation", 20).stdout
    expected = pd.read_csv(io.StringIO(printed), index_col=0, parse_dates=True)
    rows = fw.soundings(folder, frequency_ghz=39.4, elevation_deg=20).to_dataframe()
    assert (rows.index[0], rows.total_db.iloc[0]) == (expected.index[0], expected.total_db.iloc[0])
    # ITU-R P.838-3, table 5: k and alpha for horizontal polarisation at 10 and 20 GHz.
    law = fw.predict("specific", frequency_ghz=[10, 20], elevation_deg=0, tilt_deg=0)
    assert law["k"] == pytest.approx([0.01217, 0.09164], rel=1e-3)
    assert law["alpha"] == pytest.approx([1.2571, 1.0568], rel=1e-3)
    with pytest.raises(fw.InputError, match="percent must be from"):
        fw.predict("rain", percent=50)


@pytest.mark.parametrize(
    "times",
    [
        np.array(["2022-05-06T14:33:35.250"], "datetime64[ms]"),
        np.array(["2022-05-06T14:33:35.250"], "datetime64[ns]"),
        pd.DatetimeIndex(["2022-05-06 16:33:35.25+02:00"]),
        pd.Series(pd.to_datetime(["2022-05-06 14:33:35.25"])),
        [datetime(2022, 5, 6, 14, 33, 35, 250_000, UTC)],
        ["2022-05-06T14:33:35.250Z"],
    ],
)
def test_a_series_takes_times_of_any_kind(times):
    assert Series.of(times, [1]).time_s[0] == pytest.approx(utc("2022-05-06 14:33:35.25"), abs=1e-6)


def test_a_series_refuses_a_wall_clock_and_keeps_masked_values_out():
    for times in ([datetime.fromisoformat("2022-05-06")], ["2022-05-06 10:00"], [date(2022, 5, 6)]):
        with pytest.raises(fw.InputError, match="with its zone"):
            Series.of(times, [1])
    assert np.isnan(Series.of([0, 1], np.ma.masked_equal([-60, -999], -999)).values[1])


def test_the_manuals_example_runs_and_loads_no_qt(fadewatch, tmp_path):
    fadewatch("simulate", "--out", tmp_path / "logs", "--days", 7, "--rate", 0.05)
    example = re.search(
        r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text("utf-8"), re.S
    )
    script = f"import sys; sys.path.insert(0, {str(ROOT)!r}); sys.modules['PySide6'] = None\n"
    script += "import matplotlib; matplotlib.use('agg')\n"
    script += example[1] + "assert len(ax.lines) == 3 and len(ax.lines[0].get_xdata()) > 1"
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    assert (tmp_path / "exceedance.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.usefixtures("brief_reports")
def test_the_manuals_example_of_a_study_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(write_station(tmp_path))
    Path("logs.toml").rename("station.toml")
    pd.read_csv("gauge.csv").iloc[:, :2].set_axis(["time", "rain (mm/h)"], axis=1).to_csv(
        "rain.csv", index=False
    )
    text = (ROOT / "docs" / "python.md").read_text("utf-8")
    exec(re.findall(r"```python\n(.*?)```", text, re.S)[1], names := {"fadewatch": fw})
    assert names["curve"].scaling["ratio"] == pytest.approx([3.1], abs=0.15)
    assert "MAM" in capsys.readouterr().out


def test_the_real_day_peaks_where_its_level_is_lowest(beacon_data):
    path = beacon_data / "NARL_6_5_2022.txt"
    table = pd.read_csv(path, sep=r"\s+")
    level = table["Amp_Channel-1"].set_axis(pd.to_datetime("2022-05-06 " + table.Time, utc=True))
    rows = fw.attenuation(level).to_dataframe()
    assert (len(rows), str(rows.excess_db.idxmax())) == (86_178, "2022-05-06 14:33:35+00:00")
    assert rows.excess_db.max() == pytest.approx(12, abs=0.5)
    assert rows.equals(fw.attenuation(path, column="Amp_Channel-1").to_dataframe())


def test_every_public_name_describes_itself_and_its_parameters():
    lacking = []
    for name, thing in public_names().items():
        text = (thing.__doc__ or "") if callable(thing) else "a value"
        if not text or text.startswith(name.rpartition(".")[2] + "("):  # a dataclass makes one up
            lacking.append(name)
        elif inspect.isfunction(thing):
            described = text.partition("Args:")[2]
            lacking += [
                f"{name}({p})" for p in inspect.signature(thing).parameters if p not in described
            ]
    assert lacking == []
