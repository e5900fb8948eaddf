import json

import numpy as np
import pytest

from processing.errors import InputError
from processing.formats.logs.calibration import Calibration, centring_volts, spino_correction
from processing.formats.logs.opening import open_campaign
from processing.formats.text.options import ReadOptions
from station.settings.profile_file import load_profile
from station.simulator import Sky
from station.simulator.logs import write_simulated_logs
from tests.support import logged_rows, start_fadewatch, utc, wait_for
from tests.support.campaigns import DAY

START, SKY = utc("2022-05-16"), Sky(1976, repointings_s=())


@pytest.fixture
def logs(tmp_path):
    write_simulated_logs(SKY, load_profile(), tmp_path, START, 3, rate_hz=0.02)
    return tmp_path


def test_point_from_the_longitude_and_from_elements(real_data, fadewatch):
    nominal = json.loads(fadewatch("point", "--json").stdout)
    figures = nominal["azimuth_deg"], nominal["elevation_deg"], nominal["range_km"] / 100
    assert figures == pytest.approx((175.06, 37.64, 379.57), abs=0.005)
    elements = (
        "point",
        "--ephemeris",
        real_data / "orbit" / "geo_2010-088.txt",
        "--satellite",
        27499,
    )
    noon = json.loads(fadewatch(*elements, "--at", "2010-03-29T12:00Z", "--json").stdout)
    angles_deg = noon["azimuth_deg"], noon["elevation_deg"]
    assert angles_deg == pytest.approx((175.021, 37.682), abs=0.001)
    late = fadewatch(*elements, "--at", "2010-05-01", "--sun")
    assert (late.returncode, "stale" in late.stderr, "2010-10-1" in late.stdout) == (0, True, True)


def test_point_fits_the_aim(logs, fadewatch):
    done = fadewatch("point", "--fit", logs, "--ephemeris", logs / "ephemeris.csv", "--json")
    figures, aim = json.loads(done.stdout), SKY.aim(START)
    assert figures["antenna_azimuth_deg"] == pytest.approx(aim.azimuth_deg, abs=0.01)
    assert figures["antenna_elevation_deg"] == pytest.approx(aim.elevation_deg, abs=0.025)
    assert "the daily swing should fall" in figures["advice"]


def test_past_days_are_recalibrated_and_their_logs_untouched(logs, fadewatch):
    before = {path: path.read_bytes() for path in logs.glob("2*.csv")}
    day = "--start", "2022-05-17", "--end", "2022-05-17"
    fadewatch("recalibrate", logs, *day, "--level-ref", 19, "--correction=0:-1 40:39")
    campaign = open_campaign([logs])
    recorded = open_campaign([logs], ReadOptions(as_recorded=True)).level()
    expected_db = np.where(recorded.time_s // DAY == START // DAY + 1, 96, 0)
    assert campaign.level().values - recorded.values == pytest.approx(expected_db, abs=1e-4)
    assert "recalibrated as 0 V = 19 dB" in campaign.warnings[0]
    assert before == {path: path.read_bytes() for path in before}


def test_the_correction_table_and_the_centring_voltage():
    calibration = Calibration(0, -48, 2, True, spino_correction(-30))
    counts = 2048 + (np.array([-29, -30, -37, -44, -67, -68]) + 48) / 2 * 4094 / 20
    assert calibration.level_db(counts) == pytest.approx([-29, -30, -37.5, -45, -69, -70])
    assert centring_volts(-66, -98, 2) == pytest.approx(6.001)
    for table, said in {"-80": "pairs", "-80:-81 -70:-90": "higher", "": "empty"}.items():
        with pytest.raises(InputError, match=said):
            Calibration(corrects=True, correction=table)


def test_stop_ends_a_recorder_in_good_order(fadewatch, tmp_path):
    recorder = start_fadewatch("record", "--port", "simulator", "--data", tmp_path)
    wait_for(lambda: logged_rows(tmp_path))
    assert "Stopped recording" in fadewatch("stop", "--data", tmp_path).stdout
    assert recorder.communicate()[0].startswith(f"{len(logged_rows(tmp_path))} samples")
    assert (recorder.returncode, fadewatch("status", "--data", tmp_path).returncode) == (0, 4)
