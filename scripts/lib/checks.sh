# shellcheck shell=bash
# `check COMMAND...` runs one check and goes on whatever happens. `summarise` ends the script.

check_results=()
check_failures=0

check() {
    local start=$SECONDS verdict=ok status
    printf '\n== %s\n' "$*"
    # As the condition of an `if` or before `||`, a function would run on past a failed command.
    set +e
    (
        set -e
        "$@"
    )
    status=$?
    set -e
    if ((status != 0)); then
        verdict=FAILED
        ((++check_failures))
    fi
    check_results+=("$(printf '%-6s %4d s  %s' "$verdict" $((SECONDS - start)) "$*")")
}

summarise() {
    printf '%s\n' "" "${check_results[@]}"
    echo "$((${#check_results[@]} - check_failures)) passed, $check_failures failed"
    exit $((check_failures != 0))
}
