# shellcheck shell=bash
# Completion for bash. The commands, flags, keys and examples come from the program itself.

_ogmct_keys() {
    "$1" init --all | awk '/^\[/ { gsub(/[][]/, ""); section = $0 }
        /^;?[a-z_]+ =/ { sub(/^;/, ""); print section "." $1 "=" }'
}

_ogmct() {
    local program=$1 word=$2 before=$3 command=${COMP_WORDS[1]} choices
    if ((COMP_CWORD == 1)) || [[ $command == help ]]; then
        choices=$("$program" --help | awk '/^  [a-z]/ { print $1 }')
    elif [[ $before == --set ]]; then
        choices=$(_ogmct_keys "$program")
        compopt -o nospace 2>/dev/null
    elif [[ $word == -* ]]; then
        choices=$("$program" "$command" --help | awk '/^  --/ { sub(/,/, ""); print $1 }')
    elif [[ $before == "$command" && $command =~ ^(run|preview|simulate)$ || $command == examples && $before != --out ]]; then
        choices=$("$program" examples | awk '!NF { exit } { print $1 }')
    fi
    mapfile -t COMPREPLY < <(compgen -W "${choices-}" -- "$word")
    # A file may stand where an example does.
    if ((COMP_CWORD == 2 && ${#COMPREPLY[@]} > 0)) && [[ $word != -* && $command =~ ^(run|preview|simulate)$ ]]; then
        compopt -o filenames 2>/dev/null
        mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -- "$word")
    fi
}

complete -o default -F _ogmct ogmct ogmct-mpi
