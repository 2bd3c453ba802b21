phirt_add_test(example_mpi_heat SOURCES heat.c LIBRARIES phirt::mpi RANKS 1 2 SWEEP_RANKS 3 4)
