#!/usr/bin/env bash
# Holds src/ to the shape that docs/architecture.md describes.
set -euo pipefail
cd "$(dirname "$0")/../src"

# A folder may include only itself and the folders on the rows below its own.
rows=(commands config preview output volume solve problem calibrate align "scan restore" "model rings report bounds"
    "projector penalty phantom prepare" io io/scanners io/formats "io/arrays io/text"
    "optim geometry io/system settings" base)
most_files=20
status=0

complain() {
    echo "$1" >&2
    status=1
}

forbid_all_but() {
    if grep -nE '#include "[a-z]+/' "$1"/*.[ch] | grep -vE "#include \"(${2// /|})/[a-z0-9_]+\.h"; then
        complain "src/$1 may include only: $2"
    fi
}

forbid_all_but cli cli
forbid_all_but projector/oblique "projector projector/oblique projector/kernels geometry base"
forbid_all_but mpi "cli commands io/system"
for row in "${!rows[@]}"; do
    below=${rows[*]:row+1}
    for folder in ${rows[row]}; do
        allowed="$folder projector/kernels${below:+ $below}"
        [[ "$folder $below" == *projector* ]] || allowed=${allowed/ projector\/kernels/}
        [[ $folder != projector ]] || allowed+=" projector/oblique"
        forbid_all_but "$folder" "$allowed"
    done
done

for folder in */ io/*/; do
    [[ " ${rows[*]} cli mpi include python " == *" ${folder%/} "* ]] || complain "src/$folder is on no row"
    (($(find "$folder" -maxdepth 1 -name '*.c' | wc -l) <= most_files)) ||
        complain "src/$folder has more than $most_files C files"
done

# The steps take typed options, and never see the settings.
readers=$(grep -rlE --include='*.c' 'ogmct_settings|[>.]settings->of|OGMCT_(DATA|GEOMETRY|SOLVER|OUTPUT)_[A-Z_]+\b[^(]' . |
    grep -v '^./settings/')
if grep -vE '^./(commands|config|report)/' <<<"$readers"; then
    complain "only commands/, config/ and report/ may read the settings"
fi
(($(wc -l <<<"$readers") <= most_files)) || complain "more than $most_files files read the settings"
exit "$status"
