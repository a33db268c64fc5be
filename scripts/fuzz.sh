#!/usr/bin/env bash
# Fuzzes each parser with libFuzzer under the sanitizers, for so many seconds (default 60). A find
# is saved in tests/fuzz/corpus/, where the tests replay it.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

install_packages "${build_packages[@]}"
install_clang
directory=$root/build-fuzz
CC=clang build "$directory" fuzzer -DOGMCT_SANITIZE=ON -DCMAKE_BUILD_TYPE=RelWithDebInfo \
    -DCMAKE_C_FLAGS=-fsanitize=fuzzer-no-link
for corpus in "$root"/tests/fuzz/corpus/*; do
    parser=$(basename "$corpus")
    mkdir -p "$directory/corpus/$parser"
    echo "Fuzzing $parser"
    OGMCT_PARSER=$parser OMP_NUM_THREADS=1 "$directory/fuzzer" -max_total_time="${1:-60}" -timeout=5 \
        -malloc_limit_mb=100 -verbosity=0 -print_final_stats=1 -artifact_prefix="$corpus/" \
        "$directory/corpus/$parser" "$corpus"
done
