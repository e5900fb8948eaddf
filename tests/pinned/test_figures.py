"""No change moves a published figure unnoticed. Other tests say whether the figures are true."""

import json

import pytest

from tests.pinned.figures import PINNED, RECORDS, SIMULATED, figures_of

LEVEL_DB = 0.021  # one step of the levels at which the time is counted


@pytest.mark.parametrize("record", [*RECORDS, SIMULATED])
def test_the_figures_are_as_pinned(record, tmp_path, request):
    if record in RECORDS:
        request.getfixturevalue("beacon_data")
    pinned = json.loads(PINNED.read_text())[record]
    expected = {
        key: pytest.approx(value, abs=LEVEL_DB)
        if "excess at" in key
        else pytest.approx(value, rel=0.01)
        for key, value in pinned.items()
    }
    assert figures_of(record, tmp_path) == expected
