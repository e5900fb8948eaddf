"""Files that ship with the program, and its version."""

from pathlib import Path

__all__ = ["VERSION"]

VERSION = "0.1.0"
"""The release of Fadewatch, as major.minor.patch."""

_HERE = Path(__file__).parent
ICON = _HERE / "icon.svg"
STATIONS = _HERE / "stations"
DEFAULT_STATION = STATIONS / "spino-hot-bird-6.toml"
SPECTROSCOPY = STATIONS.with_name("spectroscopy")
CLIMATES = STATIONS.with_name("climates")
REPORT = _HERE / "report.html"
