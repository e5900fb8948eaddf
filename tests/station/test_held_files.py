"""Files that another program holds open, as Excel or a virus scanner does on Windows.

Linux lets a held file be written and replaced, so there these tests only show that nothing is lost.
"""

import ctypes
import threading
from contextlib import contextmanager

import fadewatch as fw
from processing.formats.writing.atomic import write_atomically
from tests.support import CABLE, WINDOWS, logged_counts, logged_rows, start_fadewatch, wait_for
from tests.support.scripted_b150 import FIRST_COUNTS, ScriptedB150

GENERIC_READ, FILE_SHARE_READ, OPEN_EXISTING = 0x80000000, 1, 3


@contextmanager
def held(path):
    """Others may read it, but not write, replace or delete it."""
    if not WINDOWS:
        with path.open("rb"):
            yield
        return
    kernel, access = ctypes.windll.kernel32, ctypes.c_uint(GENERIC_READ)
    handle = kernel.CreateFileW(str(path), access, FILE_SHARE_READ, None, OPEN_EXISTING, 0, None)
    assert handle != -1
    try:
        yield
    finally:
        kernel.CloseHandle(handle)


def test_a_scanner_that_looks_for_a_moment_is_waited_for(tmp_path):
    (path := tmp_path / "events.csv").write_bytes(b"old")
    with held(path):
        (writer := threading.Thread(target=write_atomically, args=[path, b"new"])).start()
        writer.join(0.2)
    writer.join()
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"new"]


def test_rows_wait_while_todays_log_and_the_status_are_held(tmp_path, data):
    with ScriptedB150(CABLE, tmp_path) as b150:
        command = "record", "--port", b150.port, "--data", data, "--rate", 4
        start_fadewatch(*command, "--duration", 1).communicate()
        before = len(logged_rows(data))
        with held(next(data.glob("2*.csv"))), held(data / "status.json"):
            recorder = start_fadewatch(*command)
            wait_for(lambda: b150.answered > before + 10)
            assert (len(logged_rows(data)) == before) == WINDOWS
        wait_for(lambda: len(logged_rows(data)) > before + 10)
        recorder.terminate()
        recorder.communicate()
    assert logged_counts(data) == list(range(FIRST_COUNTS, FIRST_COUNTS + b150.answered))


def test_a_result_that_is_held_is_named_and_the_folder_is_whole_afterwards(tmp_path, fadewatch):
    logs, out = tmp_path / "logs", tmp_path / "out"
    fadewatch("simulate", "--out", logs, "--days", 2, "--start", "2026-03-01", "--rate", 0.2)
    fadewatch("process", logs, "--out", out)
    with held(out / "attenuation" / "2026-03-02.csv"):
        done = fadewatch("process", logs, "--clear-air", 1, 1, 1, "--out", out)
    assert done.returncode == WINDOWS
    assert ("2026-03-02.csv" in done.stderr and "another program" in done.stderr) == WINDOWS
    assert set(fw.read_results(out)["clear_air_db"]) == {1}
