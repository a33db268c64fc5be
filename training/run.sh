#!/usr/bin/env bash
# Installs what the training needs, and writes src/penalty/learned_weights.h, or the file named.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"

install_packages "${build_packages[@]}" "${test_packages[@]}"
python_tools "$root/build-training" "$root/training/requirements.txt"
"$root/build-training/bin/python" "$root/training/train.py" "$@"
