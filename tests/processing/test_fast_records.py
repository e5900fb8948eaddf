"""A fast record is read and worked on in pieces, which must leave no seam."""

import shutil

import numpy as np
import pandas as pd
import pytest

import fadewatch
from processing.errors import InputError
from processing.formats.logs import chunks
from processing.formats.logs.opening import open_campaign
from processing.formats.store.steps import Store
from processing.formats.text import source
from processing.sampling import pieces
from tests.support import utc

START_S = utc("2026-03-01 06:00")


def counted(time_s, level_db):
    result = fadewatch.attenuation((time_s, level_db), clear_air_db=[0.3, 0.4, 0.3])
    return result, fadewatch.statistics(result, filter_hz=0.02)


def test_pieces_give_the_numbers_of_the_whole(monkeypatch):
    time_s = np.delete(START_S + np.arange(0, 8 * 3600, 0.5), np.s_[9000:9500])
    fade_db = np.clip(8 - np.abs(time_s - START_S - 4 * 3600) / 300, 0, None)  # 40 min over 4 dB
    level_db = -60 - fade_db + np.random.default_rng(1).normal(0, 0.05, len(time_s))
    whole, of_whole = counted(time_s, level_db)
    monkeypatch.setattr(pieces, "MOST_AT_ONCE", 5000)
    monkeypatch.setattr(pieces, "_PIECE_SAMPLES", 2000)
    assert len(pieces.pieces_of(time_s[0], time_s[-1], len(time_s))) > 20
    cut, of_cut = counted(time_s, level_db)
    pd.testing.assert_frame_equal(cut.to_dataframe(), whole.to_dataframe())
    pd.testing.assert_frame_equal(*(own.scintillation.to_dataframe() for own in (cut, whole)))
    assert of_cut["percent"][1:] == pytest.approx(of_whole["percent"][1:], rel=1e-9)
    for name in ("Fades", "Availability"):
        pd.testing.assert_frame_equal(*(s.tables[name].to_dataframe() for s in (of_cut, of_whole)))
    assert of_cut["percent"][40] == pytest.approx(100 * 2400 / (len(time_s) / 2), rel=0.02)


def test_a_column_without_values_keeps_its_place_when_they_begin():
    gathered = pieces.Gathered()
    for values in ([np.nan, np.nan], [1.0], [np.nan]):
        gathered.add(np.array(values), np.full(len(values), np.nan))
    np.testing.assert_array_equal(gathered.columns(), [[np.nan, np.nan, 1, np.nan], [np.nan] * 4])


def test_a_large_log_is_read_from_disk_as_far_as_it_reached(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "_HELD_BYTES", 100)
    rows = [f"{START_S + n:.0f},{-60 - n % 7 / 10}\n" for n in range(200)]
    (log := tmp_path / "log.csv").write_text(text := "time,level_db\n" + "".join(rows[:150]))
    stores = Store(), Store()
    grown, changed = (open_campaign(log, store=store) for store in stores)
    for store in stores:  # as when the temporary folder has no room
        shutil.rmtree(store.files.places()[1])
        store.forget(chunks._samples)
    log.write_text(text + "".join(rows[150:]))
    assert list(grown.level().time_s) == list(START_S + np.arange(150))
    log.write_text(text.replace("-60.1", "-61.1"))
    with pytest.raises(InputError, match="has changed"):
        changed.level()
