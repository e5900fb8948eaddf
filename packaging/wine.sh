#!/bin/sh
# Windows, as far as Wine goes. Run it as root on Debian, with micromamba on the path.
#   wine.sh                 build dist/fadewatch-VERSION-setup.exe, install it and use it
#   wine.sh test [ARG...]   run the test suite with Windows' Python. Arguments go to pytest
#   wine.sh run COMMAND...  run one command where Wine is, such as `wine cmd`
set -eu
. "$(dirname "$0")/environment.sh"
work=${FADEWATCH_WINE:-$root/build/wine}
debian=$work/debian windows=$work/windows
export WINEPREFIX="${WINEPREFIX:-$windows/prefix}" WINEDEBUG="${WINEDEBUG:--all}"
# numpy needs functions that Wine's own C library lacks. Nothing needs .NET, a browser or a debugger.
export WINEDLLOVERRIDES="ucrtbase=n,b;mscoree,mshtml,winedbg.exe="
export LC_ALL=C.UTF-8 XDG_RUNTIME_DIR=/tmp
FADEWATCH_TEST_DATA=$(realpath -m "${FADEWATCH_TEST_DATA:-$root/../shared/data}")
export FADEWATCH_TEST_DATA

# Qt needs Wine 10, so Wine lives in a Debian 13 of its own. The mounts end with the command.
inside='
    debian=$1; shift
    while [ "$1" != -- ]; do
        [ ! -d "$1" ] || { mkdir -p "$debian$1" && mount --bind "$1" "$debian$1"; }
        shift
    done
    shift
    exec chroot "$debian" env -C "$PWD" "$@"'
if [ "${1:-}" = run ]; then
    shift
    exec unshare --mount sh -euc "$inside" sh "$debian" \
        /dev /dev/pts /proc /tmp /etc/ssl/certs "$root" "$windows" "$FADEWATCH_TEST_DATA" -- "$@"
fi

cd "$root"
self=$root/packaging/wine.sh
install_system $(lacking debootstrap:debootstrap makensis:nsis xvfb-run:xvfb xauth:xauth $judges)
mkdir -p "$windows"
[ -e "$debian/etc/debian_version" ] || debootstrap --variant=minbase trixie "$debian" >/dev/null
if [ ! -L "$debian/usr/bin/wine" ]; then
    # The installer is a 32-bit program, as every NSIS installer is.
    DEBIAN_FRONTEND=noninteractive chroot "$debian" sh -ec '
        dpkg --add-architecture i386
        apt-get update -qq
        apt-get install -y -qq --no-install-recommends wine wine32 wine64 \
            fonts-wine fonts-dejavu-core' >/dev/null
fi
if [ ! -e "$windows/python/python.exe" ]; then
    CONDA_PKGS_DIRS=$windows/packages \
        micromamba create -qy -p "$windows/python" --platform win-64 -c conda-forge python=3.11
fi
[ -d "$WINEPREFIX" ] || "$self" run wineboot --init

if [ "${1:-}" = test ]; then
    shift
    tester=$windows/tests/Scripts/python.exe
    wanted=$(sed '/^.project.scripts/q' pyproject.toml | cat - packaging/windows/constraints.txt | cksum)
    if [ "$(cat "$windows/tests/installed" 2>/dev/null)" != "$wanted" ]; then
        "$self" run wine "$windows/python/python.exe" -m venv "$windows/tests"
        "$self" run wine "$tester" -m pip install -q -c packaging/windows/constraints.txt -e ".[dev]"
        echo "$wanted" >"$windows/tests/installed"
    fi
    "$self" run wineserver --wait # the Wine that did the set-up has no display to give the tests
    then_end='"$@"; status=$?; wineserver --kill; exit $status'
    # Every test then works in a folder with spaces and letters that the code page lacks.
    exec xvfb-run -as "-screen 0 1366x768x24" "$self" run sh -c "$then_end" sh \
        wine "$tester" -m pytest -n 3 --basetemp "C:/Misure d'été, Łódź" "$@"
fi

install_python dev
"$self" run wine "$windows/python/python.exe" packaging/installer.py --bundle
"$python" packaging/installer.py --wrap-windows
exec "$venv/bin/python" -m pytest --no-skips -v tests/wine
