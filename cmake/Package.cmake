# What find_package(phirt) reads, the sources of the layers, and the binary package that CPack makes.

include(CMakePackageConfigHelpers)

set(destination "${CMAKE_INSTALL_LIBDIR}/cmake/phirt")
set(sources "${CMAKE_INSTALL_DATADIR}/phirt")
install(FILES bindings/phirt.F90 bindings/phirt_expokit.F90 DESTINATION "${sources}")
install(DIRECTORY bindings/fortran bindings/expokit DESTINATION "${sources}"
  FILES_MATCHING REGEX "\\.([fF]90|inc)$")
install(FILES bindings/mpi/phirt_mpi_mod.f90 DESTINATION "${sources}/fortran")
install(FILES bindings/mpi/phirt_mpi.c DESTINATION "${sources}/mpi")

set(compiled_layers "")
foreach(layer fortran expokit expokit64 mpi)
  if(TARGET phirt::${layer})
    list(APPEND compiled_layers ${layer})
  endif()
endforeach()
set(compiled_format "")
if(TARGET phirt::fortran)
  phirt_fortran_format(compiled_format)
endif()
configure_package_config_file(cmake/phirt-config.cmake.in phirt-config.cmake
  INSTALL_DESTINATION "${destination}" PATH_VARS sources
  NO_SET_AND_CHECK_MACRO NO_CHECK_REQUIRED_COMPONENTS_MACRO)
write_basic_package_version_file(phirt-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES
  "${PROJECT_BINARY_DIR}/phirt-config.cmake" "${PROJECT_BINARY_DIR}/phirt-config-version.cmake"
  cmake/phirt-hosts.cmake cmake/phirt-layers.cmake DESTINATION "${destination}")
install(FILES LICENSE-APACHE LICENSE-MIT DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/phirt")

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  if(WIN32)
    set(CPACK_GENERATOR ZIP)
  endif()
  set(CPACK_PACKAGE_VENDOR "the phirt developers")
  set(CPACK_SYSTEM_NAME "${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR}")
  set(CPACK_SOURCE_GENERATOR TGZ)
  set(CPACK_SOURCE_IGNORE_FILES "^${PROJECT_SOURCE_DIR}/(\\.git|build[^/]*|dist|target)(/|$)")
  set(CPACK_VERBATIM_VARIABLES ON)
  include(CPack)
endif()
