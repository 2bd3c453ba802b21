foreach(name agreement failures)
  phirt_add_test(mpi_${name} SOURCES ${name}.c ring.c LIBRARIES phirt::mpi
    RANKS 1 2 SWEEP_RANKS 3 4)
endforeach()
if(PHIRT_VALGRIND)
  # Valgrind hides AVX-512 from its rank, which then rounds differently from the other.
  set(program $<TARGET_FILE:mpi_agreement>)
  phirt_register_mpi_test(mpi_agreement.one_rank_in_valgrind 2
    1 ${program} : -n 1 "${PHIRT_VALGRIND_PROGRAM}" --quiet --tool=none ${program})
endif()
phirt_add_test(mpi_traps SOURCES traps.c LIBRARIES phirt::mpi c_support_real RANKS 2)
phirt_add_test(mpi_communicators SOURCES communicators.c ring.c LIBRARIES phirt::mpi_static RANKS 1 3)

foreach(kind real complex)
  foreach(name mass evolve)
    phirt_add_test(mpi_${name}_${kind} SOURCES ${name}.c slices.c
      LIBRARIES phirt::mpi c_support_${kind} RANKS 1 2 SWEEP_RANKS 4)
  endforeach()
endforeach()

if(PHIRT_FORTRAN)
  foreach(module mpi mpi_f08)
    phirt_add_test(mpi_use_${module} SOURCES fortran.F90 LIBRARIES phirt::mpi RANKS 1 3)
    target_compile_definitions(mpi_use_${module} PRIVATE MPI_MODULE=${module})
  endforeach()
endif()
