import dataclasses
import shutil

import numpy as np
import pytest

from processing.reporting.paper import pdf
from tests.support.studies import write_station


@pytest.fixture(scope="session")
def simulated_station(tmp_path_factory):
    return write_station(tmp_path_factory.mktemp("station"))


@pytest.fixture
def here(simulated_station, tmp_path, monkeypatch):
    """A working folder with a copy of that station's files."""
    shutil.copytree(simulated_station, tmp_path / "here")
    monkeypatch.chdir(tmp_path / "here")
    return tmp_path / "here"


def content(value):
    if dataclasses.is_dataclass(value):
        return content([getattr(value, field.name) for field in dataclasses.fields(value)])
    if isinstance(value, list | tuple | dict):
        return tuple(map(content, value.items() if isinstance(value, dict) else value))
    return value.tobytes() if isinstance(value, np.ndarray) else repr(value)


@pytest.fixture(autouse=True)
def _equal_reports_are_drawn_once(monkeypatch, drawn={}):  # noqa: B006
    """In this process. Those of a real `fadewatch` are drawn anew, and compared with these."""

    def shared(report, draw=pdf.report_pdf):
        if (key := content(report)) not in drawn:
            drawn[key] = draw(report)
        return drawn[key]

    monkeypatch.setattr(pdf, "report_pdf", shared)
