"""Rain as gauges write it. Each expected rate is a depth over its time, worked out by hand."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from processing.errors import Question
from processing.formats.meteo.gauge_files import read_gauge
from processing.formats.text.options import ReadOptions

START = pd.Timestamp("2024-06-20 10:00")
DAY_MIN = 1440
DAVIS = "\t\tTemp\t\t\tRain\nDate\tTime\tOut\tBar\tRain\tRate\n"
HOBO = '"Plot Title: Mast"\n"#","Date Time, GMT+02:00","{} (LGR S/N: 1, LBL: Rain)","Host"\n'


def read(tmp_path, head, rows, form="%Y-%m-%d %H:%M:%S,", **options):
    """Each row is its minute, from 10:00, and its other cells."""
    lines = (f"{START + pd.Timedelta(minutes=at):{form}}{cells}\n" for at, cells in rows)
    (tmp_path / "rain.txt").write_text(head + "".join(lines), encoding="utf-8")
    return read_gauge(tmp_path / "rain.txt", ReadOptions(**options))


def every(minutes, *cells):
    return [(n * minutes, each) for n, each in enumerate(cells)]


def total_mm(gauge):
    return gauge.rate_mm_h.sum() * gauge.step_s / 3600


@pytest.mark.parametrize(
    ("names", "rows", "rates_mm_h"),
    [
        ("Daily Rain (mm),Regen/Stunde(mm)", every(60, "0,0", "2,2", "3,1"), [0, 2, 1]),
        ("Daily Rain (mm)", every(60, 0, 2, 3, 3, 0, 1), [2, 1, 0, 0, 1]),
        ("dailyrainin", every(30, 0.1, 0.2, 0.05), [5.08, 2.54]),
        ("Rain_24hr,Rain_mm_Tot", every(1, "5,0.2", "5.2,0.2"), [12, 12]),
        (
            "rain accum [mm]",
            every(1, 382.4, 382.4, 382.5, 0, 382.5, 382.7, 382.7, 382.7),
            [0, 6, 0, 0, 12, 0, 0],
        ),
        ("Bucket total (mm)", every(60, 90, 89.9, 90, 92, 91.9, 92), [0, 0, 2, 0, 0]),
        ("rain_total_mm", every(10, 0, 0.2, 0.4, 0.2, 0), [0, 1.2, 2.4, 1.2, 0]),
        ("rain last hour (mm)", every(10, 0, 3, 2, 1, 0), [0, 3, 2, 1, 0]),
        ("precip 1h (mm)", every(180, 0, 3, 0), [0, 3, 0]),
        ("daily rain (mm)", every(DAY_MIN, 0, 48, 24), [0, 2, 1]),
        (
            "QN,RWS_DAU_10,RWS_10,RWS_IND_10",
            every(10, "3,9,0.5,1", "3,0,-999,0", "3,0,0,0"),
            [3, 0],
        ),
        ("temp,prcp,snow", every(60, "9,0.5,", "9,0,"), [0.5, 0]),
        (
            "precipitation (inch),precipitation_probability (%)",
            every(60, "0.1,90", "0,5"),
            [2.54, 0],
        ),
        ("precipitation (mm),rain (mm),showers (mm)", every(60, "3,1,2", "0,0,0"), [3, 0]),
        ("Snow intensity (mm/h),Intensity (mm/h)", every(1, "9,2", "9,999.9", "9,1"), [2, 1]),
        ("total_intensity [mm/h],liquid_intensity [mm/h]", every(1, "3,2", "0,0"), [2, 0]),
        (
            "Intensity of precipitation (mm/h),Spectrum",
            every(1, *["0,<SPECTRUM>ZERO</SPECTRUM>"] * 2, "8.25,<SPECTRUM>,,3,,1,</SPECTRUM>"),
            [0, 0, 8.25],
        ),
    ],
)
def test_the_column_and_its_kind_are_told_by_name_and_values(tmp_path, names, rows, rates_mm_h):
    assert read(tmp_path, f"time,{names}\n", rows).rate_mm_h == pytest.approx(rates_mm_h)


def test_a_davis_in_us_units_gives_inches_and_says_so(tmp_path):
    rows = every(10, "64.0\t29.92\t0.00\t0.00", "64.0\t29.92\t0.05\t0.36")
    gauge = read(tmp_path, DAVIS, rows, "%m/%d/%y\t%H:%M\t")
    assert gauge.rate_mm_h == pytest.approx([0, 0.36 * 25.4])
    assert "Rain Rate was taken to be in in/h" in gauge.warnings[0]
    by_depth = read(tmp_path, DAVIS, rows, "%m/%d/%y\t%H:%M\t", gauge_column="Rain")
    assert by_depth.rate_mm_h == pytest.approx([0, 0.05 * 25.4 * 6])


TIPS_MIN = [0.1, 1.2, 1.35, 1.9, 2.5, 7.7]


@pytest.mark.parametrize(
    ("head", "rows", "form"),
    [
        ("time,rain_mm\n", [(t, 0.2) for t in TIPS_MIN], "%Y-%m-%d %H:%M:%S,"),
        ("time,rain_mm\n", [(t, 0.2) for t in TIPS_MIN], "%Y-%m-%d %H:%M,"),
        ("time,rain_mm\n", [(t, 0.2) for t in TIPS_MIN] * 2, "%Y-%m-%d %H:%M,"),
        ("time,rain\n", [(t, 0.2) for t in TIPS_MIN], "%Y-%m-%d %H:%M:%S,"),
        ("time,tips\n", [(t, 1) for t in TIPS_MIN], "%Y-%m-%d %H:%M:%S,"),
        ("time\n", [(t, "") for t in TIPS_MIN], "%Y-%m-%d %H:%M:%S"),
        ("", [(t, "") for t in TIPS_MIN], "%Y-%m-%dT%H:%M:%SZ"),
        (
            HOBO.format("Event, units"),
            [
                (t, f"{n},,Product: a, b" if n < 5 else f"{n},")
                for n, t in enumerate([0, *TIPS_MIN])
            ],
            "1,%m/%d/%y %H:%M:%S,",
        ),
        (
            HOBO.format("Rainfall, mm"),
            [(t, f"{n * 0.2:.1f},") for n, t in enumerate([0, *TIPS_MIN])],
            "1,%m/%d/%y %I:%M:%S %p,",
        ),
    ],
)
def test_tips_are_summed_by_the_minute(tmp_path, head, rows, form):
    gauge = read(tmp_path, head, rows, form, tip_size_mm=0.2)
    assert gauge.rate_mm_h == pytest.approx([12, 36, 12, 0, 0, 0, 0, 12])
    assert "summed by the minute" in gauge.understood[0].columns[-1].unit


@pytest.mark.parametrize(("name", "step_min"), [("rain_mm", 1), ("rain_mm", 10), ("mm/h", 1)])
def test_between_wet_rows_it_is_dry_and_that_is_said(tmp_path, name, step_min):
    showers = [(DAY_MIN * d + n * step_min, v) for d in (1, 4) for n, v in enumerate([1, 3, 2])]
    gauge = read(tmp_path, f"time,{name}\n", [(0, 0), *showers, (10 * DAY_MIN, 0)])
    assert np.sum(gauge.time_s - gauge.start_s) == 60 * (10 * DAY_MIN + step_min)
    assert total_mm(gauge) == pytest.approx(12 if name == "rain_mm" else 12 / 60)
    assert "counted as dry" in gauge.warnings[-1]


@pytest.mark.parametrize(
    ("name", "values"), [("rain_mm", [0, 0, 1, 2, 0, 0]), ("rain total mm", [0, 0, 1, 3, 3, 3])]
)
def test_an_outage_in_a_full_record_is_not_dry(tmp_path, name, values):
    later = [value + 50 * ("total" in name) for value in values]
    rows = [*enumerate(values), *enumerate(later, DAY_MIN)]
    gauge = read(tmp_path, f"time,{name}\n", rows)
    assert np.sum(gauge.time_s - gauge.start_s) <= 12 * 60
    assert total_mm(gauge) == pytest.approx(6)


def test_an_outage_among_hourly_dry_rows_is_not_dry_either(tmp_path):
    dry = [(60 * hour, 0) for hour in (*range(10), *range(100, 110))]
    gauge = read(tmp_path, "time,rain_mm\n", sorted([*dry, (70, 0.2), (71, 0.4), (72, 0.1)]))
    assert np.sum(gauge.time_s - gauge.start_s) == pytest.approx(18 * 3600, abs=120)


@pytest.mark.parametrize(
    ("names", "rows", "option", "answer", "rates_mm_h"),
    [
        ("rain A mm,rain B mm", every(60, "1,2", "0,0"), "gauge_column", "rain B mm", [2, 0]),
        ("a,b", every(60, "1,2", "0,0"), "gauge_column", "b", [2, 0]),
        ("tips", every(60, 0, 5, 0, 0), "tip_size_mm", "0.2", [0, 1, 0, 0]),
        ("rain,wind (mph)", every(60, "0.2,3", "0,3"), "gauge_column", "rain:in", [5.08, 0]),
        ("rain rate", every(60, *range(30)), "gauge_column", "rain rate:mm total", [1] * 29),
        ("rain_mm", every(1, 60, 90, 70), "gauge_column", "rain_mm:mm/h", [60, 90, 70]),
    ],
)
def test_what_a_file_leaves_open_is_asked_and_the_answer_settles_it(
    tmp_path, names, rows, option, answer, rates_mm_h
):
    with pytest.raises(Question) as asked:
        read(tmp_path, f"time,{names}\n", rows)
    assert asked.value.option == option
    assert answer in [choice.value for choice in asked.value.choices]
    given = {option: float(answer) if option == "tip_size_mm" else answer}
    assert read(tmp_path, f"time,{names}\n", rows, **given).rate_mm_h == pytest.approx(rates_mm_h)


def test_a_sliding_day_s_sum_gives_no_rate(tmp_path):
    with pytest.raises(Question, match="sliding sum"):
        read(tmp_path, "time,Rain_24hr (mm)\n", every(60, 9, 8, 6, 6, 5, 7))


def test_a_real_hobo_agrees_with_pandas(real_data):
    gauge = read_gauge(path := real_data / "weather/hobo_tips.csv", ReadOptions(tip_size_mm=0.2))
    table = pd.read_csv(path, skiprows=2, header=None, usecols=[1, 2]).dropna()
    times = pd.to_datetime(table[1] + "-0600", format="%m/%d/%y %H:%M:%S%z")
    tips = table[2].diff().set_axis(times).resample("1min", label="right").sum()
    np.testing.assert_allclose(gauge.rate_mm_h, tips.to_numpy() * 0.2 * 60)
    assert (gauge.time_s[0], gauge.understood[0].skipped_lines) == (tips.index[0].timestamp(), 0)


def test_a_real_opensense_gauge_is_picked_by_its_id(real_data):
    with xr.open_dataset(path := real_data / "links/openrainer_gauges_8d.nc") as dataset:
        depth_mm = dataset.rainfall_amount[1].load()
    with pytest.raises(Question, match="319 series"):
        read_gauge(path)
    gauge = read_gauge(path, ReadOptions(select={"id": depth_mm.id.item()}))
    assert gauge.rate_mm_h == pytest.approx(4 * depth_mm.to_numpy())
    assert gauge.understood[0].selected == (("id", depth_mm.id.item()),)


@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("parsivel_kenttarova.csv", "rain rate [mm/h]"),
        ("thies_lindenberg.csv", "1min_liquid_intensity [mm/h] liquid precipitation"),
    ],
)
def test_real_disdrometers_give_their_rain_rate(real_data, name, column):
    gauge = read_gauge(path := real_data / "weather" / name)
    assert gauge.understood[0].columns[-1].column == column
    assert list(gauge.rate_mm_h) == list(
        pd.read_csv(path, sep=";", index_col=False, usecols=[column], encoding="latin-1")[column]
    )
