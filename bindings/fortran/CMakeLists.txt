file(GLOB sources CONFIGURE_DEPENDS *.[fF]90)
phirt_add_objects(phirt_fortran_objects ${sources})
phirt_add_library(fortran DESCRIPTION "The Fortran module of phirt" FORTRAN NEEDS phirt
  OBJECTS $<TARGET_OBJECTS:phirt_fortran_objects> EXPORTS "*phirt*")
phirt_publish_modules(fortran phirt_fortran_objects)
