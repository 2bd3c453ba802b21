# The options and targets are described in docs/building.md.
cmake_minimum_required(VERSION 3.22...3.31)

file(STRINGS Cargo.toml version REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version}")
project(phirt VERSION ${version} LANGUAGES C
  DESCRIPTION "Residual-controlled Krylov solver for the matrix exponential and phi functions")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type of the bindings and tests" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/Options.cmake)
include(cmake/Linking.cmake)
include(cmake/Library.cmake)
include(cmake/Core.cmake)

if(PHIRT_FORTRAN AND NOT PHIRT_PORTABLE)
  add_subdirectory(bindings/fortran)
endif()
if(PHIRT_FORTRAN)
  add_subdirectory(bindings/expokit)
endif()
if(PHIRT_MPI)
  add_subdirectory(bindings/mpi)
endif()
if(SKBUILD)
  add_subdirectory(bindings/python)
endif()
include(cmake/Hosts.cmake)
include(cmake/Fpm.cmake)

if(PHIRT_TESTS)
  enable_testing()
  include(cmake/Tests.cmake)
endif()

include(cmake/Package.cmake)
