# The tests and examples in C, C++ and Fortran.

enable_language(CXX)
set(CMAKE_C_STANDARD 11)
set(CMAKE_CXX_STANDARD 17)
if(NOT phirt_platform STREQUAL msvc)
  set(phirt_libm m)
endif()
find_package(OpenMP QUIET)
if(PHIRT_VALGRIND)
  find_program(PHIRT_VALGRIND_PROGRAM valgrind REQUIRED)
endif()

# phirt_add_test(<name> SOURCES <file>... LIBRARIES <target>... [ARGS <argument>...]
#                [RANKS <count>... [SWEEP_RANKS <count>...]] [NO_VALGRIND] [OPENMP] [ILP64])
#
# Builds the program bin/<name>, which passes if it returns 0. Names are shared by all folders.
#
#   RANKS        runs it under mpiexec, once for each count
#   SWEEP_RANKS  further counts, with the label `sweep`: scripts/test runs them only with whole sweeps
#   NO_VALGRIND  it is too slow for valgrind
#   OPENMP       it needs OpenMP, and is left out if the compiler has none
#   ILP64        also builds <name>_ilp64, with 8-byte default integers and the macro PHIRT_ILP64,
#                against phirt::expokit64
function(phirt_add_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "NO_VALGRIND;OPENMP;ILP64" ""
    "SOURCES;LIBRARIES;ARGS;RANKS;SWEEP_RANKS")
  if(arg_OPENMP)
    set(language C)
    if(arg_SOURCES MATCHES "\\.[fF](90)?(;|$)")
      set(language Fortran)
    endif()
    if(NOT OpenMP_${language}_FOUND)
      message(STATUS "phirt: no OpenMP for ${language}, so the test ${name} is left out")
      return()
    endif()
    list(APPEND arg_LIBRARIES OpenMP::OpenMP_${language})
  endif()

  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES} ${phirt_libm})
  target_compile_options(${name} PRIVATE $<$<COMPILE_LANGUAGE:C,CXX>:-UNDEBUG>)
  set_target_properties(${name} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin"
    Fortran_MODULE_DIRECTORY "${PROJECT_BINARY_DIR}/modules/${name}")

  set(command ${CMAKE_CROSSCOMPILING_EMULATOR} $<TARGET_FILE:${name}> ${arg_ARGS})
  if(arg_RANKS)
    foreach(ranks IN LISTS arg_RANKS arg_SWEEP_RANKS)
      phirt_register_mpi_test(${name}.${ranks} ${ranks} ${ranks} ${command})
    endforeach()
    foreach(ranks IN LISTS arg_SWEEP_RANKS)
      set_property(TEST ${name}.${ranks} APPEND PROPERTY LABELS sweep)
    endforeach()
  else()
    phirt_register_test(${name} native ${command})
    if(PHIRT_VALGRIND AND NOT arg_NO_VALGRIND)
      # Threads that outlive main, as OpenMP's do, leave blocks that are only "possibly" lost.
      phirt_register_test(${name}.valgrind valgrind "${PHIRT_VALGRIND_PROGRAM}" --quiet
        --error-exitcode=99 --leak-check=full --show-leak-kinds=definite,indirect
        --errors-for-leak-kinds=definite,indirect ${command})
    endif()
  endif()

  if(arg_ILP64 AND PHIRT_EXPOKIT_ILP64)
    list(REMOVE_ITEM ARGN ILP64)
    list(TRANSFORM ARGN REPLACE "^phirt::expokit" phirt::expokit64)
    phirt_add_test(${name}_ilp64 ${ARGN})
    target_compile_definitions(${name}_ilp64 PRIVATE PHIRT_ILP64)
    target_compile_options(${name}_ilp64 PRIVATE $<$<COMPILE_LANGUAGE:Fortran>:${phirt_ilp64_flag}>)
  endif()
endfunction()

function(phirt_register_test name label)
  add_test(NAME ${name} COMMAND ${ARGN})
  # The limit only ends a test that hangs; the slowest takes a small part of it.
  set_tests_properties(${name} PROPERTIES LABELS ${label} TIMEOUT 600)
endfunction()

# phirt_register_elf_test(<name> <script> <argument>...), for a script that links programs itself,
# and tests what ELF's linker and loader make of them. With the status 77 it is skipped.
function(phirt_register_elf_test name)
  if(phirt_platform STREQUAL elf AND NOT CMAKE_CROSSCOMPILING)
    phirt_register_test(${name} native ${ARGN})
    set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77)
  endif()
endfunction()

# phirt_register_mpi_test(<name> <ranks in all> <argument of mpirun-local>...)
function(phirt_register_mpi_test name ranks)
  phirt_register_test(${name} mpi "${PROJECT_SOURCE_DIR}/scripts/mpirun-local" ${ARGN})
  set_tests_properties(${name} PROPERTIES
    PROCESSORS ${ranks} ENVIRONMENT "MPIEXEC=${MPIEXEC_EXECUTABLE}")
endfunction()

# phirt_add_header_tests(<host> <its configuration header> <macro for double> <macro for single>)
#
# The host's adapter compiles alone as C99 and as C++, and refuses a host in single precision.
function(phirt_add_header_tests host configuration double single)
  foreach(extension c cpp)
    file(CONFIGURE OUTPUT header.${extension} CONTENT "#include <phirt_${host}.h>\n")
  endforeach()
  add_library(${host}_header OBJECT header.c header.cpp)
  target_link_libraries(${host}_header PRIVATE phirt::${host})
  set_target_properties(${host}_header PROPERTIES C_STANDARD 99)

  file(CONFIGURE OUTPUT single.c CONTENT
    "#include <${configuration}>\n#undef ${double}\n#define ${single} 1\n#include <phirt_${host}.h>\n")
  set(folders $<TARGET_PROPERTY:${host}_header,INCLUDE_DIRECTORIES>)
  phirt_register_test(${host}_single_precision native "${CMAKE_C_COMPILER}" -fsyntax-only
    "-I$<JOIN:${folders},$<SEMICOLON>-I>" single.c COMMAND_EXPAND_LISTS)
  set_tests_properties(${host}_single_precision PROPERTIES
    PASS_REGULAR_EXPRESSION "error.*phirt needs a [A-Za-z]+ in double precision")
endfunction()

set(folders tests/c tests/cpp examples/c examples/cpp)
if(PHIRT_FORTRAN)
  list(APPEND folders examples/fortran)
endif()
# These need gfortran's or flang's options and names, and POSIX.
if(PHIRT_FORTRAN AND NOT phirt_platform STREQUAL msvc)
  list(APPEND folders tests/fortran tests/expokit tests/docs)
endif()
if(PHIRT_MPI)
  list(APPEND folders tests/mpi examples/mpi)
endif()
if(PHIRT_PETSC AND PHIRT_MPI)
  list(APPEND folders tests/petsc examples/petsc)
endif()
if(PHIRT_SUNDIALS)
  list(APPEND folders tests/sundials)
endif()
foreach(folder IN LISTS folders)
  add_subdirectory(${folder})
endforeach()
