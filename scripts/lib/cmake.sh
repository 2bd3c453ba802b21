# shellcheck shell=bash
# The scripts' CMake builds. Each has a folder in build/, and all share cargo's target directory.

jobs=$(nproc)
cargo_target=$(realpath -m "${CARGO_TARGET_DIR:-target}")

# configure NAME [OPTION...]
configure() {
    cmake -S . -B "build/$1" --log-level=NOTICE \
        -DPHIRT_CARGO_TARGET_DIR="$cargo_target" \
        -DCMAKE_RULE_MESSAGES=OFF -DCMAKE_TARGET_MESSAGES=OFF "${@:2}"
}

# build NAME [TARGET]
build() {
    cmake --build "build/$1" --parallel "$jobs" --target "${2:-all}"
}

# build_and_test NAME [OPTION...]
build_and_test() {
    configure "$@"
    build "$1"
    ctest --test-dir "build/$1" --parallel "$jobs" --output-on-failure --no-tests=error
}
