# shellcheck shell=bash
# shellcheck disable=SC2034 # The callers use the variables.
# What scripts/release shares with the tests of a release. It needs packages.sh.

platforms=(linux-x86_64 linux-aarch64 windows-x86_64 macos-arm64)
version=$(grep -m1 -oP '^version = "\K[^"]+' Cargo.toml)
host=$(uname -m)
work=$PWD/build/dist
tools=$PWD/build/tools
unpacked=$work/phirt-$version
python=$tools/python/bin/python

# use_platform PLATFORM: installs its compilers, and sets
#
#   toolchain  the file for CMake, and exports what that reads
#   target     Rust's name for the platform
#   rust       the folder of a Rust with its standard library
#   wheel_tag  the platform's tag for a wheel
#   zig        zig's folder
use_platform() {
    local arch=${1#*-}
    toolchain=$PWD/cmake/toolchains/${1%-*}.cmake
    zig=$("$python" -c 'import ziglang; print(ziglang.__path__[0])')
    case $1 in
    linux-*)
        target=$arch-unknown-linux-gnu wheel_tag=manylinux_2_17_$arch.manylinux2014_$arch
        [[ $arch == "$host" ]] || need "gfortran-${arch/_/-}-linux-gnu"
        export PHIRT_ARCH=$arch PHIRT_ZIG=$zig/zig ZIG_GLOBAL_CACHE_DIR=$tools/zig-cache
        export "CARGO_TARGET_${arch^^}_UNKNOWN_LINUX_GNU_LINKER=$arch-linux-gnu-gcc"
        ;;
    windows-x86_64)
        target=x86_64-pc-windows-gnu wheel_tag=win_amd64
        need {gcc,g++,gfortran}-mingw-w64-x86-64-posix
        ;;
    macos-arm64)
        target=aarch64-apple-darwin wheel_tag=macosx_11_0_arm64
        need clang-19 flang-19 lld-19 llvm-19
        use_macos_sdk
        ;;
    esac
    use_rust
}

# zig has the system's headers, and a list of the symbols in libSystem, which holds the other libraries.
use_macos_sdk() {
    local name
    export PHIRT_MACOS_SDK=$tools/MacOSX.sdk
    mkdir -p "$PHIRT_MACOS_SDK/usr/lib"
    ln -sfn "$zig/lib/libc/include/any-macos-any" "$PHIRT_MACOS_SDK/usr/include"
    for name in System dl m pthread; do
        ln -sf "$zig/lib/libc/darwin/libSystem.tbd" "$PHIRT_MACOS_SDK/usr/lib/lib$name.tbd"
    done
}

has_standard_library() {
    [[ -d $rust/lib/rustlib/$target/lib ]]
}

# Sets $rust to the usual Rust if that can build for $target, and otherwise to one from conda-forge.
use_rust() {
    rust=$(rustc --print sysroot)
    ! has_standard_library || return 0
    have micromamba || give_up "Rust cannot build for $target. Run: rustup target add $target"

    # For Linux it is the oldest that phirt supports. conda-forge has nothing for MinGW but the source.
    local release=1.94 library=rust-std-$target
    [[ $target != *-linux-* ]] || release=$(grep -oP '^rust-version = "\K[^"]+' Cargo.toml)
    [[ $target != *-windows-gnu ]] || library="rust-src"
    rust=$tools/rust-$release-$target
    from_conda "$rust" --no-deps {rust,"rust-std-$host-unknown-linux-gnu","$library"}="$release"
    has_standard_library || build_standard_library
}

# Cargo builds it for an empty crate. The two objects open and close each program's unwinding tables.
build_standard_library() {
    local crate=$rust/empty built=$rust/empty/$target/release/deps name
    local unstable=(env PATH="$rust/bin:$PATH" RUSTC_BOOTSTRAP=1 RUSTFLAGS=-Cembed-bitcode=yes)
    mkdir -p "$crate/src"
    printf '%s\n' '[package]' 'name = "empty"' 'edition = "2024"' '[workspace]' >"$crate/Cargo.toml"
    touch "$crate/src/lib.rs"
    "${unstable[@]}" cargo build --quiet --release -Zbuild-std=std,panic_unwind,test \
        --manifest-path "$crate/Cargo.toml" --target "$target" --target-dir "$crate"
    for name in rsbegin rsend; do
        "${unstable[@]}" rustc -O --emit=obj --target "$target" -o "$built/$name.o" \
            "$rust/lib/rustlib/src/rust/library/rtstartup/$name.rs"
    done
    mkdir -p "$rust/lib/rustlib/$target"
    mv "$built" "$rust/lib/rustlib/$target/lib"
}

# offline_cargo COMMAND [ARGUMENT...]: runs cargo for $target in the unpacked source archive, with no
# network and none of the crates that it has downloaded before.
offline_cargo() (
    cd "$unpacked" || exit
    env PATH="$rust/bin:$PATH" CARGO_HOME="$work/cargo-home" CARGO_TARGET_DIR="$work/cargo" \
        cargo "$1" --frozen --release --target "$target" "${@:2}"
)

# old_glibc ARCH: prints the root of a real glibc 2.17, with its headers and a libgcc that suits it.
old_glibc() {
    from_conda "$tools/glibc-2.17" --no-deps kernel-headers_linux-{64=3.10,aarch64=4.18} \
        sysroot_linux-{64,aarch64}=2.17 libgcc-devel_linux-{64,aarch64}=13.4.0 >&2 || exit
    local root=$tools/glibc-2.17/$1-conda-linux-gnu/sysroot
    cp "$tools/glibc-2.17/lib/gcc/$1-conda-linux-gnu"/*/libgcc_s.so.1 "$root/lib64"
    echo "$root"
}
