#!/usr/bin/env bash
# Writes an sdist to dist/, and from it a wheel that carries its libraries and needs only glibc 2.28.
# The compiler and the libraries are conda-forge's, since this system's own need a newer glibc.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
cd "$root"

install_packages build-essential clang cmake pkg-config libinih-dev libcsv-dev
python_tools build-wheel/tools scripts/wheel-requirements.txt
PATH=$root/build-wheel/tools/bin:$PATH
conda=$root/build-wheel/conda
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

quietly() {
    "$@" >"$work/log" 2>&1 || { tail -n 50 "$work/log" >&2 && return 1; }
}

# conda-forge has neither. Debian's ask little of glibc, and auditwheel checks that.
add_inih_and_libcsv() {
    cp /usr/include/{ini,csv}.h "$conda/include"
    cp --no-dereference /usr/lib/x86_64-linux-gnu/lib{inih,csv}.so* "$conda/lib"
    printf '%s\n' "Name: inih" "Description:" "Version: $(pkg-config --modversion inih)" \
        "Libs: -L$conda/lib -linih" >"$conda/lib/pkgconfig/inih.pc"
}

# auditwheel leaves GLib to the user's system, where it may be missing or too old for libgsf. It goes
# by the sonames, so under others it carries GLib too.
rename_glib() {
    local name file
    for name in libglib-2.0.so libgobject-2.0.so; do
        patchelf --set-soname "$name" "$(realpath "$conda/lib/$name")"
        for file in "$conda"/lib/lib{gsf-1,gobject-2.0,gio-2.0,gmodule-2.0}.so; do
            patchelf --replace-needed "$name.0" "$name" "$(realpath "$file")"
        done
    done
}

# HDF5 and OpenSSL load plugins from the prefix that they were installed in. On a user's machine,
# anyone might own that folder. The new name is padded with slashes to the old one's length.
point_to_usr_local() {
    OLD=$conda perl -0777 -pi -e 's|\Q$ENV{OLD}\E|"/usr/local" . "/" x (length($&) - 10)|ge' "$@"
}

recipe=$(cat scripts/wheel-environment.yml scripts/wheel.sh | sha256sum)
if ! grep -qsxF "$recipe" "$conda/recipe"; then
    echo "Fetching the wheel's compiler and libraries" >&2
    conda_tools "$conda" --always-copy --file scripts/wheel-environment.yml
    add_inih_and_libcsv
    rename_glib
    echo "$recipe" >"$conda/recipe"
fi

echo "Building the wheel" >&2
quietly env CC="$conda/bin/x86_64-conda-linux-gnu-gcc" CMAKE_PREFIX_PATH="$conda" HDF5_ROOT="$conda" \
    PKG_CONFIG_PATH= PKG_CONFIG_LIBDIR="$conda/lib/pkgconfig" \
    CMAKE_ARGS="-DOGMCT_CUDA=ON -DOGMCT_DSDP=ON" \
    python -m build --outdir "$work"
# This fails if any file in the wheel needs more than that platform has.
quietly auditwheel repair --plat manylinux_2_28_x86_64 --only-plat --ldpaths "$conda/lib" \
    --wheel-dir "$work/repaired" "$work"/*.whl
wheel unpack --dest "$work/unpacked" "$work"/repaired/*.whl >/dev/null
contents=$(echo "$work"/unpacked/*)
point_to_usr_local "$contents"/ogmct.libs/*
python scripts/list_bundled.py "$contents/ogmct.libs" "$conda" >"$contents/ogmct/BUNDLED.txt"

mkdir -p dist
rm -f dist/ogmct-*
wheel pack --dest-dir dist "$contents" >/dev/null
mv "$work"/*.tar.gz dist
du -h dist/ogmct-*
