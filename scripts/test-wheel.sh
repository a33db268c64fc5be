#!/usr/bin/env bash
# Installs the wheel in dist/ into a bare Debian root that has only Python, and uses it there.
# Then runs its program with nothing but glibc 2.28, as scripts/wheel.sh has fetched that.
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
if command -v cc || ls /usr/lib/*/lib{gomp,hdf5,fftw3,tiff,glib,gsf,cfitsio}* 2>/dev/null | grep .; then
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

build-wheel/tools/bin/auditwheel show dist/*.whl | tr '\n' ' ' |
    grep -E 'following platform tag: +"manylinux_2_(17|2[0-8])_' >/dev/null ||
    { echo "auditwheel finds that the wheel needs more than glibc 2.28" >&2 && exit 1; }

# Any system has zlib and the runtimes of C++ too.
old=$root/build-wheel/old
rm -rf "$old"
mkdir -p "$old/proc"
cp -a build-wheel/conda/*/sysroot/lib64 "$bare"/trial/venv/lib/*/site-packages/ogmct{,.libs} "$old"
cp build-wheel/conda/lib/{libz.so.1,libstdc++.so.6,libgcc_s.so.1} "$old/lib64"
for command in "simulate raw-scan --set data.rows=20:22 --quiet" "run out/scan.h5 --out run --quiet" \
    "bounds --iterations 2 --sdp"; do
    # shellcheck disable=SC2086 # Its words are the arguments.
    LD_BIND_NOW=1 unshare --mount --root "$old" --mount-proc /ogmct/_native/bin/ogmct $command
done
echo "Its program works on glibc 2.28"
