# shellcheck shell=bash
# shellcheck disable=SC2034 # The callers use the variables.
# `need PACKAGE...` installs those of the named Debian packages whose tools are missing. Where there
# is no apt, it names them.
#
# scripts/demo and scripts/test, and all that they call, also suit MSYS2, and macOS with its bash 3.2
# and BSD tools.

# Before 4.4, bash takes an empty array for an unset one.
((BASH_VERSINFO[0] * 100 + BASH_VERSINFO[1] >= 404)) || set +u

# Windows has other names for Python and for the programs' folder in a virtual environment.
is_windows=false system_python=python3 venv_programs=bin
if [[ $OSTYPE == msys* || $OSTYPE == cygwin* ]]; then
    is_windows=true system_python=python venv_programs=Scripts
fi

# Looks for the tool itself, so that one installed in another way is as good.
have() {
    case $1 in
    gcc) command -v "${CC:-cc}" ;;
    g++) command -v "${CXX:-c++}" ;;
    gfortran) command -v "${FC:-gfortran}" ;;
    gfortran-*-gnu | g++-*-gnu) command -v "$(cut -d- -f2- <<<"${1/x86-64/x86_64}")-${1%%-*}" ;;
    *-mingw-w64-x86-64-posix) command -v "x86_64-w64-mingw32-${1%%-*}-posix" ;;
    ninja-build) command -v ninja ;;
    qemu-user) command -v qemu-aarch64 ;;
    xz-utils) command -v xz ;;
    lld | lld-19) command -v "ld.$1" ;;
    llvm-19) command -v llvm-ar-19 ;;
    flang-19) command -v flang-new-19 ;;
    openmpi-bin) command -v mpiexec ;;
    libopenmpi-dev) mpicc -E -x c - <<<'#include <mpi.h>' ;;
    libopenblas-dev) pkg-config --exists openblas ;;
    libpetsc-real-dev) pkg-config --exists 'PETSc >= 3.18' || [[ -d ${PETSC_DIR:-} ]] ;;
    libslepc-real-dev) pkg-config --exists slepc ;;
    python3) "$system_python" --version ;;
    python3-venv) "$system_python" -c 'import ensurepip' ;;
    lib* | python3-* | wine64) [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$1") == installed ]] ;;
    *) command -v "$1" ;;
    esac >/dev/null 2>&1
}

give_up() {
    echo "$*" >&2
    exit 1
}

need() {
    local package missing=() as_root=()
    for package; do
        have "$package" || missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    have apt-get || give_up "Missing, by Debian's names: ${missing[*]}
There is no apt-get to install them. docs/building.md has the commands for macOS and Windows."
    local advice="Install these Debian packages, and run this again: ${missing[*]}"
    echo "Installing the missing Debian packages: ${missing[*]}"
    if ((EUID != 0)); then
        # sudo can ask for a password only on a terminal.
        if ! have sudo || ! { sudo -n true 2>/dev/null || { [[ -t 0 ]] && sudo -v; }; }; then
            give_up "That needs root, and sudo is not available. $advice"
        fi
        as_root=(sudo)
    fi

    local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq
        -o Acquire::Retries=3 -o DPkg::Lock::Timeout=300)
    # One broken source fails the update, though the others may have all that is needed.
    "${apt[@]}" update || true
    "${apt[@]}" install --yes --no-install-recommends "${missing[@]}" >/dev/null ||
        give_up "apt-get failed. $advice"
}

# want PACKAGE...: as `need`, but where there is no apt it only says what is missing, and fails.
want() {
    if have apt-get; then
        need "$@"
    else
        (need "$@")
    fi
}

# from_conda FOLDER ARGUMENT...: has micromamba install packages of conda-forge in a folder of their own.
from_conda() {
    [[ ! -e $1/installed ]] || return 0
    have micromamba || give_up "This needs micromamba, to install in $1: ${*:2}"
    echo "Installing from conda-forge, in $1: ${*:2}"
    micromamba create --quiet --yes --prefix "$1" --channel conda-forge "${@:2}"
    touch "$1/installed"
}

# Debian's Rust is too old, so this one is never installed.
need_rust() {
    have cargo || PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
    have cargo || give_up "Rust is missing. Install it with rustup, and run this again."
    if $is_windows && [[ $(cargo --version --verbose) == *windows-msvc* ]]; then
        give_up "Rust for MinGW is missing: this one is for MSVC. docs/building.md has the commands."
    fi
}
