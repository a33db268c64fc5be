# shellcheck shell=bash
# What the scripts share. Source it; it defines $root and the functions below.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# shellcheck disable=SC2034 # The scripts that source this use it.
build_packages=(build-essential clang cmake pkg-config libfftw3-dev libtiff-dev libpng-dev libinih-dev
    libcsv-dev libjansson-dev libcmocka-dev libdsdp-dev libhdf5-dev zlib1g-dev
    libgsf-1-dev libcfitsio-dev)

# shellcheck disable=SC2034
test_packages=(libopenmpi-dev openmpi-bin procps file python3-venv pocl-opencl-icd oclgrind)
# shellcheck disable=SC2034
lint_packages=(clang-format clang-tidy shellcheck)

is_installed() {
    [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$1" 2>/dev/null) == installed* ]]
}

# Installs those of the Debian packages that are missing. On other systems it lists them.
install_packages() {
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian or Ubuntu. Make sure that you have your system's versions of: $*" >&2
        return
    fi
    local package missing=() apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
    for package; do
        is_installed "$package" || missing+=("$package")
    done
    ((${#missing[@]} > 0)) || return 0

    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "Packages are missing, and there is no sudo. As root, run:" >&2
            echo "    apt-get update && apt-get install ${missing[*]}" >&2
            return 1
        fi
        apt=(sudo "${apt[@]}")
    fi
    echo "Installing ${missing[*]}" >&2
    "${apt[@]}" update || echo "apt-get update failed; trying with the lists as they are" >&2
    "${apt[@]}" install -y --no-install-recommends "${missing[@]}"
}

# Debian packages clang's sanitizer runtime apart from the compiler, and older Ubuntu with it.
install_clang() {
    install_packages clang libomp-dev
    if [[ ! -e $(clang -print-file-name="libclang_rt.asan-$(uname -m).a") ]]; then
        install_packages libclang-rt-dev
    fi
}

# build DIRECTORY TARGET [CMAKE OPTION]...
build() {
    local directory=$1 target=$2
    shift 2
    cmake -S "$root" -B "$directory" -DOGMCT_DSDP=ON -DOGMCT_CUDA=ON "$@" \
        -DCMAKE_RULE_MESSAGES=OFF -DCMAKE_TARGET_MESSAGES=OFF >/dev/null
    echo "Building in $directory" >&2
    cmake --build "$directory" --target "$target" --parallel "$(getconf _NPROCESSORS_ONLN)"
}

# python_tools DIRECTORY REQUIREMENTS: a virtual environment that has those packages.
python_tools() {
    install_packages python3-venv
    [[ -x $1/bin/pip ]] || python3 -m venv "$1"
    "$1/bin/pip" install --quiet --disable-pip-version-check --requirement "$2"
}

# conda_tools DIRECTORY [PACKAGE | OPTION]...: an environment of conda-forge's packages.
conda_tools() {
    if ! command -v micromamba >/dev/null; then
        echo "This needs micromamba, to fetch packages of conda-forge. Install it on the PATH." >&2
        return 1
    fi
    local directory=$1 log
    shift
    rm -rf "$directory"
    log=$(micromamba create --yes --root-prefix "$root/build-wheel/mamba" --prefix "$directory" \
        --override-channels --channel conda-forge "$@" 2>&1) || { echo "$log" >&2 && return 1; }
}
