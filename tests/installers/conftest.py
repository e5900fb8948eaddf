"""An installed Fadewatch, used from outside the checkout. `.ci/run` names this folder to run it."""

import json
import os
import shutil
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil
import pytest

from tests.support import logged_rows, wait_for


class User:
    """Somebody with a home of their own, and nothing on their path but `fadewatch`."""

    def __init__(self, home, program, **account):
        self.home, self._account, self.started = home, account, []
        (home / "bin").mkdir()
        (home / "bin" / "fadewatch").symlink_to(program)
        if account:
            shutil.chown(home, account["user"], account["group"])
        self._environment = {"HOME": str(home), "PATH": str(home / "bin")}

    def start(self, *arguments, display=False):
        environment = self._environment | ({"DISPLAY": os.environ["DISPLAY"]} if display else {})
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        command = [self.home / "bin" / "fadewatch", *map(str, arguments)]
        process = psutil.Popen(command, cwd=self.home, env=environment, **pipes, **self._account)
        self.started.append(process)
        return process

    def run(self, *arguments):
        process = self.start(*arguments)
        output, said = process.communicate(timeout=300)
        assert process.returncode == 0, said
        return output

    def opens_the_console(self):
        """A first start: the window, and the demonstration's recorder with its watcher."""
        console = self.start(display=True)
        logs = self.home / ".local/share/fadewatch/demonstration/logs"
        search = ["xdotool", "search", "--onlyvisible", "--pid", str(console.pid)]
        try:
            wait_for(lambda: subprocess.run(search, capture_output=True).stdout, 120)
            wait_for(lambda: (logs / "status.json").exists(), 120)
            recorder = psutil.Process(json.loads((logs / "status.json").read_text())["pid"])
            wait_for(lambda: recorder.children() and len(list(logs.glob("2*.csv"))) >= 15, 120)
        finally:
            console.terminate()
            said = console.communicate()[1]
            stopped = self.run("stop")
        assert (console.returncode, "Traceback" in said) == (0, False), said
        assert "Stopped recording" in stopped
        assert (
            "Traceback" not in (self.home / ".local/state/fadewatch/log/recorder.log").read_text()
        )

    def records(self):
        for number, serving in enumerate([[], ["--tcp", 0]]):
            port = self.start("simulate", *serving).stdout.readline().strip()
            self.run("record", "--port", port, "--data", number, "--rate", 4, "--duration", 2)
            assert logged_rows(self.home / str(number))

    def processes(self, days):
        """Returns how many worker processes were seen."""
        self.run(
            "simulate", "--out", "logs", "--days", days, "--start", "2025-05-01", "--rate", 0.2
        )
        process, workers = self.start("process", "logs", "--climate", "--out", "results"), set()
        while process.poll() is None:
            with suppress(psutil.Error):
                children = process.children()
                workers |= {c.pid for c in children if "--multiprocessing-fork" in c.cmdline()}
            with suppress(psutil.TimeoutExpired):
                process.wait(0.1)
        ours, truth = (
            pd.read_csv(self.home / folder / "2025-05-01.csv", comment="#")["excess_db"]
            for folder in ("results/attenuation", "logs/truth")
        )
        assert (ours - truth).abs().median() < 0.05
        return len(workers)


@pytest.fixture
def new_user(display):
    users = []

    def make(program, **account):
        users.append(User(Path(tempfile.mkdtemp(prefix="fadewatch-user-")), program, **account))
        return users[-1]

    yield make
    for user in users:
        for process in user.started:
            if process.poll() is None:
                process.kill()
                process.communicate()
        shutil.rmtree(user.home)
