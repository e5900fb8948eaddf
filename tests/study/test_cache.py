"""Whichever field of a study changes, a run that has a cache gives what a fresh one gives."""

import re
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fadewatch.notebook.keywords import study_with
from processing.formats.results.channels import open_channels
from processing.formats.writing.stage import staged
from processing.study.engine import Engine
from processing.study.results_folder import write_attenuation
from processing.study.station_statistics import StationStatistics
from processing.study.study import FIELDS
from processing.study.study_file import load_study, placed
from processing.workers import Workers
from resources import DEFAULT_STATION
from tests.support.studies import LOCAL_ZONE, SKY, START_S, command, differing, files_of, mark

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ONE = {"logs": "one", "sigma_window_s": 600}
TABLE = {"logs": "table.csv", "column": "a", "select": "link=1", "date_order": "dmy"}
RULER, TEMPLATE = ONE | {"method": "ruler"}, ONE | {"template": "a.json"}
GAUGE = ONE | {"gauge": "gauge.csv", "gauge_column": "north"}
AIR, WEATHER = (
    ONE | {"soundings": "one/soundings"},
    ONE | {"weather": "weather.csv", "weather_column": "temperature=t1"},
)
SLOPED = ONE | {"slope_interval_s": 60}
RADIOMETER = ONE | {"radiometer": "one/radiometer"}
# For each field: a study in which it matters, and another value for it.
CHANGES = {
    "logs": (ONE, "logs/Q"),
    "start": (ONE, "2026-03-01 11:00"),
    "end": (ONE, "2026-03-02 11:00"),
    "column": (TABLE, "b"),
    "date": ({"logs": "times.csv", "date": "2026-03-01"}, "2026-03-02"),
    "date_order": (TABLE, "mdy"),
    "timezone": (TABLE, "+01:00"),
    "unlock_level_db": (TABLE, -73),
    "pilot": (TABLE, "b"),
    "as_recorded": (ONE | {"logs": "recalibrated"}, True),
    "fill_db": (TABLE, -70),
    "find_fill": (TABLE, False),
    "select": (TABLE, "link=2"),
    "quantity": (TABLE | {"column": "b"}, "attenuation"),
    "epoch": ({"logs": "numbers.csv", "epoch": "excel"}, "excel-1904"),
    "time_column": ({"logs": "clocks.csv", "column": "rx", "time_column": "sent"}, "received"),
    "time_format": (
        TABLE | {"date_order": None, "time_format": "%d/%m/%Y %H:%M:%S"},
        "%m/%d/%Y %H:%M:%S",
    ),
    "skip_rows": ({"logs": "numbers.csv", "epoch": "excel"}, 700),
    "level_scale": (TABLE, 0.5),
    "transmit_column": ({"logs": "clocks.csv", "column": "rx", "time_column": "sent"}, "none"),
    "noise_floor_db": (TABLE, -85),
    "find_floor": ({"logs": "clipped.csv"}, False),
    "system_noise_k": (TABLE | {"quantity": "cn"}, 150),
    "link_from": (AIR | {"station": "spino-39.toml", "link_from": "logs"}, "station"),
    "ancillary_timezone": (GAUGE, LOCAL_ZONE),
    "gauge_column": (GAUGE, "south"),
    "tip_size_mm": (ONE | {"gauge": "tips.csv", "tip_size_mm": 0.2}, 0.5),
    "weather_column": (WEATHER, "temperature=t2"),
    "method": (ONE, "ruler"),
    "events": (ONE, "events.csv"),
    "template": (TEMPLATE, "b.json"),
    "find_events": (ONE, False),
    "least_fade_db": (ONE, 4),
    "clear_sky_db": (ONE, [0.1] * 13),
    "snow_below_c": (WEATHER | {"weather_column": "temperature=t0"}, -10),
    "window_s": (RULER, 900),
    "taper_s": (RULER, 10),
    "end_average_s": (RULER, 600),
    "sidereal_shift": (TEMPLATE, True),
    "fit_offset": (TEMPLATE, True),
    "threshold_db": (RADIOMETER | {"method": "radiometer", "find_events": False}, 3),
    "sigma_window_s": (ONE, 300),
    "steady_db_per_min": (ONE, 0.01),
    "gauge": (ONE | {"gauge_column": "north"}, "gauge.csv"),
    "soundings": (ONE, "one/soundings"),
    "radiometer": (ONE, "one/radiometer"),
    "weather": (ONE | {"weather_column": "temperature=t1"}, "weather.csv"),
    "gnss": (ONE, "gnss.csv"),
    "gnss_altitude_m": (ONE | {"gnss": "gnss.csv"}, 600),
    "wmo": (AIR | {"soundings": "two-stations", "wmo": "16080"}, "16144"),
    "frequency_ghz": (AIR, 30),
    "elevation_deg": (AIR, 20),
    "channels_ghz": (
        RADIOMETER | {"weather": "weather.csv", "weather_column": "temperature=t1"},
        31.4,
    ),
    "surface_model": (WEATHER, "ccir"),
    "climate": (ONE, True),
    "clear_air_db": (ONE | {"clear_air_db": 0.3}, 0.4),
    "with_snow": (ONE | {"events": "events.csv"}, True),
    "dynamic_range_db": (ONE, 3),
    "sigma_filter_hz": (ONE, 0.002),
    "with_doubtful": (ONE | {"events": "deleted.csv"}, False),
    "filter_hz": (ONE, 0.002),
    "thresholds_db": (ONE, [2.5]),
    "durations_s": (ONE, [45]),
    "percentages": (ONE, [1.5]),
    "slope_cutoff_hz": (SLOPED, 0.002),
    "slope_interval_s": (SLOPED, 120),
    "slope_levels_db": (SLOPED, [3]),
    "latex": (ONE, True),
    "latex_columns": (ONE | {"latex": True}, "fades=threshold_db,fades"),
    "model": (ONE, "model.csv"),
    "rate_law": (GAUGE, [0.9, 1.1]),
    "year_start": ({"logs": "two-months.csv"}, 3),
    "by": (ONE, "month"),
    "local_time": (ONE, "Asia/Tokyo"),
    "days": (ONE, ("2026-03-01", "2026-03-02")),
}


