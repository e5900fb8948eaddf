import shutil

import pytest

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
