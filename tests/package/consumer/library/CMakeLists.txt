# A library that looks for phirt again, names the core before two layers, and is itself exported.
find_package(phirt REQUIRED COMPONENTS fortran expokit)
add_library(model SHARED model.f90)
target_link_libraries(model PUBLIC
  phirt::phirt${SUFFIX} phirt::fortran${SUFFIX} phirt::expokit${SUFFIX})
target_link_options(model PRIVATE -Wl,--no-undefined)
install(TARGETS model EXPORT model)
install(EXPORT model DESTINATION lib/cmake/model)
