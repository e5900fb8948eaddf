"""Build this system's installer into dist/: a Debian package, or on Windows an NSIS program."""

from __future__ import annotations

import argparse
import os
import re
import runpy
import shutil
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
WINDOWS_BUILD, DIST = ROOT / "build" / "windows", ROOT / "dist"
BUILD = WINDOWS_BUILD if sys.platform == "win32" else ROOT / "build" / "installer"
VERSION: str = runpy.run_path(str(ROOT / "resources" / "__init__.py"))["VERSION"]
_FILES = {
    "debian/fadewatch.desktop": "usr/share/applications/fadewatch.desktop",
    "debian/fadewatch-recorder@.service": "usr/lib/systemd/system/fadewatch-recorder@.service",
    "../resources/icon.svg": "usr/share/icons/hicolor/scalable/apps/fadewatch.svg",
    **{f"debian/{name}": f"DEBIAN/{name}" for name in ("postinst", "prerm", "postrm")},
}


def _run(*command: object, folder: Path = ROOT) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout


def bundle() -> Path:
    """From an environment of its own, so that no test library finds its way in."""
    python = BUILD / "venv" / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    if not python.exists():
        venv.create(BUILD / "venv", clear=True, with_pip=True)
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    if sys.platform == "win32":
        wanted.append(f"--constraint={HERE / 'windows' / 'constraints.txt'}")
        # A Python from conda keeps libraries here, where PyInstaller would not look.
        os.environ["PATH"] += os.pathsep + str(Path(sys.base_prefix, "Library", "bin"))
    _run(python, "-m", "pip", "install", "--quiet", "pyinstaller>=6.10", *wanted)
    places = f"--workpath={BUILD / 'work'}", f"--distpath={BUILD}"
    _run(python, "-m", "PyInstaller", "-y", "--log-level=WARN", *places, HERE / "fadewatch.spec")
    # Windows always uses its own C library. Wine's is incomplete, and looks for ours only here.
    for library in (BUILD / "fadewatch" / "_internal").glob("ucrtbase.dll"):
        library.rename(BUILD / "fadewatch" / library.name)
    shutil.copy(BUILD / "work" / "fadewatch" / "NOTICES.txt", BUILD / "fadewatch")
    shutil.copytree(ROOT / "docs", BUILD / "fadewatch" / "docs")
    for name in ("README.md", "CHANGELOG.md"):
        shutil.copy(ROOT / name, BUILD / "fadewatch")
    return BUILD / "fadewatch"


def debian_package(program: Path) -> Path:
    tree = BUILD / "debian" / "fadewatch"
    shutil.rmtree(tree.parent, ignore_errors=True)
    shutil.copytree(program, tree / "usr/lib/fadewatch", symlinks=True)
    # A Python that was built on the machine has its symbols for debugging.
    bundled = tree / "usr/lib/fadewatch/_internal"
    _run("strip", "--strip-debug", *bundled.glob("libpython*"), *bundled.glob("python*/*/*.so"))
    for source, target in _FILES.items():
        (tree / target).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(HERE / source, tree / target)
    for folder in ("usr/bin", "usr/share/doc/fadewatch"):
        (tree / folder).mkdir(parents=True)
    (tree / "usr/bin/fadewatch").symlink_to("../lib/fadewatch/fadewatch")
    for name, target in {
        "NOTICES.txt": "copyright",
        "README.md": "",
        "CHANGELOG.md": "",
        "docs": "",
    }.items():
        (tree / "usr/lib/fadewatch" / name).rename(
            tree / "usr/share/doc/fadewatch" / (target or name)
        )
    files = [path for path in tree.rglob("*") if not path.is_symlink()]
    for path in (tree, *files):
        runs = path.is_dir() or path.parent.name == "DEBIAN" or path.name == "fadewatch"
        path.chmod(0o755 if runs else 0o644)
    architecture = _run("dpkg", "--print-architecture").strip()
    control = (HERE / "debian" / "control").read_text("utf-8")
    (tree / "DEBIAN" / "control").write_text(
        control.format(
            version=VERSION,
            architecture=architecture,
            size=sum(path.stat().st_size for path in files) // 1024,
            libraries=_needed_packages(tree, [path for path in files if path.is_file()]),
        ),
        "utf-8",
    )
    package = DIST / f"fadewatch_{VERSION}_{architecture}.deb"
    _run("dpkg-deb", "--root-owner-group", "-Zxz", "--build", tree, package)
    return package


def _needed_packages(tree: Path, files: list[Path]) -> str:
    """Those that hold the system libraries which the bundle links to."""
    (tree.parent / "control").touch()  # the tool insists on debian/control
    linked = [path for path in files if re.search(r"^fadewatch$|\.so(\.|$)", path.name)]
    private = [f"-l{folder}" for folder in {path.parent for path in linked}]
    quiet = "--ignore-missing-info", "--warnings=0", "-O"
    found = _run("dpkg-shlibdeps", *quiet, *private, *linked, folder=BUILD)
    return found.strip().removeprefix("shlibs:Depends=")


def windows_installer(program: Path) -> Path:
    usual = Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS", "makensis.exe")
    installer = DIST / f"fadewatch-{VERSION}-setup.exe"
    values = f"-DVERSION={VERSION}", f"-DBUNDLE={program}", f"-DOUT={installer}"
    _run(shutil.which("makensis") or usual, "-V2", "-WX", *values, HERE / "windows" / "setup.nsi")
    return installer


def _main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bundle", action="store_true", help="only bundle the program")
    parser.add_argument("--wrap-windows", action="store_true", help="wrap a bundle made under Wine")
    parsed = parser.parse_args()
    program = WINDOWS_BUILD / "fadewatch" if parsed.wrap_windows else bundle()
    if not parsed.bundle:
        DIST.mkdir(exist_ok=True)
        built = (windows_installer if program.parent == WINDOWS_BUILD else debian_package)(program)
        print(f"{built.stat().st_size / 1e6:.0f} MB", file=sys.stderr)
        print(built)


if __name__ == "__main__":
    _main()
