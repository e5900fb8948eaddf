import dataclasses
import threading
from contextlib import contextmanager

import pytest

from station.receivers.receiver import Receiver
from station.recorder import Recorder
from station.settings.profile_file import load_profile
from tests.support import CABLE


@pytest.fixture(params=sorted({CABLE, "socket"}))
def transport(request):
    return request.param


@pytest.fixture
def data(tmp_path):
    return tmp_path / "data"


@pytest.fixture
def recording(data):
    """Run a recorder in this process, where its clock can be handed in."""

    @contextmanager
    def run(port, rate_hz=6.9, clock=None):
        profile = dataclasses.replace(load_profile(), receiver=Receiver(port=port, rate_hz=rate_hz))
        recorder = Recorder(profile, data, clock=clock)
        thread = threading.Thread(target=recorder.run)
        thread.start()
        try:
            yield
        finally:
            recorder.stop()
            thread.join()

    return run
