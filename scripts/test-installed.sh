#!/usr/bin/env bash
# Installs the program and the wheel beside the build, and tests them from outside it.
# Arguments go to pytest.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
cd "$root"

install_packages "${build_packages[@]}" "${test_packages[@]}" chromium fonts-liberation
build build all -DOGMCT_MPI=ON
rm -rf build/prefix
cmake --install build --prefix build/prefix >/dev/null
python_tools build/python tests/python/requirements.txt
scripts/wheel.sh
build/python/bin/pip uninstall --quiet --yes ogmct 2>/dev/null
build/python/bin/pip install --quiet --disable-pip-version-check dist/*.whl
OGMCT_BUILD=$root/build build/python/bin/pytest --quiet "$@"
