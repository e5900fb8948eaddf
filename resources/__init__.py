"""Files that ship with the program, and its version."""

from pathlib import Path

__all__ = ["VERSION"]

VERSION = "0.4.0"
"""The release of Fadewatch, as major.minor.patch. It ends in .dev0 until it is out."""

_HERE = Path(__file__).parent
ICON = _HERE / "icon.svg"
STYLE = _HERE / "console.qss"
STATIONS = _HERE / "stations"
DEFAULT_STATION = STATIONS / "spino-hot-bird-6.toml"
SPECTROSCOPY = STATIONS.with_name("spectroscopy")
CLIMATES = STATIONS.with_name("climates")
REPORT, STATUS_PAGE = _HERE / "report.html", _HERE / "status.html"


def manual() -> Path:
    """The folder of the manual's pages: in a checkout or a bundle, or else where pip put them."""
    if ((beside := Path(__file__).parents[1] / "docs") / "operating.md").is_file():
        return beside
    from importlib import metadata

    pages = (file for file in metadata.files("fadewatch") or () if file.name == "operating.md")
    return Path(str(next(pages).locate())).resolve().parent
