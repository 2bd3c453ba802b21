# phirt_add_library(<name> DESCRIPTION <text> OBJECTS <object>... EXPORTS <symbol>...
#                   [NEEDS <name>] [FORTRAN] [SELF_CONTAINED])
#
# Makes and installs the shared library phirt::<name>, the archive phirt::<name>_static and their
# pkg-config file.
#
#   EXPORTS         the symbols of the shared library, as for phirt_link_shared
#   NEEDS           the library of ours that this one calls
#   FORTRAN         some objects are Fortran, so the archive needs that compiler's run-time library
#   SELF_CONTAINED  the archive also holds a prelinked core, and so can stand alone on a link line
function(phirt_add_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "FORTRAN;SELF_CONTAINED" "DESCRIPTION;NEEDS"
    "OBJECTS;EXPORTS")
  phirt_file_name(file ${name})
  set(language C)
  if(arg_FORTRAN)
    set(language Fortran)
  endif()
  add_library(${file} SHARED ${arg_OBJECTS})
  add_library(${file}_static STATIC ${arg_OBJECTS})

  foreach(suffix "" _static)
    set(target ${file}${suffix})
    add_library(phirt::${name}${suffix} ALIAS ${target})
    set_target_properties(${target} PROPERTIES
      EXPORT_NAME ${name}${suffix}
      OUTPUT_NAME ${file}
      LINKER_LANGUAGE ${language}
      RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin"
      LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib"
      ARCHIVE_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib")
    if(arg_NEEDS)
      target_link_libraries(${target} PUBLIC phirt::${arg_NEEDS}${suffix})
    endif()
    install(TARGETS ${target} EXPORT ${file}-targets)
  endforeach()
  install(EXPORT ${file}-targets NAMESPACE phirt::
    DESTINATION "${CMAKE_INSTALL_LIBDIR}/cmake/phirt")

  # The ABI only grows, so the SONAME stays at 0. Each library finds the others beside itself.
  set_target_properties(${file} PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
  set_property(TARGET ${file} APPEND PROPERTY INSTALL_RPATH ${phirt_own_folder})
  phirt_link_shared(${file} ${arg_EXPORTS})
  if(phirt_platform STREQUAL msvc)
    # The import library has the plain name.
    set_target_properties(${file}_static PROPERTIES OUTPUT_NAME ${file}_static)
  endif()

  if(arg_SELF_CONTAINED AND phirt_platform STREQUAL elf)
    target_sources(${file}_static PRIVATE "${phirt_core_object}")
    add_dependencies(${file}_static phirt_core)
  endif()

  if(arg_FORTRAN)
    set(runtime ${CMAKE_Fortran_IMPLICIT_LINK_LIBRARIES})
    list(REMOVE_ITEM runtime ${CMAKE_C_IMPLICIT_LINK_LIBRARIES})
    list(REMOVE_DUPLICATES runtime)
    target_link_libraries(${file}_static INTERFACE "$<$<NOT:$<LINK_LANGUAGE:Fortran>>:${runtime}>")
  elseif(NOT arg_NEEDS)
    set(runtime ${phirt_core_libraries})
  endif()
  phirt_install_pkg_config(${file} "${arg_DESCRIPTION}" "${arg_NEEDS}" "${runtime}")
endfunction()

# The name of the files, and of the CMake target, behind phirt::<name>.
function(phirt_file_name result name)
  string(REPLACE phirt_phirt phirt file phirt_${name})
  set(${result} ${file} PARENT_SCOPE)
endfunction()

# The prefix is found from the file's own place, so that the installation can be moved.
function(phirt_install_pkg_config file description needs private_libraries)
  set(destination "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
  set(prefix "${CMAKE_INSTALL_PREFIX}")
  cmake_path(RELATIVE_PATH prefix BASE_DIRECTORY "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig")
  foreach(place CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR PHIRT_INSTALL_MODULEDIR)
    cmake_path(APPEND ${place}_in_prefix "\${prefix}" "${${place}}")
  endforeach()
  if(needs)
    phirt_file_name(requires ${needs})
  endif()
  list(TRANSFORM private_libraries PREPEND -l REGEX "^[^-/]")
  list(JOIN private_libraries " " private_libraries)
  string(REPLACE _ - package ${file})
  string(REPLACE _ - requires "${requires}")
  configure_file("${PROJECT_SOURCE_DIR}/cmake/phirt.pc.in" ${package}.pc @ONLY)
  install(FILES "${CMAKE_CURRENT_BINARY_DIR}/${package}.pc" DESTINATION "${destination}")
endfunction()

# phirt_add_objects(<target> <source>...)
#
# Compiles a binding once for both kinds of library. Its Fortran modules go to a folder of its own.
function(phirt_add_objects target)
  add_library(${target} OBJECT ${ARGN})
  set_target_properties(${target} PROPERTIES
    POSITION_INDEPENDENT_CODE ON
    Fortran_MODULE_DIRECTORY "${PROJECT_BINARY_DIR}/modules/${target}")
  # Without this gfortran makes large local arrays static, which threads would then share.
  target_compile_options(${target} PRIVATE $<$<COMPILE_LANG_AND_ID:Fortran,GNU>:-frecursive>)
endfunction()

# Lets the users of phirt::<name> use the modules of <objects>.
function(phirt_publish_modules name objects)
  get_target_property(modules ${objects} Fortran_MODULE_DIRECTORY)
  file(MAKE_DIRECTORY "${modules}")
  foreach(target phirt_${name} phirt_${name}_static)
    target_include_directories(${target} INTERFACE
      "$<BUILD_INTERFACE:${modules}>" "$<INSTALL_INTERFACE:${PHIRT_INSTALL_MODULEDIR}>")
  endforeach()
  install(DIRECTORY "${modules}/" DESTINATION "${PHIRT_INSTALL_MODULEDIR}"
    FILES_MATCHING PATTERN "*.mod")
endfunction()
