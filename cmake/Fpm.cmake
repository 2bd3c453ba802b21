# Installs libphirt under the second name libphirt_core, which fpm.toml links. fpm may name its own
# library of the Fortran module libphirt, and searches its own folder first.

if(WIN32)
  # Few may make links there. A copy of the import library still loads the one DLL.
  install(FILES $<TARGET_LINKER_FILE:phirt> TYPE LIB
    RENAME ${CMAKE_IMPORT_LIBRARY_PREFIX}phirt_core${CMAKE_IMPORT_LIBRARY_SUFFIX})
  return()
endif()

foreach(kind SHARED STATIC)
  set(prefix "${CMAKE_${kind}_LIBRARY_PREFIX}")
  set(suffix "${CMAKE_${kind}_LIBRARY_SUFFIX}")
  set(link "${PROJECT_BINARY_DIR}/${prefix}phirt_core${suffix}")
  file(CREATE_LINK "${prefix}phirt${suffix}" "${link}" SYMBOLIC)
  install(FILES "${link}" TYPE LIB)
endforeach()
