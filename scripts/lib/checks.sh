# shellcheck shell=bash
# `check COMMAND...` runs one check and goes on whatever happens. `summarise` ends the script.
# `aside COMMAND...` runs any checks in it in the background. `join_aside` waits for all such, and
# shows their output.

check_folder=$(mktemp -d)
check_jobs=()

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
    ((status == 0)) || verdict=FAILED
    printf '%-6s %4d s  %s\n' "$verdict" $((SECONDS - start)) "$*" >>"$check_folder/results"
}

aside() {
    # Without job control the shell has its background jobs ignore Ctrl-C.
    (
        trap - INT QUIT
        "$@"
    ) </dev/null >"$check_folder/${#check_jobs[@]}" 2>&1 &
    check_jobs+=($!)
}

join_aside() {
    local job
    for job in "${!check_jobs[@]}"; do
        wait "${check_jobs[job]}" || echo "FAILED         a job in the background" >>"$check_folder/results"
        cat "$check_folder/$job"
    done
    check_jobs=()
}

# checks NAME...: each is a check without arguments.
checks() {
    local name
    for name; do
        check "$name"
    done
}

summarise() {
    local passed failed
    join_aside
    echo
    cat "$check_folder/results"
    passed=$(grep -c ^ok "$check_folder/results" || true)
    failed=$(grep -c ^FAILED "$check_folder/results" || true)
    rm -r "$check_folder"
    echo "$passed passed, $failed failed, in $SECONDS s"
    exit $((failed != 0))
}
