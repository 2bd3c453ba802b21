# shellcheck shell=bash
# shellcheck disable=SC2034 # The callers use the variables.
# What scripts/release shares with the tests of a release. It needs packages.sh.

version=$(grep -m1 -oP '^version = "\K[^"]+' Cargo.toml)
host=$(uname -m)
work=$PWD/build/dist
tools=$PWD/build/tools
unpacked=$work/phirt-$version
python=$tools/python/bin/python
toolchain=$PWD/cmake/glibc-2.17.cmake

# use_zig ARCH: sets $zig to zig's folder, and exports what $toolchain reads.
use_zig() {
    zig=$("$python" -c 'import ziglang; print(ziglang.__path__[0])')
    export PHIRT_ARCH=$1 PHIRT_ZIG=$zig/zig ZIG_GLOBAL_CACHE_DIR=$tools/zig-cache
}

# from_conda FOLDER PACKAGE...: installs packages of conda-forge in a folder of their own.
from_conda() {
    [[ ! -e $1/installed ]] || return 0
    echo "Installing from conda-forge, in $1: ${*:2}"
    micromamba create --quiet --yes --prefix "$1" --channel conda-forge --no-deps "${@:2}"
    touch "$1/installed"
}

# rust_for ARCH: prints the folder of a Rust that has the standard library for ARCH. That is the
# usual one if it can be, and otherwise the oldest that phirt supports.
rust_for() {
    local target=$1-unknown-linux-gnu oldest
    if [[ -d $(rustc --print target-libdir --target "$target") ]]; then
        rustc --print sysroot
        return
    fi
    have micromamba || give_up "Rust cannot build for $1. Run: rustup target add $target"
    oldest=$(grep -oP '^rust-version = "\K[^"]+' Cargo.toml)
    from_conda "$tools/rust-$oldest-$1" \
        {rust,"rust-std-$host-unknown-linux-gnu","rust-std-$target"}="$oldest" >&2 || exit
    echo "$tools/rust-$oldest-$1"
}

# offline_cargo ARCH COMMAND [ARGUMENT...]: runs cargo in the unpacked source archive, with no
# network and none of the crates that it has downloaded before.
offline_cargo() (
    rust=$(rust_for "$1")
    cd "$unpacked" || exit
    env PATH="$rust/bin:$PATH" CARGO_HOME="$work/cargo-home" CARGO_TARGET_DIR="$work/cargo" \
        "CARGO_TARGET_${1^^}_UNKNOWN_LINUX_GNU_LINKER=$1-linux-gnu-gcc" \
        cargo "$2" --frozen --release --target "$1-unknown-linux-gnu" "${@:3}"
)

# old_glibc ARCH: prints the root of a real glibc 2.17, with its headers and a libgcc that suits it.
old_glibc() {
    have micromamba || give_up "This needs micromamba, to install glibc 2.17 in $tools."
    from_conda "$tools/glibc-2.17" kernel-headers_linux-64=3.10 kernel-headers_linux-aarch64=4.18 \
        sysroot_linux-{64,aarch64}=2.17 libgcc-devel_linux-{64,aarch64}=13.4.0 >&2 || exit
    local root=$tools/glibc-2.17/$1-conda-linux-gnu/sysroot
    cp "$tools/glibc-2.17/lib/gcc/$1-conda-linux-gnu"/*/libgcc_s.so.1 "$root/lib64"
    echo "$root"
}
