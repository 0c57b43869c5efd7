#!/bin/sh
# Installs whichever Debian packages the demo and the tests lack, and any that are named.
set -eu
missing=""
for package in ca-certificates git procps qgis qgis-providers python3-qgis python3-matplotlib python3-pip python3-venv "$@"; do
    dpkg-query -W -f='${Status}' "$package" 2>/dev/null | grep -q "ok installed" || missing="$missing $package"
done
[ -n "$missing" ] || exit 0
[ "$(id -u)" = 0 ] && as_root="" || as_root="sudo"
$as_root apt-get update
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends $missing