@pytest.fixture(scope="module")
def inputs(simulated_station, tmp_path_factory):
    folder = shutil.copytree(simulated_station, tmp_path_factory.mktemp("cache") / "inputs")
    time_s = START_S + np.arange(0, 2 * 86400, 60.0)
    times, level_db = pd.to_datetime(time_s, unit="s"), SKY.truth(time_s).level_db
    level_db = (level_db - np.median(level_db) - 70).round(2)
    filled_db = np.where(np.arange(len(time_s)) % 500 == 9, -99.9, level_db)
    links = [
        pd.DataFrame(
            {
                "time": times.strftime("%d/%m/%Y %H:%M:%S"),
                "link": n,
                "a": filled_db - n + 1,
                "b": level_db / 10,
            }
        )
        for n in (1, 2)
    ]
    pd.concat(links).to_csv(folder / "table.csv", index=False)
    others = {
        "times": {"time": times.strftime("%H:%M:%S")[:1440], "level": level_db[:1440]},
        "clocks": {
            "sent": times,
            "received": times.shift(9, "min"),
            "rx": level_db,
            "tx": 1.0 * (level_db < -73),
        },
        "clipped": {"time": times, "level": level_db.clip(-74)},
        "numbers": {"time": time_s / 86400 + 25569, "level": level_db},
        "two-months": {"time": times.shift(-1, "D"), "level": level_db},
        "gnss": {"time": times, "vapour_mm": 20},
        "model": {"percent": [1, 0.01], "attenuation_db": [2, 15]},
        "tips": {"time": times, "tips": (level_db < -73).astype(int)},
        "weather": {
            "time": times,
            "t0": 0.0,
            "t1": 10.0,
            "t2": 20.0,
            "humidity": 70,
            "pressure": 1005,
        },
    }
    for name, columns in others.items():
        pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False)
    (folder / "spino-39.toml").write_text(DEFAULT_STATION.read_text().replace("19.701", "39.402"))
    mark(folder / "events.csv", ("01 09:30", "01 12:30", "snow"))
    mark(folder / "deleted.csv", ("01 09:30", "01 12:30", "clear"))
    for name, harmonics in {"a": 2, "b": 4}.items():
        command(
            "template",
            folder / "one",
            "--day=2026-03-02",
            "--harmonics",
            harmonics,
            "--out",
            folder / f"{name}.json",
        )
    shutil.copytree(folder / "one", folder / "recalibrated")
    command(
        "recalibrate",
        folder / "recalibrated",
        "--start=2026-03-02",
        "--end=2026-03-02",
        "--level-ref=-77",
    )
    (folder / "two-stations").mkdir()
    for number, path in enumerate(sorted((folder / "one/soundings").iterdir())):
        text = re.sub(
            r"\b\d{5}(?= .*Observations)", ("16080", "16144")[number % 2], path.read_text()
        )
        (folder / "two-stations" / path.name).write_text(text)
    return folder


