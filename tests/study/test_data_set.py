"""A study's results as netCDF, and back."""

import json
import shutil
import time

import numpy as np
import pytest
import xarray

import fadewatch as fw
from tests.support.results import boxes, results
from tests.support.studies import command, mark

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
TITLE = "Regen über Spino, =1+1"


@pytest.fixture(scope="module")
def made(simulated_station, tmp_path_factory):
    folder = shutil.copytree(simulated_station, tmp_path_factory.mktemp("data-set") / "here")
    mark(
        folder / "logs/operator-events.csv",
        ("01 09:30", "01 12:30", "snow"),
        ("02 03:00", "02 04:00", "invalid"),
    )
    command(
        *("process", folder / "logs", "--out", folder / "out", "--station", folder / "logs.toml"),
        *("--soundings", folder / "logs/soundings", "--sigma-window=600"),
        *("--title", TITLE, "--creator", "The station", "--licence", "CC-BY-4.0"),
    )
    return folder


def figures(folder, *options):
    said = json.loads(command("stats", folder, "--json", *options))
    for own in [said, *said.get("channels", {}).values()]:
        del own["notes"]
    return said


def test_one_file_has_every_channel_and_says_what_it_is(made, tmp_path):
    assert not command(
        "export", made / "out", "--format=netcdf", "--out", tmp_path / "a.nc"
    ).warnings
    with xarray.open_dataset(tmp_path / "a.nc") as data:
        assert (data.title, data.creator_name, data.license) == (TITLE, "The station", "CC-BY-4.0")
        assert (float(data.lat), float(data.alt), data.method) == (45.4, 83, "auto")
        assert (data.excess_db_Q.frequency_ghz, data.level_db_Ka_cross.polarisation) == (
            39.402,
            "cross-polar",
        )
        ours = fw.read_results(made / "out", channel="Q")
        np.testing.assert_array_equal(data.excess_db_Q, ours["excess_db"])
        np.testing.assert_array_equal(data.uncertainty_db_Q[::3], ours.minutes["uncertainty_db"])
        kinds = np.array(data.event_kind_Q.flag_meanings.split())[data.event_kind_Q]
        assert kinds.tolist() == ours.events["kind"].tolist()
        assert (data.event_start_Q.values == ours.events["start_utc"]).all()
        assert "units_metadata" not in data.time.attrs | data.time.encoding
        assert str(made) not in str(data.attrs)
    time.sleep(1)  # the same data at another time may replace it, and other data may not
    command("export", made / "out", "--format=netcdf", "--out", tmp_path / "a.nc")
    other = "export", made / "out", "--format=netcdf", "--out", tmp_path / "a.nc", "--title=B"
    assert "a different file" in command(*other, status=1)


@pytest.mark.parametrize("way", ["one file", "a file a day", "one channel", "saved by xarray"])
def test_it_reads_back_to_the_same_statistics(made, tmp_path, way):
    out, chosen = (
        tmp_path / ("days" if way == "a file a day" else "a.nc"),
        "Q" * (way == "one channel"),
    )
    command(
        "export", made / "out", "--format=netcdf", "--out", out, *["--channel=Q"] * bool(chosen)
    )
    if way == "saved by xarray":
        xarray.load_dataset(out).to_netcdf(out := tmp_path / "b.nc")
    command("process", out, "--method=none", "--sigma-window=600", "--out", tmp_path / "back")
    for options in ([], ["--without-snow"]):
        before = figures(made / "out" / chosen, *options)
        assert figures(tmp_path / "back", *options) == before


def test_a_lost_lock_and_a_floor_come_back_as_they_were(tmp_path):
    seconds = np.arange(0, 50_000, 10.0)
    excess_db = boxes(seconds, (500, 3500, 12), (9000, 9900, 3))
    flags = np.select(
        [abs(seconds - 2000) < 900, seconds > 45_000, excess_db > 0], ["AE", "A", "E"], ""
    )
    results(tmp_path / "out", seconds, excess_db, flags, "2022-05-31 00:08,2022-05-31 00:59,rain\n")
    said = command("export", tmp_path / "out", "--format=netcdf", "--out", tmp_path / "a.nc")
    assert "--creator and --licence" in said.warnings
    before, after = fw.statistics(tmp_path / "out"), fw.statistics(tmp_path / "a.nc", method="none")
    assert (after["percent"].tolist(), after.dynamic_range_db) == (before["percent"].tolist(), 12)
