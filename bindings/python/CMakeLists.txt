# What the Python package needs besides its modules: one library that holds the core and relay.c,
# and the headers from which it reads the declarations.

add_library(phirt_python MODULE relay.c)
set_target_properties(phirt_python PROPERTIES PREFIX lib OUTPUT_NAME phirt)
target_link_libraries(phirt_python PRIVATE phirt::phirt_static)
phirt_find_functions(relay int relay.c)
phirt_link_shared(phirt_python ${phirt_core_exports} ${relay})
if(phirt_platform STREQUAL elf)
  # With this the guard in relay.c runs when a thread is unwound.
  target_compile_options(phirt_python PRIVATE -fexceptions)
  # The process may hold another libphirt, whose functions must not stand in for these.
  target_link_options(phirt_python PRIVATE LINKER:-Bsymbolic)
endif()

install(TARGETS phirt_python LIBRARY DESTINATION phirt COMPONENT python)
install(FILES "${PROJECT_SOURCE_DIR}/include/phirt.h" relay.h DESTINATION phirt COMPONENT python)
