import sys

import numpy as np
import pytest

from processing.formats import logs, open_campaign
from processing.formats.text.registry import readers

NEW_FORMAT = """
import numpy as np
from processing import Series
from processing.formats import Log, LogReport
from processing.formats.text.registry import Reader

def parse(source, options, pilot):
    time_s, level_db = np.frombuffer(source.raw[4:]).reshape(2, -1)
    report = LogReport(source.path, "pairs", "level", (), False, {}, 0, 0, 0, 0, ())
    return Log(Series.of(time_s, level_db), np.full(len(time_s), np.nan), report)

READER = Reader(parse, lambda source: source.raw.startswith(b"PAIR"), suffixes=(".pairs",))
"""


@pytest.fixture
def with_new_format(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("readers")
    (folder / "pairs.py").write_text(NEW_FORMAT)
    monkeypatch.setattr(logs, "__path__", [*logs.__path__, str(folder)])
    readers.cache_clear()
    yield
    readers.cache_clear()
    del sys.modules["processing.formats.logs.pairs"]


def test_a_new_format_is_one_new_file(with_new_format, tmp_path):
    (tmp_path / "a.pairs").write_bytes(b"PAIR" + np.array([1e9, 1e9 + 1, -60, -61]).tobytes())
    (tmp_path / "b.csv").write_text("time,level\n1000000002,-62\n1000000003,-63\n")
    assert list(open_campaign(tmp_path).level().values) == [-60, -61, -62, -63]
