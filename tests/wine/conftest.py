"""A Windows with no Python, as Wine gives it. `packaging/wine.sh` builds the installer first."""

import os
import subprocess
import tempfile
from pathlib import Path

import pytest

from resources import VERSION
from tests.support import ROOT

USER = "Zoë d'Alì"
SHUT_DOWN = "wineserver --kill; wineserver --wait"
INSTALLER = ROOT / "dist" / f"fadewatch-{VERSION}-setup.exe"


class Windows:
    def __init__(self, prefix):
        self.drive = prefix / "drive_c"
        self.devices, self.home = prefix / "dosdevices", self.drive / "users" / USER
        self.program = self.home / "AppData/Local/Programs/Fadewatch"
        self.settings = self.home / "AppData/Local/fadewatch"
        kept = ("PATH", "DISPLAY", "FADEWATCH_WINE", "FADEWATCH_TEST_DATA")
        self._environment = {name: os.environ[name] for name in kept if name in os.environ}
        self._environment |= {"WINEPREFIX": str(prefix), "USER": USER, "HOME": str(prefix.parent)}

    def start(self, *command, output=subprocess.DEVNULL):
        """What it starts in its turn inherits the output, so a pipe would stay open."""
        words = [ROOT / "packaging/wine.sh", "run", *map(str, command)]
        folder = self.home if self.home.exists() else ROOT
        streams = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": output}
        return subprocess.Popen(words, env=self._environment, cwd=folder, **streams)

    def run(self, *command, status=0):
        process = self.start("wine", *command, output=subprocess.PIPE)
        out, said = (text.decode(errors="replace") for text in process.communicate(timeout=600))
        assert status in (process.returncode, None), out + said
        return out

    def fadewatch(self, *arguments, **options):
        return self.run(self.program / "fadewatch.exe", *arguments, **options)

    def install(self, *switches):
        assert self.start("wine", INSTALLER, "/S", *switches).wait(600) == 0

    def at_log_on(self):
        """The command that Windows would run, or nothing."""
        key = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Run"
        self.run("reg", "export", key, "run.reg", "/y")
        lines = (self.home / "run.reg").read_text("utf-16").splitlines()
        return next((n.partition("=")[2] for n in lines if n.startswith('"Fadewatch"')), "")


@pytest.fixture(scope="module")
def windows(display):
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:  # which Wine's Debian shares
        windows = Windows(Path(folder, "prefix"))
        windows.drive.parent.mkdir()
        try:
            # Wine's Task Scheduler cannot start until the second boot.
            boot_twice = f"wineboot --init; {SHUT_DOWN}; wineserver --persistent; wineboot"
            assert windows.start("sh", "-c", boot_twice).wait() == 0
            assert not list(windows.drive.rglob("python*"))
            windows.install()
            yield windows
        finally:
            windows.start("sh", "-c", SHUT_DOWN).wait()
