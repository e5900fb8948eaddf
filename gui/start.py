"""Say plainly why a window cannot open, where Qt would abort."""

from __future__ import annotations

import ctypes
import os
import sys
from pathlib import Path

from fadewatch.cli.console import ConsoleRequest
from processing.errors import InputError

_INSTALL = "run packaging/run.sh, which installs them or prints the line that does"


def open_console(request: ConsoleRequest) -> int:
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    uses_x11 = sys.platform == "linux" and (
        platform == "xcb" or not (platform or os.environ.get("WAYLAND_DISPLAY"))
    )
    if uses_x11 and not os.environ.get("DISPLAY"):
        raise InputError(
            "there is no display to open the console on (DISPLAY is not set); "
            "the commands in --help work without one"
        )
    _load_qt(uses_x11)
    from gui.application import run_console

    return run_console(request)


def _load_qt(uses_x11: bool) -> None:
    try:
        from PySide6 import QtCore, QtWidgets  # noqa: F401

        plugins = QtCore.QLibraryInfo.path(QtCore.QLibraryInfo.LibraryPath.PluginsPath)
        if uses_x11 and (plugin := Path(plugins, "platforms", "libqxcb.so")).exists():
            ctypes.CDLL(str(plugin))
    except (ImportError, OSError) as error:
        raise InputError(f"Qt lacks system libraries ({error}); {_INSTALL}") from None
