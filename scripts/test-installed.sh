#!/usr/bin/env bash
# Installs the program and the Python package beside the build, and tests them from outside it.
# Arguments go to pytest.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
cd "$root"

install_packages "${build_packages[@]}" "${mpi_packages[@]}" file
build build all -DOGMCT_MPI=ON
rm -rf build/prefix
cmake --install build --prefix build/prefix >/dev/null
python_tools build-tools tests/python/requirements.txt
build-tools/bin/pip install --quiet --disable-pip-version-check .
OGMCT_BUILD=$root/build build-tools/bin/pytest --quiet "$@"
