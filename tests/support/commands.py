"""Run Fadewatch's commands, inside this process where that makes no difference."""

import contextlib
import io
import subprocess
import sys
import warnings

from fadewatch.cli.program import run
from tests.support import ROOT


def run_fadewatch(*arguments, cwd=".", check=False, **options):
    """Run a command as `subprocess.run` does. Its other options, such as `env`, start a process."""
    arguments = [str(argument) for argument in arguments]
    if options or arguments[0] == "record":  # a recorder takes over the signals of its process
        return run_as_process(*arguments, cwd=cwd, check=check, **options)
    with (
        contextlib.chdir(cwd),
        contextlib.redirect_stdout(out := io.StringIO()),
        contextlib.redirect_stderr(errors := io.StringIO()),
        warnings.catch_warnings(),
    ):
        _show_warnings_as_a_process_does()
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


def _show_warnings_as_a_process_does():
    """pytest shows every kind, such as that of a file which another test has left open."""
    errors = [each for each in warnings.filters if each[0] == "error"]
    for kind in (ResourceWarning, DeprecationWarning, PendingDeprecationWarning):
        warnings.simplefilter("ignore", kind)
    warnings.filters[:0] = errors
    warnings.simplefilter("always", UserWarning)
