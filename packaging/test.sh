#!/bin/sh
# Install what is missing, then run the tests. Arguments go to pytest.
set -eu
. "$(dirname "$0")/environment.sh"
# With Xvfb the window tests use a real X server; without it, Qt's offscreen platform.
tools=""
for entry in Xvfb:xvfb xdotool:xdotool git:git rsvg-convert:librsvg2-bin pdftoppm:poppler-utils; do
    command -v "${entry%:*}" >/dev/null || tools="$tools ${entry#*:}"
done
install_system $tools
install_python dev
cd "$root"
exec "$venv/bin/python" -m pytest --numprocesses 3 "$@"
