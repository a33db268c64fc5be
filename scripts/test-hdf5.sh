#!/usr/bin/env bash
# Builds against conda-forge's HDF5 of each version given, and runs the tests of the formats.
# By default those are the oldest there that ogmct takes, that of the wheel, and the newest.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

install_packages "${build_packages[@]}"
(($# > 0)) || set -- 1.12.1 1.14 2
for version; do
    directory=$root/build-hdf5/$version
    [[ -d $directory/prefix ]] || conda_tools "$directory/prefix" "hdf5=$version=nompi*"
    for target in io_hdf5 io_hdf5_inflater io_hdf5_layouts cli_formats; do
        build "$directory" "$target" "-DHDF5_ROOT=$directory/prefix" -DCMAKE_BUILD_TYPE=Debug \
            -DOGMCT_WERROR=ON -DOGMCT_MPI=OFF -DOGMCT_CUDA=OFF
    done
    ctest --test-dir "$directory" --output-on-failure --tests-regex '^(io_hdf5|cli_formats)'
done
