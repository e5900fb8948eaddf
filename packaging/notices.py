"""The licence notices of what the bundle holds, gathered from the packages themselves."""

from __future__ import annotations

import json
import re
import subprocess
import sys
import sysconfig
import tarfile
from importlib import metadata
from pathlib import Path
from urllib.request import urlopen

_LICENCE_FILE = re.compile(r"(?i)(licen[cs]e|copying|notice)[^/]*$")
_QT = """\
Qt and Qt for Python, copyright The Qt Company Ltd. and other contributors, are used under the GNU
Lesser General Public License, version 3, which is given below with the General Public License that
it amends. Their libraries are unmodified, separate files under _internal, and you may replace them.
Their source is at https://download.qt.io/official_releases/. The notices of ICU, and of the
components inside Qt, are at https://doc.qt.io/qt-6/licenses-used-in-qt.html.
"""
_ICONS = """\
The console's icons are from Font Awesome Free, copyright Fonticons, Inc. The icons are under CC BY
4.0, and their font under the SIL Open Font License 1.1: https://fontawesome.com/license/free.
"""
_NPTDMS = """\
npTDMS is used under the GNU Lesser General Public License, version 3. It is unmodified, and lies as
source in _internal/nptdms, where you may replace it.
"""


def notices(modules: set[str], libraries: set[str], scratch: Path) -> str:
    """For the distributions that these top-level modules, and libraries' files, come from."""
    owners = metadata.packages_distributions()
    names = {owner for module in modules for owner in owners.get(module, [])} | {"pyinstaller"}
    places = Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix)
    python = next(path for place in places for path in place.glob("LICENSE*.txt"))
    parts = {f"Python {sys.version.split()[0]}": python.read_text("utf-8")}
    parts |= _conda_texts({name.lower() for name in libraries if "python" not in name})
    for name in sorted(names - {"fadewatch"}, key=str.lower):
        title = f"{name} {metadata.version(name)}"
        is_qt = name.lower().startswith(("pyside", "shiboken"))
        parts[title] = _QT if is_qt else _installed_text(name) or _source_text(name, scratch)
    parts["npTDMS, its source"] = _NPTDMS
    parts["Font Awesome Free"] = _ICONS
    parts |= {name: _gnu_text(name) for name in ("LGPL-3", "GPL-3")}
    rule = "=" * 79
    return "Fadewatch is distributed with the following work of others.\n" + "".join(
        f"\n{rule}\n{title}\n{rule}\n\n{text.strip()}\n" for title, text in parts.items()
    )


def _conda_texts(libraries: set[str]) -> dict[str, str]:
    """A Python from conda has OpenSSL and the like as packages, which its own notice leaves out."""
    texts = {}
    for record in sorted(Path(sys.base_prefix, "conda-meta").glob("*.json")):
        package = json.loads(record.read_bytes())
        if libraries & {Path(file).name.lower() for file in package["files"]}:
            files = Path(package["extracted_package_dir"], "info", "licenses").iterdir()
            plain = [f.read_text("utf-8", "replace") for f in files if f.suffix.lower() != ".rtf"]
            texts[f"{package['name']} {package['version']}"] = (
                "\n".join(plain) or package["license"]
            )
    return texts


def _installed_text(name: str) -> str:
    files = [file for file in metadata.files(name) or [] if file.suffix not in (".py", ".pyc")]
    return "\n\n".join(
        file.read_binary().decode(errors="replace")
        for file in files
        if _LICENCE_FILE.match(file.name) or "licenses" in file.parts  # as h5py has HDF5's
    )


def _source_text(name: str, scratch: Path) -> str:
    """For a wheel that leaves its licence out, as pyserial's does."""
    wanted, folder = f"{name}=={metadata.version(name)}", scratch / "sources" / name
    download = ["download", "--quiet", "--no-deps", f"--no-binary={name}", f"--dest={folder}"]
    subprocess.run([sys.executable, "-m", "pip", *download, wanted], check=True)
    with tarfile.open(max(folder.glob("*.tar.gz"))) as archive:
        for member in archive:
            if _LICENCE_FILE.search(member.name) and (file := archive.extractfile(member)):
                return file.read().decode(errors="replace")
    raise LookupError(f"{name} comes with no licence text")


def _gnu_text(name: str) -> str:
    if (path := Path("/usr/share/common-licenses", name)).exists():
        return path.read_text("utf-8")
    with urlopen(f"https://www.gnu.org/licenses/{name.lower()}.0.txt", timeout=60) as reply:
        return str(reply.read().decode())
