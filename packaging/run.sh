#!/bin/sh
# Install what is missing, then open the console. Arguments go to fadewatch.
set -eu
. "$(dirname "$0")/environment.sh"
install_system
install_python
# The ITU's maps are large, so pip fetches them only when a site's climate is first needed.
export FADEWATCH_FETCH_MAPS="${FADEWATCH_FETCH_MAPS-yes}"
exec "$venv/bin/python" "$root/main.py" "$@"
