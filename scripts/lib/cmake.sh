# shellcheck shell=bash
# shellcheck disable=SC2034 # The callers use the variables.
# The scripts' builds. Each of CMake's has a folder in build/, and all share cargo's target directory.

jobs=$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
cargo_target=${CARGO_TARGET_DIR:-target}
[[ $cargo_target == /* || $cargo_target == ?:* ]] || cargo_target=$PWD/$cargo_target

core_and_tests=(--locked --package phirt --package phirt-problems)
# The core of `cargo test`, with assertions and checks on overflow, and the core that users get.
checked_core=$cargo_target/debug/libphirt.a
release_core=$cargo_target/release/libphirt.a

# Makes $checked_core.
build_core_and_tests() {
    cargo build "${core_and_tests[@]}" --lib --tests
}

build_release_core() {
    cargo build --locked --release --lib --target-dir "$cargo_target"
}

# published_values [CARGO_OPTION...]: the matrix is not ours to distribute.
published_values() {
    export PHIRT_ORANI678=${PHIRT_ORANI678:-$PWD/../shared/data/orani678.mtx}
    if [[ -f $PHIRT_ORANI678 ]]; then
        cargo test "${core_and_tests[@]}" "$@" --test solver orani678 -- --ignored
    else
        echo "Skipped: PHIRT_ORANI678 does not name the file orani678.mtx"
    fi
}

# configure NAME [OPTION...]: CMake runs cargo itself, unless PHIRT_CORE_ARCHIVE is set.
configure() {
    cmake -S . -B "build/$1" --log-level=NOTICE \
        -DPHIRT_CARGO_TARGET_DIR="$cargo_target" -DPHIRT_CORE_ARCHIVE="${PHIRT_CORE_ARCHIVE:-}" \
        -DCMAKE_RULE_MESSAGES=OFF -DCMAKE_TARGET_MESSAGES=OFF "${@:2}"
}

# build NAME [TARGET]
build() {
    cmake --build "build/$1" --parallel "$jobs" --target "${2:-all}"
}

# run_tests NAME [OPTION...]
run_tests() {
    ctest --test-dir "build/$1" --parallel "$jobs" --output-on-failure --no-tests=error "${@:2}"
}

# build_and_test NAME [OPTION...]
build_and_test() {
    configure "$@"
    build "$1"
    run_tests "$1"
}
