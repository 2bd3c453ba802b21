# shellcheck shell=bash
# `need PACKAGE...` installs those of the named Debian packages whose tools are missing.

# Looks for the tool itself, so that one installed in another way is as good.
have() {
    case $1 in
    gcc) command -v "${CC:-cc}" ;;
    g++) command -v "${CXX:-c++}" ;;
    gfortran) command -v "${FC:-gfortran}" ;;
    gfortran-*-gnu | g++-*-gnu) command -v "$(cut -d- -f2- <<<"${1/x86-64/x86_64}")-${1%%-*}" ;;
    qemu-user) command -v qemu-aarch64 ;;
    xz-utils) command -v xz ;;
    lld) command -v ld.lld ;;
    flang-19) command -v flang-new-19 ;;
    openmpi-bin) command -v mpiexec ;;
    libopenmpi-dev) mpicc -E -x c - <<<'#include <mpi.h>' ;;
    libopenblas-dev) pkg-config --exists openblas ;;
    libpetsc-real-dev) pkg-config --exists 'PETSc >= 3.18' || [[ -d ${PETSC_DIR:-} ]] ;;
    libslepc-real-dev) pkg-config --exists slepc ;;
    python3-venv) python3 -c 'import ensurepip' ;;
    lib* | python3-*) [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$1") == installed ]] ;;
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

    local advice="Install these Debian packages, or their like, and run this again: ${missing[*]}"
    have apt-get || give_up "Some tools are missing, and there is no apt-get. $advice"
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

# Debian's Rust is too old, so this one is never installed.
need_rust() {
    have cargo || PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
    have cargo || give_up "Rust is missing. Install it with rustup, and run this again."
}
