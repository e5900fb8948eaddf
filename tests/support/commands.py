"""Run Fadewatch's commands, inside this process where that makes no difference."""

import contextlib
import io
import subprocess
import sys
import warnings

from fadewatch.cli.program import run
from tests.support import ROOT

# These take over their process: its signals, its priority or its locks.
_NEED_A_PROCESS = ("record", "nightly")


def run_fadewatch(*arguments, cwd=".", check=False, **options):
    """Like `subprocess.run`. Any of its other options, such as `env`, asks for a real process."""
    arguments = [str(argument) for argument in arguments]
    if options or arguments[0] in _NEED_A_PROCESS:
        return run_as_process(*arguments, cwd=cwd, check=check, **options)
    with (
        contextlib.chdir(cwd),
        contextlib.redirect_stdout(out := io.StringIO()),
        contextlib.redirect_stderr(errors := io.StringIO()),
        warnings.catch_warnings(),
    ):
        warnings.simplefilter("always", UserWarning)
        try:
            status = run(arguments, None)
        except SystemExit as ending:
            status = ending.code
    done = subprocess.CompletedProcess(arguments, status, out.getvalue(), errors.getvalue())
    if check:
        done.check_returncode()
    return done


def run_as_process(*arguments, **options):
    command = [sys.executable, ROOT / "main.py", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, **options)
