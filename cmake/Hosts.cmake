# The adapters for PETSc and SUNDIALS. Their headers are installed whether or not the hosts are here.

include("${CMAKE_CURRENT_LIST_DIR}/phirt-hosts.cmake")

foreach(host PETSc SUNDIALS)
  string(TOLOWER ${host} name)
  string(TOUPPER PHIRT_${host} option)
  if(NOT DEFINED ${option} OR ${option})
    cmake_language(CALL phirt_find_${name} GLOBAL)
  endif()
  set(found OFF)
  if(TARGET phirt::${name})
    set(found ON)
  endif()
  option(${option} "Give this build phirt::${name}, and test it" ${found})
  if(${option} AND NOT found)
    message(FATAL_ERROR "${option} is on, but ${phirt_${name}_fault}. See docs/building.md.")
  endif()
  install(FILES include/phirt_${name}.h TYPE INCLUDE)
  install(DIRECTORY include/phirt_${name} TYPE INCLUDE)
endforeach()

message(STATUS "phirt: PETSc ${PHIRT_PETSC}, SUNDIALS ${PHIRT_SUNDIALS}")
