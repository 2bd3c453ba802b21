# shellcheck shell=bash
# A user's projects, outside the checkout. The caller sets $lib, the folder of the libraries.
# shellcheck disable=SC2154 # The other variables are set by scripts/lib.

baseline=$PWD/tests/abi/baseline.txt
away=$(mktemp -d)
trap 'rm -rf "$away"' EXIT
cp -r tests/package/consumer "$away/consumer"
cp -r examples/* scripts/mpirun-local "$away/consumer"
cp tests/mpi/fortran.F90 "$away/consumer/mpi_fortran"

# build_consumer NAME LANGUAGES FOLDERS [OPTION...]
build_consumer() {
    cmake -S "$away/consumer" -B "$away/$1" -DCMAKE_BUILD_TYPE=Release -DLANGUAGES="$2" \
        -DFOLDERS="$3" "${@:4}" >/dev/null
    cmake --build "$away/$1" --parallel "$jobs" >/dev/null
}

# consume NAME LANGUAGES FOLDERS [OPTION...]: also runs the programs.
consume() {
    build_consumer "$@"
    ctest --test-dir "$away/$1" --output-on-failure --no-tests=error --timeout 300
}

# run_recipe TEXT SOURCE LAUNCHER...: builds SOURCE by the one line of docs/building.md that starts
# with TEXT, and adds nothing to it.
run_recipe() (
    local recipe
    recipe=$(grep -- "^$1" docs/building.md)
    cd "$(mktemp -d -p "$away")" || exit
    cp "$away/consumer/$2" model.c
    echo "$recipe"
    P=$prefix LIBRARY_PATH=$lib bash -ec "$recipe"
    LD_LIBRARY_PATH=$lib "${@:3}" ./a.out >/dev/null
)

# link_examples COMPILER FOLDER FLAG...: builds and runs a folder's examples without CMake.
link_examples() (
    # In a copy, because module files land beside the sources and later builds would find them.
    cd "$(mktemp -d -p "$away")" || exit
    cp "$away/consumer/$2"/* .
    mapfile -t programs < <(tr '\n' ' ' <CMakeLists.txt | grep -oP 'SOURCES \K.*?(?= LIBRARIES)')
    ((${#programs[@]}))
    for program in "${programs[@]}"; do
        echo "$1 $program ${*:3}"
        read -ra sources <<<"$program"
        "$1" -O2 "${sources[@]}" "${@:3}" -lm -o "$away/program"
        LD_LIBRARY_PATH=$lib "$away/program" >/dev/null
    done
)

# none WHAT: fails, and shows its input, if there is any.
none() {
    if grep .; then
        echo "Unexpected, above: $1"
        return 1
    fi
}

# refused TEXT OPTION...: configuring a C project must fail, and say TEXT.
refused() {
    cmake -S "$away/consumer" -B "$(mktemp -d -p "$away")" -DLANGUAGES=C "${@:2}" >"$away/log" 2>&1 &&
        return 1
    tr -s '\n ' ' ' <"$away/log" | grep -o "$1"
}

# checkout_is_not_named: by any text file in $prefix.
checkout_is_not_named() {
    { grep -rlIF "$PWD" "$prefix" || true; } | none "files that name the checkout"
}

# well_formed: the installation in $prefix can be moved, and exports only what is ours.
well_formed() {
    local library
    checkout_is_not_named
    for library in "$lib"/libphirt*.so; do
        [[ $library != */libphirt_core.so ]] || library=$lib/$(readlink "$library")
        readelf --wide --dynamic --segments "$library" >"$away/elf"
        grep -F "soname: [$(basename "$library").0]" "$away/elf"
        grep -qF "runpath: [\$ORIGIN]" "$away/elf"
        grep -q 'GNU_STACK.* RW ' "$away/elf"
    done
    { nm -Dj --defined-only "$lib/libphirt.so" && nm -gj --defined-only "$lib/libphirt.a"; } |
        sed '/^phirt_/d' | none "foreign symbols in the main library"
    # EXPOKIT's eighteen routines, and the two queries.
    (($(nm -Dj --defined-only "$lib/libphirt_expokit.so" | wc -l) == 20))
}

# unpack_release PLATFORM: as use_platform, and sets $prefix and $lib to the binary archive in dist/,
# and $wheel to the wheel.
unpack_release() {
    local name=phirt-$version-$1 archives
    archives=("$PWD/dist/$name".*)
    [[ -f ${archives[0]} ]] || give_up "There is no $name in dist/. Run: scripts/release $1"
    use_platform "$1"
    prefix=$away/release
    lib=$prefix/lib
    # shellcheck disable=SC2034 # The callers use it.
    wheel=$(echo "$PWD"/dist/*"${wheel_tag%.*}"*.whl)
    (cd "$away" && cmake -E tar xf "${archives[0]}" && mv "$name" "$prefix")
}

# sweep_under EMULATOR MODULE=FIRST..END...: runs these seeds of the solver's random tests, on the
# platform in use. PHIRT_CASES overrides them.
sweep_under() {
    local part
    for part in "${@:2}"; do
        PHIRT_CASES=${PHIRT_CASES:-${part#*=}} RUSTFLAGS='' offline_cargo test --test solver \
            --config "target.$target.runner='$1'" -- "${part%=*}::" | tee "$away/results"
        grep -q "^test ${part%=*}::.* ok$" "$away/results"
    done
}

# as_on_linux LIBRARY: the names on the input are those that the baseline has for this library.
as_on_linux() {
    diff <(sort) <(sed -n "s/^$1.so: //p" "$baseline" | sort)
}

# as_in_the_wheel: they are the core's, and those that relay.h declares.
as_in_the_wheel() {
    tee "$away/exports" | grep -v ^phirt_python_ | as_on_linux libphirt
    diff <(grep ^phirt_python_ "$away/exports" | sort) \
        <(grep -oP '^int \Kphirt_python_\w+' bindings/python/relay.h | sort)
}

# link_on_old_glibc ARCH ROOT LAUNCHER...: links C programs against the glibc 2.17 in ROOT and each
# kind of library in $lib, and has LAUNCHER run them on it.
link_on_old_glibc() {
    local compiler=$1-linux-gnu-gcc root=$2 program=$away/old-glibc form source
    # Debian's compilers search their own glibc before a sysroot.
    local flags=(--sysroot="$root" -B"$root/usr/lib64" -L"$root"{/usr,}/lib64
        -isystem "$root/usr/include" "-Wl,-rpath-link,$root/lib64:$lib"
        -I"$prefix/include" -L"$lib" -O2 -o "$program")
    for form in so a; do
        for source in examples/c/rod.c:phirt tests/expokit/from_c.c:phirt_expokit; do
            echo "${source%:*} with lib${source#*:}.$form"
            "$compiler" "${flags[@]}" "${source%:*}" "$lib/lib${source#*:}.$form" -lpthread -ldl -lm
            PHIRT_NUM_THREADS=2 "${@:3}" "$program" >/dev/null
        done
    done
}
