"""Where the user's settings, data and diagnostics live. FADEWATCH_HOME moves them all."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path

import platformdirs

_APPLICATION = "fadewatch"


def _folder(name: str, usual: Callable[..., Path]) -> Path:
    home = os.environ.get("FADEWATCH_HOME")
    return Path(home).absolute() / name if home else usual(_APPLICATION, appauthor=False)


def settings_folder() -> Path:
    return _folder("settings", platformdirs.user_config_path)


def data_folder() -> Path:
    return _folder("data", platformdirs.user_data_path)


def diagnostics_folder() -> Path:
    return _folder("diagnostics", platformdirs.user_log_path)


def user_profile() -> Path:
    return settings_folder() / "station.toml"
