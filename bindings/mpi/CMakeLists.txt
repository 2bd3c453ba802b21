phirt_add_objects(phirt_mpi_objects phirt_mpi.c)
target_link_libraries(phirt_mpi_objects PRIVATE phirt::phirt MPI::MPI_C)

set(kind NEEDS phirt)
if(PHIRT_FORTRAN)
  target_sources(phirt_mpi_objects PRIVATE phirt_mpi_mod.f90)
  target_link_libraries(phirt_mpi_objects PRIVATE phirt::fortran MPI::MPI_Fortran)
  set(kind NEEDS fortran FORTRAN)
endif()

phirt_add_library(mpi DESCRIPTION "phirt across MPI ranks" ${kind}
  OBJECTS $<TARGET_OBJECTS:phirt_mpi_objects> EXPORTS "*phirt*")
if(PHIRT_FORTRAN)
  phirt_publish_modules(mpi phirt_mpi_objects)
endif()

# A user's project gets MPI for whichever languages it has enabled.
foreach(language C CXX Fortran)
  set(mpi $<TARGET_NAME_IF_EXISTS:MPI::MPI_${language}>)
  if(language IN_LIST phirt_languages)
    list(APPEND mpi $<BUILD_INTERFACE:MPI::MPI_${language}>)
  endif()
  target_link_libraries(phirt_mpi PUBLIC ${mpi})
  target_link_libraries(phirt_mpi_static PUBLIC ${mpi})
endforeach()
