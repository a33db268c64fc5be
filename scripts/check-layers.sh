#!/usr/bin/env bash
# Holds src/ to the shape that docs/architecture.md describes.
set -euo pipefail
cd "$(dirname "$0")/../src"

# A folder may include only itself and the folders on the rows below its own. The subfolders of
# estimate/, preprocess/ and operators/ count as their parent.
rows=(commands config preview output volume solve "problem restore" estimate preprocess source
    "model report bounds" "operators penalty phantom" io "io/scanners io/volumes" io/formats
    "io/arrays io/text" "optim geometry io/system settings" device base)
most_files=20
status=0

complain() {
    echo "$1" >&2
    status=1
}

# Its own files and those of its subfolders, unless these have rows of their own.
files_of() {
    local depth=9
    [[ $1 != io ]] || depth=1
    find "$1" -maxdepth "$depth" -name '*.[ch]'
}

forbid_all_but() {
    local allowed
    allowed=$(sed -E 's/\b(estimate|preprocess|operators)\b/&(\/[a-z]+)?/g; s/ /|/g' <<<"$2")
    if files_of "$1" | xargs grep -HnE '#include "[a-z]+/' | grep -vE "#include \"($allowed)/[a-z0-9_]+\.h"; then
        complain "src/$1 may include only: $2"
    fi
}

forbid_all_but cli cli
forbid_all_but mpi "cli commands io/system"
for row in "${!rows[@]}"; do
    below=${rows[*]:row+1}
    for folder in ${rows[row]}; do
        forbid_all_but "$folder" "$folder${below:+ $below}"
    done
done

for folder in */ io/*/; do
    [[ " ${rows[*]} cli mpi include python " == *" ${folder%/} "* ]] || complain "src/$folder is on no row"
done
for folder in */ */*/; do
    (($(find "$folder" -maxdepth 1 -name '*.c' | wc -l) <= most_files)) ||
        complain "src/$folder has more than $most_files C files"
done

# Pairs of a file and one that defines a function which it names. tsort prints any loop among them.
list_calls() {
    local files
    mapfile -t files < <(find . -name '*.c')
    awk 'FNR == 1 { reading += FILENAME == ARGV[1] }
        reading == 1 && /^([a-zA-Z].*[ *])?ogmct_[a-z0-9_]+\(/ && !/(^| )(static|typedef) / {
            match($0, /ogmct_[a-z0-9_]+\(/)
            home[substr($0, RSTART, RLENGTH - 1)] = FILENAME
        }
        reading == 2 && !/^ *\/?\* / {
            for (i = split($0, words, /[^A-Za-z0-9_]+/); i > 0; i--)
                if (words[i] in home) print FILENAME, home[words[i]]
        }' "${files[@]}" "${files[@]}"
}
list_calls | sort -u | tsort >/dev/null || complain "no file may call back into one that calls it"

# The steps take typed options, and never see the settings.
readers=$(grep -rlE --include='*.c' 'ogmct_settings|[>.]settings->of|OGMCT_(DATA|GEOMETRY|SOLVER|OUTPUT)_[A-Z_]+\b[^(]' . |
    grep -v '^./settings/')
if grep -vE '^./(commands|config|report)/' <<<"$readers"; then
    complain "only commands/, config/ and report/ may read the settings"
fi
(($(wc -l <<<"$readers") <= most_files)) || complain "more than $most_files files read the settings"
exit "$status"