def written(study, folder):
    """The attenuation, and the tables as counted through the cache."""
    engine, runs = write_attenuation(placed(study, folder), Workers())
    shutil.rmtree(folder / "statistics", ignore_errors=True)
    counted = StationStatistics.count(engine, Workers(), open_channels(folder))
    with staged(folder / "statistics") as stage:
        counted.write_tables(stage)
    assert load_study(folder / "study.toml") == engine.study
    drawn = [line.name for page in counted.pages for each in page.figures for line in each.lines]
    return files_of(folder, ("cache", "earlier")) | {"lines.csv": str(drawn).encode()}, runs


def numbers(files):
    tables = {name: text for name, text in files.items() if name.endswith((".csv", ".tex"))}
    return {name: re.sub(rb"(?m)^#.*\n", b"", text) for name, text in tables.items()}


def test_every_field_is_tried():
    """The priors enter the cache's keys as one value, so a few stand for all."""
    whole = {name for name in FIELDS if FIELDS[name][0] in ("data_set", "priors")}
    # With another value of these, a file reads the same or not at all.
    whole |= {"delimiter", "decimal", "encoding"}
    assert set(CHANGES) | whole | {"full_report"} == set(FIELDS)  # the report is never kept


@pytest.mark.parametrize("field", [*CHANGES, "station", "channels", "instrument_reading"])
def test_a_cached_run_equals_a_fresh_one(inputs, tmp_path, monkeypatch, field):
    monkeypatch.chdir(inputs)
    if field == "station":
        before = study_with(AIR)
        after = replace(
            before,
            station=replace(
                before.station, satellite=replace(before.station.satellite, path_elevation_deg=30)
            ),
        )
    elif field == "channels":
        before = study_with({"logs": "logs", "station": "logs.toml"})
        after = replace(
            before, channels=(before.channels[0], replace(before.channels[1], frequency_ghz=30))
        )
    elif field == "instrument_reading":
        after = (before := study_with(GAUGE)).given_without_logs(timezone=LOCAL_ZONE)
    else:
        after = (before := study_with(CHANGES[field][0])).change(**{field: CHANGES[field][1]})
    first = written(before, tmp_path / "cached")[0]
    assert all(
        run.kept_days == run.totals.days for run in written(before, tmp_path / "cached")[1].values()
    )
    cached, fresh = (written(after, tmp_path / name)[0] for name in ("cached", "fresh"))
    assert [
        name for name in differing(cached, fresh) if name != "study.toml" and name in fresh
    ] == []
    assert numbers(fresh) != numbers(first)

    engine = Engine(before)  # as the console keeps its steps in memory
    StationStatistics.count(engine, Workers())
    with staged(tmp_path / "tables") as stage:
        StationStatistics.count(engine.changed(after), Workers()).write_tables(stage)
    assert differing(files_of(tmp_path / "tables"), files_of(tmp_path / "fresh/statistics")) == []


def test_clear_air_that_changes_under_the_same_name_is_worked_out_again(here):
    """Nothing in the study or in the files' comments shows such a change."""
    study, sounding = study_with(AIR), min((here / "one/soundings").iterdir())
    written(study, here / "cached")
    sounding.unlink()
    cached, fresh = (written(study, here / name)[0] for name in ("cached", "fresh"))
    assert differing(numbers(cached), numbers(fresh)) == []


def test_a_tally_beside_a_cut_does_not_stand_for_that_of_the_whole_record(tmp_path):
    seconds = np.arange(-6 * 3600, 6 * 3600, 2)
    fade_db = np.interp(seconds, [-900, -20, 0, 20, 900], [0, 9, 5, 0.5, 0])
    noise_db = np.random.default_rng(0).normal(0, 0.02, len(seconds))
    times = pd.to_datetime(START_S + seconds, unit="s", utc=True)
    log, out = tmp_path / "log.csv", tmp_path / "out"
    pd.DataFrame({"time": times, "level_db": -60 - fade_db + noise_db}).to_csv(log, index=False)
    command("process", log, "--end=2026-03-01T00:00:04", "--out", out)
    command("stats", out, "--end=2026-03-03")
    command("process", "--update", "--end=2026-03-03", "--out", out)
    cached = command("stats", out, "--json")
    shutil.rmtree(out / "cache")
    assert cached == command("stats", out, "--json")
