# The PyInstaller bundle, for Linux and Windows. installer.py runs it.
import re
import runpy
import sys
from pathlib import Path

HERE = Path(SPECPATH)
ROOT, WINDOWS = HERE.parent, sys.platform == "win32"
sources = [p for name in ("fadewatch", "gui", "station", "processing") for p in (ROOT / name).rglob("*.py")]

# Commands, readers, parts of scipy and pyserial's URL handlers are imported by name, when needed.
names = [path.relative_to(ROOT).with_suffix("").parts for path in sources if path.stem != "__init__"]
by_name = ("cli", "notebook", "formats", "receivers", "instruments")
hidden = [".".join(parts) for parts in names if parts[1] in by_name]
hidden += {name for p in sources for name in re.findall(r"\bscipy\.\w+", p.read_text("utf-8"))}
hidden += [f"matplotlib.backends.backend_{name}" for name in ("agg", "pdf", "svg")]
hidden += [f"serial.urlhandler.protocol_{name}" for name in ("socket", "rfc2217", "loop", "hwgrep")]
data = [
    (str(path), str(path.parent.relative_to(ROOT)))
    for folder in ("resources", "docs")
    for path in (ROOT / folder).rglob("*")
    if path.is_file() and path.suffix not in (".py", ".pyc")
]
data.append((str(ROOT / "CHANGELOG.md"), "."))  # the manual links to it
found = Analysis(
    [str(ROOT / "main.py")],
    pathex=[str(ROOT)],
    datas=data,
    hiddenimports=[*hidden, "tzdata", "_cffi_backend"],
    # Readline is under the GPL, and nothing here needs it.
    excludes=["tkinter", "readline", "sqlite3", "curses", "setuptools", "PySide6.QtNetwork"]
    + ["PIL._avif", "PIL._webp", "PIL._imagingcms", "PIL._imagingft"],  # matplotlib needs only PNG
    hooksconfig={"matplotlib": {"backends": ["Agg"]}},
    module_collection_mode={"nptdms": "py"},  # under the LGPL, so it must be replaceable
)

# Qt's plug-ins for other kinds of device, and the libraries that only they need.
UNUSED = re.compile(
    r"Qt/translations|PySide6/translations|opengl32sw|egldeviceintegrations|plugins/generic"
    r"|q(eglfs|linuxfb|minimal|vkkhr|vnc|gtk3|pdf|tiff|webp|virtualkeyboard)"
    r"|mpl-data/(sample_data|images|fonts/(afm|pdfcorefonts))"
    r"|qtawesome/fonts/(?!fontawesome6-solid)"
    r"|Qt6(Egl|Network|Pdf|Qml|Quick|VirtualKeyboard)"
)


def wanted(entries):
    return [entry for entry in entries if not UNUSED.search(Path(entry[0]).as_posix())]


found.binaries, found.datas = wanted(found.binaries), wanted(found.datas)
if not WINDOWS:  # the package depends on the system's libraries, which then get its security fixes
    found.exclude_system_libraries(["libpython*"])

modules = {name.partition(".")[0] for name, *_ in found.pure} | {"nptdms"}
notices = runpy.run_path(str(HERE / "notices.py"))["notices"]
libraries = {Path(name).name for name, *_ in found.binaries if name.lower().endswith(".dll")}
Path(workpath, "NOTICES.txt").write_text(notices(modules, libraries, Path(workpath)), "utf-8")

icon = None
if WINDOWS:
    from PySide6.QtGui import QImageReader

    icon, drawing = str(Path(workpath, "icon.ico")), QImageReader(str(ROOT / "resources/icon.svg"))
    drawing.setScaledSize(drawing.size() * 4)
    assert drawing.read().save(icon), "Qt could not make the icon"

# On Windows a program either has a terminal or has none, so there are two.
code = PYZ(found.pure)
programs = [
    EXE(code, found.scripts, exclude_binaries=True, name=name, console=console, icon=icon, upx=False)
    for name, console in [("fadewatch", True), ("fadewatchw", False)][: 1 + WINDOWS]
]
COLLECT(*programs, found.binaries, found.datas, name="fadewatch", upx=False)
