# The source is that of tests/mpi.
phirt_add_test(mpi_fortran SOURCES fortran.F90 LIBRARIES phirt::mpi RANKS 2)
target_compile_definitions(mpi_fortran PRIVATE MPI_MODULE=mpi_f08)
