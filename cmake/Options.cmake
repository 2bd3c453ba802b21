# The options, and the compilers and libraries that they call for. An optional part is on by
# default when its tools are found. Turning it on without them is an error.

include(CheckLanguage)
include(cmake/phirt-layers.cmake)

option(PHIRT_FAER "Factor stored matrices with faer, for shift-and-invert" ON)
option(PHIRT_OPENBLAS "Send the inner products with the Krylov basis to the system's OpenBLAS" OFF)
option(PHIRT_EXPOKIT_ILP64 "Also build phirt_expokit64, for programs with 8-byte integers" OFF)
option(PHIRT_PORTABLE "Compile only the Fortran that suits every compiler, as a release does" OFF)
option(PHIRT_TESTS "Build the tests and examples" ${PROJECT_IS_TOP_LEVEL})
option(PHIRT_VALGRIND "Also run the tests under valgrind" OFF)
option(PHIRT_WERROR "Turn on the compilers' warnings, as errors" OFF)
set(PHIRT_CARGO_TARGET "$ENV{CARGO_BUILD_TARGET}" CACHE STRING
  "Rust's name for the platform, if not that of the C compiler")
set(PHIRT_CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")
set(PHIRT_CORE_ARCHIVE "" CACHE FILEPATH "An archive that cargo has built, in place of running cargo")
set(PHIRT_INSTALL_MODULEDIR "${CMAKE_INSTALL_INCLUDEDIR}" CACHE STRING
  "Where compiled Fortran modules are installed, relative to the prefix")

if(NOT DEFINED PHIRT_FORTRAN)
  check_language(Fortran)
  string(COMPARE NOTEQUAL "${CMAKE_Fortran_COMPILER}" NOTFOUND has_fortran)
endif()
option(PHIRT_FORTRAN "Build the Fortran module and the EXPOKIT library" ${has_fortran})

set(phirt_languages C)
if(PHIRT_FORTRAN)
  enable_language(Fortran)
  list(APPEND phirt_languages Fortran)
  phirt_ilp64_flag(phirt_ilp64_flag)
  # Older versions of CMake do not know flang's options for linking and optimising.
  if(CMAKE_Fortran_COMPILER_ID STREQUAL LLVMFlang AND NOT CMAKE_Fortran_LINKER_WRAPPER_FLAG)
    set(CMAKE_Fortran_LINKER_WRAPPER_FLAG -Wl,)
    set(CMAKE_Fortran_LINKER_WRAPPER_FLAG_SEP ,)
    string(PREPEND CMAKE_Fortran_FLAGS_RELEASE "-O2 ")
  endif()
elseif(PHIRT_EXPOKIT_ILP64)
  message(FATAL_ERROR "PHIRT_EXPOKIT_ILP64 needs PHIRT_FORTRAN, and so a Fortran compiler")
endif()

if(NOT DEFINED PHIRT_MPI)
  find_package(MPI QUIET COMPONENTS ${phirt_languages})
  if(PHIRT_FORTRAN AND NOT MPI_Fortran_HAVE_F08_MODULE)
    set(MPI_FOUND OFF)
  endif()
endif()
option(PHIRT_MPI "Build the MPI library" ${MPI_FOUND})
if(PHIRT_MPI)
  find_package(MPI REQUIRED COMPONENTS ${phirt_languages})
endif()

if(PHIRT_PORTABLE AND (PHIRT_MPI OR PHIRT_TESTS))
  message(FATAL_ERROR "PHIRT_PORTABLE needs PHIRT_MPI and PHIRT_TESTS to be off")
endif()

if(PHIRT_WERROR AND MSVC)
  add_compile_options("$<$<COMPILE_LANGUAGE:C,CXX>:/W3;/WX>")
elseif(PHIRT_WERROR)
  add_compile_options(
    "$<$<COMPILE_LANGUAGE:C,CXX>:-Wall;-Wextra;-Wpedantic>"
    # Exact comparisons of reals are meant: the tests check that values are untouched.
    "$<$<COMPILE_LANG_AND_ID:Fortran,GNU>:-Wall;-Wextra;-Wno-compare-reals;-Wtrampolines>"
    -Werror)
endif()

message(STATUS "phirt: Fortran ${PHIRT_FORTRAN}, MPI ${PHIRT_MPI}, faer ${PHIRT_FAER}, "
  "OpenBLAS ${PHIRT_OPENBLAS}")
