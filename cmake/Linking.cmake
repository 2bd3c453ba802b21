# What differs between the platforms' linkers. phirt_platform is elf, apple, mingw or msvc.

if(APPLE)
  set(phirt_platform apple)
  set(phirt_own_folder @loader_path)
  set(phirt_link_options LINKER:-dead_strip)
elseif(MINGW)
  set(phirt_platform mingw)
  # So that the C libraries need no DLL but the system's. No exception passes through them.
  set(phirt_link_options LINKER:--gc-sections $<$<LINK_LANGUAGE:C>:-static-libgcc>)
elseif(WIN32)
  set(phirt_platform msvc)
else()
  set(phirt_platform elf)
  set(phirt_own_folder $ORIGIN)
  set(phirt_link_options LINKER:-z,noexecstack LINKER:--gc-sections)
endif()

# What Rust's standard library needs: see `rustc --print native-static-libs`.
if(WIN32)
  set(phirt_system_libraries ntdll userenv ws2_32 dbghelp)
else()
  set(phirt_system_libraries pthread ${CMAKE_DL_LIBS} m)
endif()

# phirt_link_shared(<target> <symbol>...)
#
# Has a shared library export these symbols alone. On Windows they are all names, or all patterns
# with wildcards. Outside ELF, only a name takes its function from an archive. MSVC's linker has no
# patterns, and exports all that the target's own objects define.
function(phirt_link_shared target)
  target_link_options(${target} PRIVATE ${phirt_link_options})
  set(file "${CMAKE_CURRENT_BINARY_DIR}/${target}.exports")
  if(APPLE)
    list(JOIN ARGN "\n_" lines)
    set(text "_${lines}")
    target_link_options(${target} PRIVATE "LINKER:-exported_symbols_list,${file}")
  elseif(WIN32 AND NOT ARGN MATCHES "[*?]")
    list(JOIN ARGN "\n" lines)
    set(text "EXPORTS\n${lines}")
    string(APPEND file .def)
    target_sources(${target} PRIVATE "${file}")
  elseif(phirt_platform STREQUAL msvc)
    set_target_properties(${target} PROPERTIES WINDOWS_EXPORT_ALL_SYMBOLS ON)
    return()
  else()
    set(text "{ global: ${ARGN}; local: *; };")
    target_link_options(${target} PRIVATE "LINKER:--version-script,${file}")
  endif()
  file(CONFIGURE OUTPUT "${file}" CONTENT "${text}\n")
  set_property(TARGET ${target} APPEND PROPERTY LINK_DEPENDS "${file}")
endfunction()

# phirt_find_functions(<result> <text before a name> <file>...): the functions phirt_* that these
# sources define.
function(phirt_find_functions result before)
  set(names "")
  foreach(file IN LISTS ARGN)
    file(STRINGS "${file}" lines REGEX "${before} phirt_")
    string(REGEX MATCHALL "${before} phirt_[a-z0-9_]+" found "${lines}")
    list(APPEND names ${found})
  endforeach()
  list(TRANSFORM names REPLACE ".* " "")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
  set(${result} ${names} PARENT_SCOPE)
endfunction()
