import hashlib
import shutil
from dataclasses import replace

import pytest

from processing.reporting.paper import pdf
from tests.support.sharing import content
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


@pytest.fixture
def brief_reports(monkeypatch):
    """For tests that write many reports and read none. Drawing one takes longer than its study.

    The PDF holds only a checksum of what it would show, so it still changes when that does.
    """
    draw = pdf.report_pdf

    def draw_checksum(report):
        checksum = hashlib.sha256(repr(content(report)).encode()).hexdigest()
        return draw(replace(report, title=checksum, pages=()))

    monkeypatch.setattr(pdf, "report_pdf", draw_checksum)
