foreach(name solver control stored generic traps)
  phirt_add_test(fortran_${name} SOURCES ${name}.f90 support.f90 LIBRARIES phirt::fortran)
endforeach()
phirt_add_test(fortran_checks SOURCES checks.f90 fields.f90 support.f90 LIBRARIES phirt::fortran)
phirt_add_test(fortran_reentrant SOURCES reentrant.f90 support.f90 LIBRARIES phirt::fortran OPENMP)
phirt_add_test(fortran_external SOURCES external.f LIBRARIES phirt::fortran)

# What a compiler does with an argument depends on how it optimises the caller.
foreach(level O0 O2)
  foreach(name arguments copies in_place mass)
    phirt_add_test(fortran_${name}_${level} SOURCES ${name}.f90 support.f90 LIBRARIES phirt::fortran)
    target_compile_options(fortran_${name}_${level} PRIVATE -${level})
  endforeach()
  phirt_add_test(fortran_vectors_${level} SOURCES vectors.f90 fields.f90 support.f90
    LIBRARIES phirt::fortran)
  target_compile_options(fortran_vectors_${level} PRIVATE -${level})
  phirt_add_test(fortran_shifted_${level} SOURCES shifted.F90 support.f90 LIBRARIES phirt::fortran)
  target_compile_options(fortran_shifted_${level} PRIVATE -${level})
  if(NOT PHIRT_FAER)
    target_compile_definitions(fortran_shifted_${level} PRIVATE NO_FACTORS)
  endif()
endforeach()
set(evolve evolve.f90 driven.f90 fields.f90 support.f90)
phirt_add_test(fortran_evolve_O0 SOURCES ${evolve} LIBRARIES phirt::fortran NO_VALGRIND)
phirt_add_test(fortran_evolve_O2 SOURCES ${evolve} LIBRARIES phirt::fortran)
target_compile_options(fortran_evolve_O0 PRIVATE -O0)
target_compile_options(fortran_evolve_O2 PRIVATE -O2)
if(CMAKE_Fortran_COMPILER_ID STREQUAL GNU)
  phirt_add_test(fortran_ranks SOURCES ranks.f90 support.f90 LIBRARIES phirt::fortran)
endif()
phirt_add_test(fortran_threaded_copies SOURCES threaded_copies.f90 support.f90
  LIBRARIES phirt::fortran OPENMP)

foreach(release ab15e93 fc4d038)
  phirt_register_elf_test(fortran_released_programs_${release}
    "${PROJECT_SOURCE_DIR}/tests/abi/released" ${release} "${CMAKE_Fortran_COMPILER}"
    "${PROJECT_BINARY_DIR}/lib")
endforeach()
