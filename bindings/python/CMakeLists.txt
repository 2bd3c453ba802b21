# What the Python package needs besides its modules: one library that holds the core and relay.c,
# and the headers from which it reads the declarations.

add_library(phirt_python MODULE relay.c)
set_target_properties(phirt_python PROPERTIES PREFIX lib OUTPUT_NAME phirt)
target_link_libraries(phirt_python PRIVATE phirt::phirt_static)
phirt_find_functions(relay int relay.c)
phirt_link_shared(phirt_python ${phirt_core_exports} ${relay})
if(phirt_platform STREQUAL elf)
  # As Python exits, it ends each daemon thread that asks for the interpreter's lock. glibc does that
  # by unwinding, which must not reach the core's frames. It stops at a function that has no tables,
  # and ends the thread there, as other systems do at once. A cleanup handler would not do: a release
  # has its own unwinder, which cannot read the state of glibc's.
  target_compile_options(phirt_python PRIVATE
    -fno-exceptions -fno-unwind-tables -fno-asynchronous-unwind-tables)
  # The process may hold another libphirt, whose functions must not stand in for these.
  target_link_options(phirt_python PRIVATE LINKER:-Bsymbolic)
endif()

install(TARGETS phirt_python LIBRARY DESTINATION phirt COMPONENT python)
install(FILES "${PROJECT_SOURCE_DIR}/include/phirt.h" relay.h DESTINATION phirt COMPONENT python)
