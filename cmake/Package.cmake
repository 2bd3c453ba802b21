# What find_package(phirt) reads, and the binary package that CPack makes.

include(CMakePackageConfigHelpers)

set(destination "${CMAKE_INSTALL_LIBDIR}/cmake/phirt")
install(EXPORT phirt-targets NAMESPACE phirt:: DESTINATION "${destination}")
configure_file(cmake/phirt-config.cmake.in phirt-config.cmake @ONLY)
write_basic_package_version_file(phirt-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES
  "${PROJECT_BINARY_DIR}/phirt-config.cmake" "${PROJECT_BINARY_DIR}/phirt-config-version.cmake"
  cmake/phirt-hosts.cmake DESTINATION "${destination}")
install(FILES LICENSE-APACHE LICENSE-MIT DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/phirt")

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_VENDOR "the phirt developers")
  set(CPACK_SYSTEM_NAME "${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR}")
  set(CPACK_SOURCE_GENERATOR TGZ)
  set(CPACK_SOURCE_IGNORE_FILES "^${PROJECT_SOURCE_DIR}/(\\.git|build[^/]*|target)(/|$)")
  set(CPACK_VERBATIM_VARIABLES ON)
  include(CPack)
endif()
