import ctypes
import gc
import hashlib
import os
import re
from dataclasses import replace
from pathlib import Path
from unittest import mock

import psutil
import pytest
from hypothesis import HealthCheck, settings

from processing import workers
from processing.beacon import steps
from processing.reporting.paper import pdf
from tests.support import DATA, ROOT, WINDOWS
from tests.support.commands import run_fadewatch
from tests.support.display import virtual_display
from tests.support.sharing import content, shared

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as main.py does
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as failed")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome = "failed"
        report.longrepr = f"skipped under --no-skips: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """A user with no settings or data. No process that a test starts outlives it."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("FADEWATCH_HOME", str(folder))
    yield folder
    for process in psutil.Process().children(recursive=True):
        try:
            if str(ROOT / "main.py") in process.cmdline():
                process.kill()
        except psutil.NoSuchProcess:
            pass


@pytest.fixture
def tmp_path(tmp_path, request):
    """On Windows, netCDF4 and OpenSSL want an ASCII path. Tests that use them get its 8.3 form."""
    if WINDOWS and re.search("(?i)netcdf|SSL_CERT|describe", request.path.read_text("utf-8")):
        ctypes.windll.kernel32.GetShortPathNameW(
            str(tmp_path), short := ctypes.create_unicode_buffer(260), 260
        )
        return Path(short.value)
    return tmp_path


@pytest.fixture(autouse=True, scope="module")
def _short_collections():
    """What a module leaves alive is not walked again by every later collection."""
    yield
    gc.collect()
    gc.freeze()


@pytest.fixture(scope="session")
def real_data():
    if not DATA.is_dir():
        pytest.skip(f"the real measurements are not in {DATA}")
    return DATA


@pytest.fixture
def beacon_data(real_data):
    return real_data / "beacon"


@pytest.fixture
def fadewatch():
    """Run a command, and return its status and what it printed."""
    return run_fadewatch


@pytest.fixture(autouse=True, scope="session")
def _one_core():
    """The tests already fill every core, and a worker takes a second to start.

    A real process of Fadewatch still has workers, and so does a test that uses `two_cores`.
    """
    with mock.patch.object(workers, "_MOST_CORES", 1):
        yield


@pytest.fixture(autouse=True, scope="session")
def _slow_results_are_shared():
    """A real process of Fadewatch works them out anew, and some tests compare the two."""
    with (
        mock.patch.object(steps, "detect", shared(steps.detect)),
        mock.patch.object(pdf, "report_pdf", shared(pdf.report_pdf)),
    ):
        yield


@pytest.fixture
def brief_reports(monkeypatch):
    """Draw no real report, for a test that reads none. Drawing takes longer than the study.

    The PDF holds only a checksum of what it would show, so it still changes when that does.
    """
    draw = pdf.report_pdf

    def draw_checksum(report):
        checksum = hashlib.sha256(repr(content(report)).encode()).hexdigest()
        return draw(replace(report, title=checksum, pages=()))

    monkeypatch.setattr(pdf, "report_pdf", draw_checksum)


@pytest.fixture
def two_cores(monkeypatch):
    monkeypatch.setattr(workers, "_MOST_CORES", 2)


@pytest.fixture(scope="session")
def display():
    with virtual_display() as variables:
        os.environ.update(variables)
        yield


@pytest.fixture(scope="session")
def qapp_args(display):
    return ["fadewatch"]
