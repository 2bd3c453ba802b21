# The module that these routines use is compiled again, with the same integer size, and hidden.
function(phirt_add_expokit name description)
  phirt_add_objects(phirt_${name}_objects expokit.F90 ../fortran/phirt_legacy.F90)
  target_compile_options(phirt_${name}_objects PRIVATE ${ARGN})
  set(kind FORTRAN)
  if(PHIRT_PORTABLE)
    # The objects then call no Fortran run-time library, and are linked as C.
    target_compile_definitions(phirt_${name}_objects PRIVATE PHIRT_PORTABLE)
    set(kind "")
  endif()
  phirt_add_library(${name} DESCRIPTION "${description}" ${kind} SELF_CONTAINED NEEDS phirt
    OBJECTS $<TARGET_OBJECTS:phirt_${name}_objects>
    EXPORTS "[dz]?phiv*" "[dz]?expv*" "[dz]?padm*" "[dz]?chbv*" "phirt_expokit_*")
endfunction()

phirt_add_expokit(expokit "EXPOKIT's routines on phirt")
if(PHIRT_EXPOKIT_ILP64)
  phirt_add_expokit(expokit64 "EXPOKIT's routines on phirt, with 8-byte integers"
    ${phirt_ilp64_flag})
endif()
