import os
import pwd
import subprocess
from pathlib import Path

import pytest

from tests.support import ROOT
from tests.support.containers import WRITERS, write

CONTAINERS = [name for name in WRITERS if name.endswith((".nc", ".tdms", ".xlsx", ".parquet"))]
DOWNLOAD_BYTES = 120e6


def run(*command):
    environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def contents(folder):
    return {
        path: path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() and path.parent.name != "bin"
    }


@pytest.fixture
def package():
    if os.geteuid() != 0:
        pytest.skip("installing the package needs root")
    if Path("/usr/bin/fadewatch").exists() and not os.environ.get("CI"):
        pytest.skip("Fadewatch is installed here, and this test would remove it")
    built = Path(run(ROOT / "packaging" / "build.sh").splitlines()[-1])
    run("apt-get", "update", "-qq")
    yield built
    run("dpkg", "--purge", "fadewatch")


def test_an_ordinary_user_with_no_python_runs_the_station(package, new_user):
    assert package.stat().st_size < DOWNLOAD_BYTES
    assert "dialout" in run("apt-get", "install", "-y", "--no-install-recommends", package)
    nobody = pwd.getpwnam("nobody")
    user = new_user("/usr/bin/fadewatch", user=nobody.pw_uid, group=nobody.pw_gid, extra_groups=[])
    user.opens_the_console()
    user.records()
    assert user.processes(days=20) >= min(2, len(os.sched_getaffinity(0)))
    # Between them, these reach every library and resource that is loaded late.
    user.run("report", "results", "--out", "report.pdf")
    for kind in ("svg", "png"):
        user.run("figure", "results", "series", "--out", f"series.{kind}")
    user.run("export", "results", "--format", "netcdf", "--out", "all.nc")
    user.run("scintillation", "logs", "--end", "2025-05-01")
    user.run("point", "--fit", "logs", "--end", "2025-05-04", "--ephemeris", "logs/ephemeris.csv")
    user.run("climatology", "logs/soundings")
    user.run("inspect", "logs/2025-05-01.csv", "--timezone", "Europe/Rome")
    for name in [*CONTAINERS, "matlab5.mat"]:
        write(user.home / name)
        assert "mean -60.250" in user.run("inspect", name)
    assert "2.575" in user.run("predict", "drops")
    notices = Path("/usr/share/doc/fadewatch/copyright").read_text()
    for words in (
        "GNU LESSER GENERAL PUBLIC LICENSE",
        "Chris Liechti",
        "NumPy Developers",
        "HDF Group",
        "npTDMS",
    ):
        assert words in notices

    before = contents(user.home)
    run("dpkg", "--install", package)  # which goes through the steps of an upgrade
    assert user.run("--version").startswith("Fadewatch")
    run("dpkg", "--purge", "fadewatch")
    assert not Path("/usr/lib/fadewatch").exists()
    assert contents(user.home) == before
