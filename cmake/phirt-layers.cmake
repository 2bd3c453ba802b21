# The layers over the core, built from their installed sources by a caller of find_package(phirt)
# whom the installed libraries do not suit. phirt's own build shares the first two functions.

# phirt_fortran_format(<result>): the same text for compilers that can use each other's modules and
# objects, and nothing without a compiler.
function(phirt_fortran_format result)
  string(REGEX MATCH "^[0-9]+" major "${CMAKE_Fortran_COMPILER_VERSION}")
  set(format "${CMAKE_Fortran_COMPILER_ID}${major}")
  if(format MATCHES "^GNU([89]|1[0-4])$")
    set(format GNU8)
  endif()
  set(${result} "${format}" PARENT_SCOPE)
endfunction()

# phirt_ilp64_flag(<result>): the Fortran compiler's flag for 8-byte default integers.
function(phirt_ilp64_flag result)
  if(CMAKE_Fortran_COMPILER_ID MATCHES ^Intel AND WIN32)
    set(${result} /integer-size:64 PARENT_SCOPE)
  elseif(CMAKE_Fortran_COMPILER_ID MATCHES "^Intel|NVHPC")
    set(${result} -i8 PARENT_SCOPE)
  else()
    set(${result} -fdefault-integer-8 PARENT_SCOPE)
  endif()
endfunction()

# phirt_add_layer(<name> SOURCES <file>... NEEDS <name> [LIBRARIES <target>...] [OPTIONS <flag>...]
#                 [NO_MODULES])
#
# Makes phirt::<name> and phirt::<name>_static, unless they exist. The layer is built only if it is
# used, and as an archive, so that the caller has no further library to install. The two targets
# are imported, as the installed ones are, so that the caller can export targets that use them.
function(phirt_add_layer name)
  if(TARGET phirt::${name})
    return()
  endif()
  cmake_parse_arguments(PARSE_ARGV 1 arg NO_MODULES NEEDS "SOURCES;LIBRARIES;OPTIONS")
  set(layer phirt_${name}_layer)
  set(modules "${CMAKE_BINARY_DIR}/phirt-layers/${name}")
  if(NOT TARGET ${layer}_objects)
    file(MAKE_DIRECTORY "${modules}")
    add_library(${layer}_objects OBJECT EXCLUDE_FROM_ALL ${arg_SOURCES})
    # These replace the directory's options, which are meant for the caller's own code.
    set_target_properties(${layer}_objects PROPERTIES
      COMPILE_OPTIONS "$<$<COMPILE_LANG_AND_ID:Fortran,GNU>:-frecursive>;${arg_OPTIONS}"
      INCLUDE_DIRECTORIES ""
      LINK_LIBRARIES "phirt::${arg_NEEDS};${arg_LIBRARIES}"
      POSITION_INDEPENDENT_CODE ON
      Fortran_FORMAT FREE
      Fortran_MODULE_DIRECTORY "${modules}")
    foreach(suffix "" _static)
      add_library(${layer}${suffix} STATIC EXCLUDE_FROM_ALL $<TARGET_OBJECTS:${layer}_objects>)
      set_target_properties(${layer}${suffix} PROPERTIES
        ARCHIVE_OUTPUT_DIRECTORY "${modules}"
        LINK_LIBRARIES ""
        INTERFACE_LINK_LIBRARIES "phirt::${arg_NEEDS}${suffix};${arg_LIBRARIES}")
    endforeach()
  endif()
  foreach(suffix "" _static)
    add_library(phirt::${name}${suffix} INTERFACE IMPORTED)
    target_link_libraries(phirt::${name}${suffix} INTERFACE ${layer}${suffix})
    if(NOT arg_NO_MODULES)
      target_include_directories(phirt::${name}${suffix} INTERFACE "${modules}")
    endif()
  endforeach()
endfunction()

# phirt_add_fortran_layers(<folder of the sources>)
function(phirt_add_fortran_layers sources)
  # The installed modules may lie beside the C headers, where this compiler must not find them.
  if(NOT TARGET phirt::fortran)
    get_target_property(headers phirt::phirt INTERFACE_INCLUDE_DIRECTORIES)
    set_property(TARGET phirt::phirt phirt::phirt_static PROPERTY INTERFACE_INCLUDE_DIRECTORIES
      "$<$<NOT:$<COMPILE_LANGUAGE:Fortran>>:${headers}>")
  endif()
  phirt_ilp64_flag(ilp64)
  file(GLOB files "${sources}/fortran/*.[fF]90")
  list(FILTER files EXCLUDE REGEX "/phirt_mpi_mod.f90$")
  phirt_add_layer(fortran SOURCES ${files} NEEDS phirt)
  set(files "${sources}/expokit/expokit.F90" "${sources}/fortran/phirt_legacy.F90")
  phirt_add_layer(expokit SOURCES ${files} NEEDS phirt NO_MODULES)
  phirt_add_layer(expokit64 SOURCES ${files} NEEDS phirt NO_MODULES OPTIONS ${ilp64})
endfunction()

# phirt_add_mpi_layer(<folder of the sources>), once MPI has been found for C.
function(phirt_add_mpi_layer sources)
  set(files "${sources}/mpi/phirt_mpi.c")
  set(needs phirt)
  if(TARGET phirt::fortran AND MPI_Fortran_HAVE_F08_MODULE)
    list(APPEND files "${sources}/fortran/phirt_mpi_mod.f90")
    set(needs fortran)
  endif()
  phirt_add_layer(mpi SOURCES ${files} NEEDS ${needs} LIBRARIES MPI::MPI_C
    $<TARGET_NAME_IF_EXISTS:MPI::MPI_CXX> $<TARGET_NAME_IF_EXISTS:MPI::MPI_Fortran>)
endfunction()
