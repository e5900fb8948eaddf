"""Every output follows from a table's keys, and a figure works out nothing of the others."""

import io
import json

import numpy as np
import pandas as pd
import pytest

from fadewatch.notebook.columns import of_table
from processing.formats.results.latex import table_latex
from processing.formats.results.tables import table_csv, table_json
from processing.reporting.registry import OF_CHANNEL
from processing.statistics import channel
from processing.statistics.campaign import campaign_statistics
from processing.tables import Column, Table
from tests.support.results import boxes, results

TABLE = Table(
    "depths",
    "Depths of fades",
    {
        Column("time_percent", "Time", "%", json_key="percent"): [1, 0.01],
        Column("depth_db", "Depth", "dB", 1): [2.345, "record too short"],
        Column("model_db", "Model", "dB", json_key=None): np.array([np.nan, 7.5]),
    },
)


def test_csv_and_a_dataframe_have_the_keys_and_the_rounding():
    read = pd.read_csv(io.StringIO(table_csv(TABLE)), na_values="record too short", index_col=0)
    assert read.fillna(-1).to_dict("list") == {"depth_db": [2.3, -1], "model_db": [-1, 7.5]}
    pd.testing.assert_frame_equal(of_table(TABLE, {}).to_dataframe(), read)


def test_json_has_its_own_keys_and_every_digit():
    assert json.loads(json.dumps(table_json(TABLE), allow_nan=False)) == [
        {"percent": 1, "depth_db": 2.345},
        {"percent": 0.01, "depth_db": "record too short"},
    ]


def test_people_get_the_labels_and_the_units():
    assert "Time & Depth & Model \\\\\n(\\%) & (dB) & (dB) \\\\\n" in table_latex(TABLE, {})
    title, headings, first, _ = TABLE.as_text().splitlines()
    assert (title, first.split()) == ("Depths of fades", ["1", "2.3"])
    assert headings.split("  ")[:2] == ["Time (%)", "Depth (dB)"]


def test_only_a_figure_with_a_confidence_band_pays_for_it(tmp_path, monkeypatch):
    seconds = np.arange(0, 7200, 10.0)
    fades = [(600 * n + 100, 600 * n + 400, 6) for n in range(10)]
    counted = campaign_statistics(results(tmp_path, seconds, boxes(seconds, *fades)))
    monkeypatch.setattr(channel, "percentiles", lambda *_: pytest.fail("the bootstrap ran"))
    [figure] = OF_CHANNEL["fade-duration"].draw(channel.ChannelStatistics(counted))
    assert [line.name for line in figure.lines] == ["3 dB", "5 dB"]
    with pytest.raises(pytest.fail.Exception):
        OF_CHANNEL["exceedance"].draw(channel.ChannelStatistics(counted))
