phirt_add_header_tests(sundials sundials/sundials_config.h
  SUNDIALS_DOUBLE_PRECISION SUNDIALS_SINGLE_PRECISION)

# The serial program has neither MPI's header nor its library.
set(sources main.c support.c operations.c solves.c layouts.c evolutions.c ../hosts/circle.c)
phirt_add_test(sundials_serial SOURCES ${sources}
  LIBRARIES phirt::sundials SUNDIALS::nvecserial SUNDIALS::nvecmanyvector c_support_real)
if(PHIRT_MPI AND TARGET SUNDIALS::nvecparallel)
  phirt_add_test(sundials_parallel SOURCES ${sources}
    LIBRARIES phirt::sundials SUNDIALS::nvecparallel SUNDIALS::nvecmpimanyvector MPI::MPI_C
      c_support_real
    RANKS 1 2 SWEEP_RANKS 4)
  target_compile_definitions(sundials_parallel PRIVATE TEST_MPI)
endif()
