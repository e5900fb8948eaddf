"""Every tab and dialog fits the screen, with three channels and an alarm."""

import os
import subprocess
import sys

import pytest

from tests.support import ROOT, WINDOWS
from tests.support.display import virtual_display


@pytest.mark.skipif(WINDOWS, reason="it needs a screen of its own")
@pytest.mark.parametrize(("size", "scale"), [("1366x768", 1), ("1920x1080", 1), ("1920x1080", 2)])
def test_nothing_leaves_the_screen_and_no_read_out_is_cut(size, scale):
    with virtual_display(size) as variables:
        done = subprocess.run(
            [sys.executable, "-m", "tests.support.layouts"],
            env=os.environ | variables | {"QT_SCALE_FACTOR": str(scale)},
            cwd=ROOT,
            capture_output=True,
            text=True,
            check=False,
            timeout=300,
        )
    lines = done.stdout.splitlines()
    assert ([line for line in lines if not line.startswith("seen")], done.returncode) == ([], 0)
    assert len(lines) >= 15 + 2 + 5 + 13  # tabs, windows, steps and dialogs
