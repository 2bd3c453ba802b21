phirt_add_test(example_petsc_heat SOURCES heat.c LIBRARIES phirt::petsc RANKS 1 4)
