find_package(Threads REQUIRED)

set(checks checks.f listen.c)
foreach(name accuracy callbacks contract failures hidden inputs markov dense queries)
  phirt_add_test(expokit_${name} SOURCES ${name}.f caller.f problem.f ${checks}
    LIBRARIES phirt::expokit ILP64)
endforeach()
phirt_add_test(expokit_reentrant SOURCES reentrant.f ${checks} LIBRARIES phirt::expokit OPENMP ILP64)
phirt_add_test(expokit_from_c SOURCES from_c.c LIBRARIES phirt::expokit ILP64)
if(UNIX)
  phirt_add_test(expokit_cancel SOURCES cancel.c LIBRARIES phirt::expokit Threads::Threads NO_VALGRIND)
endif()
phirt_add_test(expokit_heat SOURCES heat.f ../../examples/fortran/heat_problem.f90 ${checks}
  LIBRARIES phirt::expokit NO_VALGRIND)

# Writes to <file> the block of the migration guide that has this text in it.
function(phirt_take_recipe file text)
  set(page "${PROJECT_SOURCE_DIR}/docs/migration.md")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${page}")
  file(READ "${page}" guide)
  if(NOT guide MATCHES "```fortran\n([^`]*${text}[^`]*)```")
    message(FATAL_ERROR "${page} has no Fortran block with ${text}")
  endif()
  file(CONFIGURE OUTPUT ${file} CONTENT "@CMAKE_MATCH_1@" @ONLY)
endfunction()

phirt_take_recipe(relay.f "SUBROUTINE MATXY")
phirt_take_recipe(extras.f "MODULE EXTRAS")
phirt_take_recipe(chain.f90 "module chain_model")
phirt_take_recipe(confirm.f "SUBROUTINE CONFIRM")
phirt_add_test(expokit_recipe_order SOURCES recipe_order.f relay.f ${checks}
  LIBRARIES phirt::expokit OPENMP ILP64 NO_VALGRIND)
phirt_add_test(expokit_recipe_extras SOURCES recipe_extras.f extras.f ${checks}
  LIBRARIES phirt::expokit OPENMP ILP64 NO_VALGRIND)
phirt_add_test(expokit_recipe_module SOURCES recipe_module.f90 chain.f90 ${checks}
  LIBRARIES phirt::fortran NO_VALGRIND)

phirt_register_elf_test(expokit_leftover "${CMAKE_CURRENT_SOURCE_DIR}/leftover"
  "${CMAKE_Fortran_COMPILER}" "${PROJECT_BINARY_DIR}/lib" "${CMAKE_CURRENT_BINARY_DIR}/confirm.f"
  ${PROJECT_VERSION} ${PHIRT_OPENBLAS_LIBRARY})
