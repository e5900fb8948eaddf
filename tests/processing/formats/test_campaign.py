import tracemalloc

import numpy as np
import pytest

from processing.errors import InputError
from processing.formats.logs.opening import open_campaign
from processing.formats.logs.overview import survey
from processing.formats.results.export import export_logs
from tests.support import utc
from tests.support.logs import read_log

MIDNIGHT_S = utc("2022-05-17")


def write(path, seconds, level=-70.5, top=""):
    times = np.datetime64("2022-05-17T00:00:00.000") + (np.array(seconds) * 1000).astype("m8[ms]")
    path.write_text(top + "time,level\n" + "".join(f"{time}Z,{level}\n" for time in times))
    return path


def test_overlapping_files_give_each_time_once(tmp_path):
    write(tmp_path / "b.csv", range(-50, 30))
    write(tmp_path / "a.csv", range(10, 60), level=-71.5)
    campaign = open_campaign([tmp_path, tmp_path / "a.csv"])
    assert list(campaign.level().time_s - MIDNIGHT_S) == list(range(-50, 60))
    assert list(campaign.level().values) == [-70.5] * 80 + [-71.5] * 30
    assert (campaign.overlapping_rows, campaign.samples) == (20, 110)


def test_a_bad_file_in_a_folder_is_named_and_the_rest_go_on(tmp_path):
    write(tmp_path / "a.csv", range(10))
    (tmp_path / "README.txt").write_text("Logs from the roof.\nAsk before deleting.\n")
    (tmp_path / "operator-events.csv").write_text("start_utc,end_utc\n")
    (warning,) = open_campaign([tmp_path]).warnings
    assert "README.txt" in warning
    with pytest.raises(InputError, match="README"):
        open_campaign([tmp_path / "a.csv", tmp_path / "README.txt"])


def test_simulated_and_real_logs_are_not_mixed(tmp_path):
    write(tmp_path / "a.csv", range(10))
    write(tmp_path / "b.csv", range(20, 30), top="# simulated: yes\n")
    with pytest.raises(InputError, match="cannot be one record"):
        open_campaign([tmp_path])


def test_a_gap_across_midnight_is_one_gap(tmp_path):
    write(tmp_path / "a.csv", [*range(-100, -10), *range(20, 50), *range(51, 90)])
    overview = survey(open_campaign([tmp_path]))
    assert (overview.gaps, overview.missing_s, overview.step_s) == (2, 31, 1)
    assert overview.longest_gaps[0] == (MIDNIGHT_S - 11, MIDNIGHT_S + 20)


def test_a_jump_of_years_allocates_nothing(tmp_path):
    write(tmp_path / "a.csv", [*range(100), *range(10**9, 10**9 + 100)])
    tracemalloc.start()
    campaign = open_campaign([tmp_path])
    assert survey(campaign).gaps == 1
    assert len(export_logs(campaign, "labview", tmp_path / "out")) == 2
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6


def test_the_labview_export_is_what_the_old_routines_read(tmp_path):
    (tmp_path / "in.csv").write_text(
        "time_utc,counts,level_db,flags\n"
        "2009-10-09T08:01:40.020Z,1,-79.0,\n2009-10-09T08:01:40.520Z,1,-79.125646,\n"
        "2009-10-09T08:01:41.020Z,0,-98.0,A\n"
        "2009-10-09T08:01:42.020Z,0,-98.0,A\n2009-10-09T08:01:42.520Z,1,-80.0,\n"
        "2009-10-10T00:00:00.020Z,1,5.0,\n"
    )
    first, second = export_logs(open_campaign([tmp_path]), "labview", tmp_path / "out")
    assert (first.name, second.name) == ("091009.txt", "091010.txt")
    assert first.read_bytes() == (
        b"-79.062823\t-\t09/10/2009\t8.01.40\r\n"
        b"-98.000000\t*\t09/10/2009\t8.01.41\r\n"
        b"-80.000000\t-\t09/10/2009\t8.01.42\r\n"
    )
    assert second.read_bytes() == b"5.000000\t-\t10/10/2009\t0.00.00\r\n"


def test_days_export_into_one_csv(tmp_path):
    source = write(tmp_path / "a.csv", [-1.25, 0.5])
    (out,) = export_logs(open_campaign([source]), "csv", tmp_path / "all.csv")
    assert list(read_log(out).level.time_s - MIDNIGHT_S) == [-1.25, 0.5]
    assert out.read_text().count("time_utc") == 1


def test_an_export_replaces_nothing_unasked_and_never_a_log(tmp_path):
    source = write(tmp_path / "2022-05-17.csv", range(5))
    campaign = open_campaign([source])
    with pytest.raises(InputError, match="never rewritten"):
        export_logs(campaign, "csv", tmp_path, overwrite=True)
    (tmp_path / "220517.txt").write_text("the original")
    with pytest.raises(InputError, match="`overwrite"):
        export_logs(campaign, "labview", tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["2022-05-17.csv", "220517.txt"]
    assert (tmp_path / "220517.txt").read_text() == "the original"


def test_one_path_needs_no_list(tmp_path):
    path = write(tmp_path / "a.csv", range(10))
    assert open_campaign(path).samples == open_campaign(str(tmp_path)).samples == 10
