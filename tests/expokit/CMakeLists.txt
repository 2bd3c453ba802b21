set(checks checks.f listen.c)
foreach(name accuracy callbacks contract failures hidden inputs markov dense)
  phirt_add_test(expokit_${name} SOURCES ${name}.f caller.f problem.f ${checks}
    LIBRARIES phirt::expokit ILP64)
endforeach()
phirt_add_test(expokit_reentrant SOURCES reentrant.f ${checks} LIBRARIES phirt::expokit OPENMP ILP64)
phirt_add_test(expokit_from_c SOURCES from_c.c LIBRARIES phirt::expokit ILP64)
phirt_add_test(expokit_heat SOURCES heat.f ../../examples/fortran/heat_problem.f90 ${checks}
  LIBRARIES phirt::expokit NO_VALGRIND)
