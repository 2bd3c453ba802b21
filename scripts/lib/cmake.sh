# shellcheck shell=bash
# The scripts' CMake builds. Each has a folder in build/, and all share cargo's target directory.

jobs=$(nproc)
cargo_target=$(realpath -m "${CARGO_TARGET_DIR:-target}")

core_and_tests=(--locked --release --package phirt --package phirt-problems)
# shellcheck disable=SC2034 # It is for those who source this file.
tested_core=$cargo_target/release/libphirt.a

# Makes $tested_core. That takes one processor, so another compiles the unit tests, which --benches
# selects alone.
build_core_and_tests() {
    cargo build "${core_and_tests[@]}" --lib --benches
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
