#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests. Arguments go to CMake, and BUILD_DIR names
# another directory to build in.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

directory=${BUILD_DIR:-$root/build}
install_packages "${build_packages[@]}" "${test_packages[@]}"
build "$directory" all -DOGMCT_MPI=ON "$@"
cd "$directory"
exec ctest --output-on-failure --parallel "$(getconf _NPROCESSORS_ONLN)"
