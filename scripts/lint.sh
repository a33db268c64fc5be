#!/usr/bin/env bash
# Checks the format and runs the linters, on sources, tests, benchmarks and scripts.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
cd "$root"

install_packages "${build_packages[@]}" "${test_packages[@]}" "${lint_packages[@]}"
install_clang
python_tools build-tools .ci/requirements.txt

find src tests bench training \( -name '*.[ch]' -o -name '*.cl' \) -print0 | xargs -0 clang-format --dry-run --Werror
shellcheck --external-sources scripts/*.sh scripts/*.bash bench/*.sh training/*.sh .ci/run
scripts/check-layers.sh
build-tools/bin/ruff check --quiet
build-tools/bin/ruff format --check --quiet
build-tools/bin/mypy --no-error-summary

cmake -B build-clang -DCMAKE_C_COMPILER=clang -DOGMCT_DSDP=ON -DOGMCT_MPI=ON -DOGMCT_CUDA=ON >/dev/null
# NVIDIA's assembler must take every kernel for Hopper, with all its variables in registers.
"$(find build-tools -name ptxas)" --gpu-name sm_90 --warning-as-error \
    --warn-on-spills --warn-on-local-memory-usage build-clang/src/kernels.ptx -o build-clang/kernels.cubin
# At its default depth the analyser would take a third of the time that CI has.
depth=(--extra-arg={-Xclang,-analyzer-config,-Xclang,max-nodes="${ANALYSER_NODES:-25000}"})
find src tests bench -name '*.c' -print0 |
    xargs -0 -n 1 -P "$(getconf _NPROCESSORS_ONLN)" clang-tidy -p build-clang --quiet "${depth[@]}" 2>&1 |
    { grep -v '^[0-9]* warnings\? generated' || true; }
echo "Lint is clean"
