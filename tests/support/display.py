import ctypes
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager


@contextmanager
def virtual_display(size="1366x768"):
    """The environment variables for a screen of our own. The server ends when its users have."""
    if sys.platform == "win32":
        yield {}
        return
    if not shutil.which("Xvfb"):
        yield {"QT_QPA_PLATFORM": "offscreen"}
        return
    reading, writing = os.pipe()
    command = ["Xvfb", "-displayfd", str(writing), "-screen", "0", f"{size}x24", "-nolisten", "tcp"]
    server = subprocess.Popen(
        [*command, "-terminate"], pass_fds=[writing], stderr=subprocess.DEVNULL
    )
    os.close(writing)
    with os.fdopen(reading) as announcement:
        variables = {"DISPLAY": f":{announcement.readline().strip()}", "QT_QPA_PLATFORM": "xcb"}
    # Killing the server would abort this process's own Qt. So hold one connection open until we
    # exit: with -terminate, the server then ends by itself.
    connected = ctypes.CDLL("libxcb.so.1").xcb_connect(variables["DISPLAY"].encode(), None)
    assert connected, f"Xvfb (process {server.pid}) refused a connection"
    yield variables
