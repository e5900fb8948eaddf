import subprocess
import sys
import venv

import pytest

from tests.support import ROOT


def pip(python, *arguments):
    done = subprocess.run([python, "-m", "pip", *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    venv.create(folder, with_pip=True)
    return folder / "bin"


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_it_runs_from_outside_the_checkout(source, environment, new_user, tmp_path):
    wanted = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        pip(sys.executable, "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT)
        (wanted,) = tmp_path.glob("*.whl")
    pip(environment / "python", "uninstall", "--yes", "fadewatch")
    pip(environment / "python", "install", "--no-compile", wanted)
    user = new_user(environment / "fadewatch")
    user.opens_the_console()
    user.processes(days=1)
    user.run("report", "results", "--out", "report.html")
    script = "import fadewatch, sys; print(len(fadewatch.read_results(sys.argv[1])), *sys.modules)"
    command = [environment / "python", "-I", "-c", script, ROOT / "tests/stored/0.1/results"]
    rows, *modules = subprocess.check_output(command, text=True).split()  # it has no pandas
    assert (rows, "PySide6" in modules) == ("120", False)
