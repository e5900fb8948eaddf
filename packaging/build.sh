#!/bin/sh
# Build the Debian package into dist/, and print its name.
set -eu
. "$(dirname "$0")/environment.sh"
install_system $(lacking dpkg-shlibdeps:dpkg-dev)
# PyInstaller embeds the shared Python library, which Debian packs apart.
if [ "$("$python" -c 'import sys; print(sys.base_prefix)')" = /usr ]; then
    library=libpython$version
    dpkg -s "$library" >/dev/null 2>&1 || install_system "$library"
fi
exec "$python" "$root/packaging/installer.py"
