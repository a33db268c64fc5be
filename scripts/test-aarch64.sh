#!/usr/bin/env bash
# Cross-compiles the projector's tests for aarch64, and runs them under qemu. The two libraries that
# they need are unpacked beside the build, so the system's own packages stay as they are.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

install_packages gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
directory=$root/build-aarch64
mkdir -p "$directory"/{lists/partial,cache}
cd "$directory"
apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o "APT::Sandbox::User=$(id -un)"
    -o "Dir::State::Lists=$directory/lists" -o "Dir::Cache=$directory/cache" -o Dir::State::status=/dev/null)
"${apt[@]}" update
"${apt[@]}" download libfftw3-dev libcsv-dev libcmocka-dev libcmocka0
for package in *.deb; do
    dpkg-deb --extract "$package" .
done

libraries=$directory/usr/lib/aarch64-linux-gnu
compile=(aarch64-linux-gnu-gcc -std=c11 -O2 -fopenmp -Wall -Werror -D_DEFAULT_SOURCE -D_XOPEN_SOURCE=700
    "-DSOURCE_DIR=\"$root\"" "-I$root/src" "-I$root/tests" "-I$root/src/include" -Iusr/include
    '-DOGMCT_VERSION=""' -ffunction-sections -Wno-format-truncation)
sources=("$root"/src/{base,geometry,operators,operators/{upright,oblique,fourier,fbp,device}}/*.c
    "$root"/src/device/{cache,device,queue}.c
    "$root"/src/operators/kernels/{find,portable}.c
    "$root"/src/phantom/{shapes,shape_table}.c "$root"/src/io/text/{table,text}.c "$root"/src/io/system/*.c
    "$root"/tests/support/{check,orbits,scans}.c)
"${compile[@]}" -r -nostdlib "${sources[@]}" -o common.o
for test in "$root"/tests/operators/test_*.c; do
    "${compile[@]}" "$test" common.o -Wl,--gc-sections "-L$libraries" -lcmocka -l:libfftw3f.a -l:libcsv.a -lm -o test
    OMP_WAIT_POLICY=passive qemu-aarch64 -L /usr/aarch64-linux-gnu -E "LD_LIBRARY_PATH=$libraries" ./test
done
