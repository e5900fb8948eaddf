# Sourced by the scripts beside it. Installs whatever is missing, and nothing when all is there.

root=$(cd "$(dirname "$0")/.." && pwd)
venv="$root/.venv"
python=${PYTHON:-python3}

# The versions are those of requires-python in pyproject.toml.
version=$("$python" -c 'import sys; print("%d.%d" % sys.version_info[:2])' 2>/dev/null) || true
case $version in
3.11 | 3.12 | 3.13 | 3.14) ;;
*)
    found=${version:+"is Python $version"}
    echo "Fadewatch needs Python 3.11, 3.12, 3.13 or 3.14, but $python ${found:-was not found}." >&2
    echo "Install one of those and name it, as in: PYTHON=python3.14 $0" >&2
    exit 1
    ;;
esac

# What Qt loads from the system, and the Debian package that has it.
qt_libraries="
libEGL.so.1:libegl1
libGL.so.1:libgl1
libX11-xcb.so.1:libx11-xcb1
libdbus-1.so.3:libdbus-1-3
libfontconfig.so.1:libfontconfig1
libglib-2.0.so.0:libglib2.0-0
libwayland-cursor.so.0:libwayland-cursor0
libwayland-egl.so.1:libwayland-egl1
libxcb-cursor.so.0:libxcb-cursor0
libxcb-icccm.so.4:libxcb-icccm4
libxcb-image.so.0:libxcb-image0
libxcb-keysyms.so.1:libxcb-keysyms1
libxcb-randr.so.0:libxcb-randr0
libxcb-render-util.so.0:libxcb-render-util0
libxcb-shape.so.0:libxcb-shape0
libxcb-sync.so.1:libxcb-sync1
libxcb-xfixes.so.0:libxcb-xfixes0
libxcb-xkb.so.1:libxcb-xkb1
libxkbcommon-x11.so.0:libxkbcommon-x11-0
"

# The programs with which the tests judge what Fadewatch draws, and their packages.
judges="xdotool:xdotool rsvg-convert:librsvg2-bin pdftoppm:poppler-utils pdflatex:texlive-latex-base"

# lacking PROGRAM:PACKAGE...: print the packages whose program is not there.
lacking() {
    for entry in "$@"; do
        PATH="$PATH:/sbin:/usr/sbin" command -v "${entry%:*}" >/dev/null || echo "${entry#*:}"
    done
}

# install_system [PACKAGE...]: Qt's libraries and the venv module if missing, and these.
install_system() {
    [ "$(uname)" = Linux ] || return 0
    missing="$*"
    present=$(PATH="$PATH:/sbin:/usr/sbin" ldconfig -p)
    for entry in $qt_libraries; do
        case "$present" in *"${entry%:*} "*) ;; *) missing="$missing ${entry#*:}" ;; esac
    done
    [ -d /usr/share/fonts ] || missing="$missing fonts-dejavu-core"
    [ -s /etc/ssl/certs/ca-certificates.crt ] || missing="$missing ca-certificates"
    "$python" -c 'import ensurepip' 2>/dev/null || missing="$missing python3-venv"
    [ -n "$missing" ] || return 0
    if [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
        echo "Installing system packages:" $missing >&2
        apt-get update -qq >&2
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing >&2
    else
        echo "Some system packages are missing. Install them with:" >&2
        echo "    sudo apt-get update && sudo apt-get install" $missing >&2
        case "$missing" in *python3-venv*) exit 1 ;; esac
    fi
}

# install_python [EXTRA]: the project, editable, in .venv; again only if pyproject.toml changed.
install_python() {
    stamp="$venv/installed-${1:-plain}"
    wanted="$root $(cksum <"$root/pyproject.toml")"
    [ "$(cat "$stamp" 2>/dev/null)" != "$wanted" ] || return 0
    echo "Installing Python packages into $venv (a minute or two)" >&2
    "$venv/bin/python" -m pip --version >/dev/null 2>&1 || "$python" -m venv --clear "$venv"
    "$venv/bin/python" -m pip install --quiet --editable "$root${1:+[$1]}" >&2
    echo "$wanted" >"$stamp"
}
