phirt_add_test(c_no_complex SOURCES no_complex.c LIBRARIES phirt::phirt NO_VALGRIND)
target_compile_definitions(c_no_complex PRIVATE $<$<NOT:$<C_COMPILER_ID:MSVC>>:__STDC_NO_COMPLEX__>)
find_program(PHIRT_TCC tcc)
if(PHIRT_TCC)
  phirt_register_elf_test(c_no_complex_tcc "${PHIRT_TCC}" -Wall -Werror
    "-I${PROJECT_SOURCE_DIR}/include" $<TARGET_FILE:phirt::phirt> -lm
    -run "${CMAKE_CURRENT_SOURCE_DIR}/no_complex.c")
endif()

# The rest need C's complex numbers and POSIX threads.
if(phirt_platform STREQUAL msvc)
  return()
endif()
find_package(Threads REQUIRED)

# What the tests share: for the d functions, and for their z twins.
foreach(kind real complex)
  add_library(c_support_${kind} STATIC check.c ring.c rod.c host.c driven.c)
  target_link_libraries(c_support_${kind} PUBLIC phirt::phirt Threads::Threads)
endforeach()
target_compile_definitions(c_support_complex PUBLIC TEST_COMPLEX)

phirt_add_test(c_bounds SOURCES bounds.c LIBRARIES c_support_real)

foreach(name solves bad_input faults control stored threads memory)
  set(options)
  if(name STREQUAL "memory")
    # Under a memory cap, OpenBLAS asks for its own buffer again and again, for ever.
    if(NOT CMAKE_SYSTEM_NAME STREQUAL "Linux" OR PHIRT_OPENBLAS)
      continue()
    endif()
    set(options NO_VALGRIND)
  endif()
  foreach(kind real complex)
    phirt_add_test(c_${name}_${kind} SOURCES ${name}.c LIBRARIES c_support_${kind} ${options})
  endforeach()
endforeach()

foreach(name weights mass shifted factors checks)
  phirt_add_test(c_${name}_real SOURCES ${name}.c LIBRARIES c_support_real)
  phirt_add_test(c_${name}_complex SOURCES ${name}.c LIBRARIES c_support_complex NO_VALGRIND)
endforeach()
if(NOT PHIRT_FAER)
  target_compile_definitions(c_factors_real PRIVATE NO_FACTORS)
  target_compile_definitions(c_factors_complex PRIVATE NO_FACTORS)
endif()

foreach(kind real complex)
  foreach(name vectors vector_input vector_faults vector_costs evolve evolve_input evolve_threads)
    set(options NO_VALGRIND)
    if(kind STREQUAL "real" AND name MATCHES "input|faults")
      set(options)
    endif()
    phirt_add_test(c_${name}_${kind} SOURCES ${name}.c LIBRARIES c_support_${kind} ${options})
  endforeach()
endforeach()

phirt_add_test(c_version SOURCES version.c LIBRARIES c_support_real ARGS ${PROJECT_VERSION}
  NO_VALGRIND)

# Valgrind has neither traps nor flags, and would count what the child of a fork must leave behind.
phirt_add_test(c_environment SOURCES environment.c LIBRARIES c_support_real NO_VALGRIND)
target_compile_options(c_environment PRIVATE -frounding-math)
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  phirt_add_test(c_process SOURCES process.c LIBRARIES c_support_real NO_VALGRIND)
  # It counts threads in /proc, and OpenBLAS would start its own again after a fork.
  set_tests_properties(c_process PROPERTIES ENVIRONMENT OPENBLAS_NUM_THREADS=1)
endif()
if(UNIX)
  phirt_add_test(c_cancel SOURCES cancel.c LIBRARIES c_support_real NO_VALGRIND)
endif()

phirt_add_test(c_report_size SOURCES report_size.c LIBRARIES c_support_real)
foreach(release ab15e93 fc4d038)
  phirt_register_elf_test(c_released_programs_${release} "${PROJECT_SOURCE_DIR}/tests/abi/released-c"
    ${release} "${CMAKE_C_COMPILER}" "${CMAKE_CXX_COMPILER}" "${PROJECT_BINARY_DIR}/lib")
endforeach()
