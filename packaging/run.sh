#!/bin/sh
# Install what is missing, then open the console. Arguments go to fadewatch.
set -eu
. "$(dirname "$0")/environment.sh"
install_system
install_python
exec "$venv/bin/python" "$root/main.py" "$@"
