#!/usr/bin/env bash
# A folder of src/ may include only itself and the folders on the rows below its own.
set -euo pipefail
cd "$(dirname "$0")/../src"

rows=("model report" "phantom prepare" "optim geometry settings" "base")
status=0

forbid_all_but() {
    if grep -rnE '#include "[a-z]+/' "$1" | grep -vE "#include \"(${2// /|})/"; then
        echo "src/$1 may include only: $2" >&2
        status=1
    fi
}

forbid_all_but cli cli
forbid_all_but mpi "cli commands"
for row in "${!rows[@]}"; do
    below=${rows[*]:row+1}
    for folder in ${rows[row]}; do
        forbid_all_but "$folder" "$folder io projector${below:+ $below}"
    done
done
exit "$status"
