# A user's project. tests/package/run copies it, with the examples, out of the checkout.
#
#   LANGUAGES   the languages to enable
#   FOLDERS     the folders of examples to build
#   COMPONENTS  the components to ask find_package for
#   SUFFIX      _static to link the archives
#   REPOSITORY  where FetchContent finds phirt; without it, find_package is used
cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES ${LANGUAGES})

if(REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(phirt GIT_REPOSITORY "${REPOSITORY}" GIT_TAG main)
  FetchContent_MakeAvailable(phirt)
else()
  find_package(phirt 0.1 REQUIRED COMPONENTS ${COMPONENTS})
endif()

function(phirt_add_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "NO_VALGRIND" "" "SOURCES;LIBRARIES;ARGS;RANKS;SWEEP_RANKS")
  list(TRANSFORM arg_LIBRARIES APPEND "${SUFFIX}" REGEX "^phirt::")
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES} m)
  set_target_properties(${name} PROPERTIES Fortran_MODULE_DIRECTORY ${name}_modules)
  set(launcher ${CMAKE_CROSSCOMPILING_EMULATOR})
  if(arg_RANKS)
    set(launcher "${PROJECT_SOURCE_DIR}/mpirun-local" 2)
  endif()
  add_test(NAME ${name} COMMAND ${launcher} $<TARGET_FILE:${name}> ${arg_ARGS})
endfunction()

enable_testing()
foreach(folder IN LISTS FOLDERS)
  add_subdirectory(${folder})
endforeach()
