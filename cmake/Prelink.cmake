# Turns Rust's ARCHIVE and the compiled THREADS into one OBJECT whose only global symbols are phirt_*.
#
# The archive holds Rust's standard library, and Rust's own cbrt, fmod and others. Linked as it is,
# it would replace those functions of the host's libm and clash with any other Rust library.

# nm complains about members without symbols, and about LLVM bitcode that its plug-in cannot read.
execute_process(COMMAND "${NM}" --extern-only --defined-only "${ARCHIVE}"
  OUTPUT_VARIABLE symbols ERROR_VARIABLE complaints)
string(REGEX MATCHALL " phirt_[a-z0-9_]+" roots "${symbols}")
if(NOT roots)
  message(FATAL_ERROR "${NM} finds no phirt_ symbol in ${ARCHIVE}\n${complaints}")
endif()
list(TRANSFORM roots REPLACE " " --undefined=)

# Only GNU ld can discard unused code in a partial link. gold refuses, and lld also discards the
# tables that catch a panic. With those two it is left to the final link.
execute_process(COMMAND "${LINKER}" --version OUTPUT_VARIABLE linker)
if(linker MATCHES "^GNU ld")
  set(discard --gc-sections)
endif()
execute_process(
  COMMAND "${LINKER}" -r ${discard} -z noexecstack ${roots} --undefined=thread_functions
    "${THREADS}" "${ARCHIVE}" -o "${OBJECT}.all"
  COMMAND_ERROR_IS_FATAL ANY)

# Section groups are dissolved, because the final link would merge them with their namesakes in
# another Rust library and leave our local symbols pointing at nothing.
# Stripping drops the references of the discarded code, some to functions that an older libc lacks.
# The names of the core's own functions stay, for profilers and debuggers.
execute_process(
  COMMAND "${OBJCOPY}" --wildcard --keep-global-symbol=phirt_* --strip-unneeded
    --keep-symbol=_ZN* --keep-symbol=_R* --remove-section=.group
    --remove-section=.llvmbc --remove-section=.llvmcmd "${OBJECT}.all" "${OBJECT}"
  COMMAND_ERROR_IS_FATAL ANY)
file(REMOVE "${OBJECT}.all")
