#!/usr/bin/env bash
# Installs what is missing, builds, and reconstructs the example. Arguments go to ogmct.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

install_packages "${build_packages[@]}"
build "$root/build" ogmct
exec "$root/build/ogmct" run "$root/configs/shepp-logan.ini" "$@"
