#!/usr/bin/env bash
# Installs the peers, builds, and runs the benchmarks named, or all. Nothing else should be running.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"

install_packages "${build_packages[@]}" "${test_packages[@]}" time
build "$root/build" all -DOGMCT_MPI=ON
python_tools "$root/build-peers" "$root/bench/requirements.txt"
(($# > 0)) || set -- projector prepare phase real_size laboratory cores speed quality prior limited convergence volume cone orbits preview report rings sound faint calibration instrument formats oversize region
status=0
for name; do
    "$root/build-peers/bin/python" "$root/bench/$name.py" || status=1
done
exit "$status"
