# It needs the library's own factors.
if(PHIRT_FAER OR NOT DEFINED PHIRT_FAER)
  phirt_add_test(example_fortran_elements SOURCES elements.f90 LIBRARIES phirt::fortran)
endif()
phirt_add_test(example_fortran_first SOURCES first.f90 LIBRARIES phirt::fortran)
phirt_add_test(example_fortran_heat SOURCES heat_problem.f90 heat.f90 LIBRARIES phirt::fortran NO_VALGRIND)
phirt_add_test(example_fortran_rosenbrock SOURCES rosenbrock.f90 LIBRARIES phirt::fortran)
phirt_add_test(example_fortran_schroedinger SOURCES schroedinger.f90 LIBRARIES phirt::fortran)
phirt_add_test(example_fortran_steps SOURCES steps.f90 LIBRARIES phirt::fortran)
