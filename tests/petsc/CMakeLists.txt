phirt_add_header_tests(petsc petscconf.h PETSC_USE_REAL_DOUBLE PETSC_USE_REAL_SINGLE)

# One program, because starting MPI takes longer than the tests.
phirt_add_test(petsc_adapter
  SOURCES main.c support.c operations.c solves.c pencils.c handles.c layouts.c structures.c
    evolutions.c ../hosts/circle.c
  LIBRARIES phirt::petsc c_support_real RANKS 1 2 SWEEP_RANKS 4)

add_custom_target(petsc_tests)
add_dependencies(petsc_tests petsc_header petsc_adapter example_petsc_heat)
