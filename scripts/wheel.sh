#!/usr/bin/env bash
# Writes an sdist to dist/, and from it a wheel that carries its libraries. The wheel needs a glibc
# about as new as this system's, so build it on the oldest that it is to run on.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
cd "$root"

install_packages "${build_packages[@]}"
python_tools build-wheel/tools scripts/wheel-requirements.txt
PATH=$root/build-wheel/tools/bin:$PATH
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

quietly() {
    "$@" >"$work/log" 2>&1 || { cat "$work/log" >&2 && return 1; }
}

echo "Building the wheel" >&2
quietly python -m build --outdir "$work" --config-setting cmake.define.OGMCT_CUDA=ON
quietly auditwheel repair --wheel-dir "$work/repaired" "$work"/*.whl
wheel unpack --dest "$work/unpacked" "$work"/repaired/*.whl >/dev/null
contents=$(echo "$work"/unpacked/*)
python scripts/list_bundled.py "$contents/ogmct.libs" >"$contents/ogmct/BUNDLED.txt"

mkdir -p dist
rm -f dist/ogmct-*
wheel pack --dest-dir dist "$contents" >/dev/null
mv "$work"/*.tar.gz dist
du -h dist/ogmct-*
