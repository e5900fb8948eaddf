#!/bin/sh
# Install what is missing, then run the tests. Arguments go to pytest.
set -eu
. "$(dirname "$0")/environment.sh"
# With Xvfb the window tests use a real X server; without it, Qt's offscreen platform.
install_system $(lacking Xvfb:xvfb git:git $judges)
install_python dev
cd "$root"
# Hundreds of processes are started, and each would compile the whole program again.
unset PYTHONDONTWRITEBYTECODE
exec "$venv/bin/python" -m pytest --numprocesses 3 --dist worksteal "$@"
