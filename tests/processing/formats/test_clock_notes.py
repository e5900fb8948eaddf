"""The recorder's note of a clock step puts the times right."""

import itertools

import numpy as np
import pytest

from processing.formats.text.options import ReadOptions
from processing.utc import iso
from tests.support import utc
from tests.support.logs import read_log

DAY_S = utc("2026-03-01")


def recorded(tmp_path, true_s, errors_s, late_note=0, **options):
    """The level tells each row's number. `errors_s` gives the clock's error from a row on."""
    lines, error_s = ["# fadewatch-day-log 1", "time_utc,counts,level_db,flags"], errors_s[0]
    pairs = itertools.pairwise(errors_s.items())
    notes = {row + late_note: after_s - before_s for (_, before_s), (row, after_s) in pairs}
    for row, time_s in enumerate(true_s):
        error_s = errors_s.get(row, error_s)
        lines += [f"# clock_step_s: {notes[row]:+.3f}"] if row in notes else []
        lines.append(f"{iso(time_s + error_s)},2000,{-70 - row / 1e4:.4f},")
    (tmp_path / "2026-03-01.csv").write_text("\n".join(lines) + "\n")
    return read_log(tmp_path / "2026-03-01.csv", ReadOptions(**options))


@pytest.mark.parametrize("late_note", [0, -1])
@pytest.mark.parametrize("errors_s", [{0: 600, 900: 0}, {0: 0, 300: -3600, 900: 0}])
def test_a_wrong_start_or_an_excursion_is_put_right(tmp_path, errors_s, late_note):
    log = recorded(tmp_path, true_s := DAY_S + 30_000 + np.arange(2000.0), errors_s, late_note)
    assert log.level.time_s.tolist() == true_s.tolist()
    assert np.all(np.diff(log.level.values) < 0)
    assert "the recorder noted" in log.report.warnings[0]


def test_a_step_forward_alone_moves_nothing(tmp_path):
    true_s = DAY_S + 30_000 + np.arange(2000.0) + 600 * (np.arange(2000) >= 900)
    log = recorded(tmp_path, true_s - 600 * (np.arange(2000) >= 900), {0: 0, 900: 600})
    assert log.level.time_s.tolist() == true_s.tolist()
    assert "may have been paused" in log.report.warnings[0]


def test_a_step_back_in_a_long_run_loses_no_row(tmp_path):
    true_s, errors_s = DAY_S + np.arange(6000.0), {0: 30, 5000: 0}
    log = recorded(tmp_path, true_s, errors_s)
    assert (len(log.level), np.all(np.diff(log.level.values) < 0)) == (6000, True)
    assert log.level.time_s[[0, 3000, 5000]].tolist() == [DAY_S + 30, DAY_S + 3030, DAY_S + 5000]
    assert len(recorded(tmp_path, true_s, errors_s, as_recorded=True).level) == 5970
