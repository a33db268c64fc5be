#!/usr/bin/env bash
# Installs the wheel in dist/ into a bare Debian root that has only Python, and uses it there.
# It must run as root, on Debian.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
cd "$root"

install_packages debootstrap
python_tools build-wheel/tools scripts/wheel-requirements.txt
bare=$root/build-wheel/bare
if [[ ! -x $bare/usr/bin/python3 ]]; then
    # shellcheck source=/dev/null
    release=$(source /etc/os-release && echo "$VERSION_CODENAME")
    debootstrap --variant=minbase --include=python3-venv "$release" "$bare" >/dev/null
fi

rm -rf "$bare/trial"
version=$(chroot "$bare" python3 -c 'import sys; print(*sys.version_info[:2], sep=".")')
build-wheel/tools/bin/pip download --quiet --disable-pip-version-check --only-binary :all: \
    --python-version "$version" --dest "$bare/trial/wheels" dist/*.whl

unshare --mount --root "$bare" --wd /trial --mount-proc env -i PATH=/trial/venv/bin:/usr/bin bash -euo pipefail <<'COMMANDS'
if command -v cc || ls /usr/lib/*/lib{gomp,hdf5,fftw3,tiff}* 2>/dev/null | grep .; then
    echo "The root is not bare" >&2
    exit 1
fi
python3 -m venv venv
pip install --quiet --no-index --find-links wheels ogmct
ogmct simulate raw-scan --set data.rows=20:28 --quiet
ogmct preview out/scan.h5 --quiet
ogmct bounds --iterations 2 --sdp
python3 -c '
import ogmct
image, log = ogmct.reconstruct("out/scan.h5")
assert abs(sorted(image[4, 128, 64:192])[64] - 0.9) < 0.03'
COMMANDS
echo "The wheel works in a bare root"
