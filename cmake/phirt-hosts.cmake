# phirt::petsc and phirt::sundials. Their adapters are headers, so the hosts are looked for in the
# build that uses them: phirt's own, or that of a caller of find_package(phirt).

# phirt_find_petsc([GLOBAL]) makes phirt::petsc if it finds PETSc, and otherwise says why not in
# phirt_petsc_fault.
function(phirt_find_petsc)
  set(phirt_petsc_fault "pkg-config found no PETSc 3.18 or later; set PETSC_DIR and PETSC_ARCH"
    PARENT_SCOPE)
  find_package(PkgConfig QUIET)
  if(TARGET phirt::petsc OR NOT PKG_CONFIG_FOUND)
    return()
  endif()
  foreach(name PETSC_DIR PETSC_ARCH)
    if(NOT DEFINED ${name})
      set(${name} "$ENV{${name}}")
    endif()
  endforeach()
  # By the file's name, so that a wrong PETSC_DIR does not give the system's PETSc.
  set(package PETSc)
  if(PETSC_DIR)
    set(package "${PETSC_DIR}/${PETSC_ARCH}/lib/pkgconfig/PETSc.pc")
    if(NOT EXISTS "${package}")
      set(package "${PETSC_DIR}/lib/pkgconfig/PETSc.pc")
    endif()
  endif()
  pkg_check_modules(phirt_PETSc QUIET IMPORTED_TARGET ${ARGN} "${package}>=3.18")
  if(NOT phirt_PETSc_FOUND)
    return()
  endif()

  # PETSc's flags leave MPI to the compiler's wrapper, so that is where to look for it.
  pkg_get_variable(wrapper "${package}" ccompiler)
  if(wrapper AND EXISTS "${phirt_PETSc_PREFIX}/bin/${wrapper}")
    set(wrapper "${phirt_PETSc_PREFIX}/bin/${wrapper}")
  endif()
  if(NOT MPI_HOME AND wrapper MATCHES "^(.+)/bin/mpi[^/]*$")
    set(MPI_HOME "${CMAKE_MATCH_1}")
  endif()
  set(libraries PkgConfig::phirt_PETSc)
  phirt_petsc_needs_mpi(needs_mpi)
  if(needs_mpi AND NOT MPI_FOUND)
    find_package(MPI QUIET)
  endif()
  foreach(language C CXX)
    if(needs_mpi AND TARGET MPI::MPI_${language})
      phirt_petsc_accepts_mpi(is_accepted ${language})
      if(NOT is_accepted)
        set(phirt_petsc_fault "PETSc was built on another MPI than ${MPI_${language}_COMPILER}; in a \
new build folder, set MPI_${language}_COMPILER to that of PETSc's ${wrapper}" PARENT_SCOPE)
        return()
      endif()
      list(APPEND libraries MPI::MPI_${language})
    endif()
  endforeach()
  phirt_add_host(petsc "${libraries}" ${ARGN})
endfunction()

# A PETSc that was built without MPI has a stand-in of its own.
function(phirt_petsc_needs_mpi result)
  find_file(phirt_petscconf petscconf.h HINTS ${phirt_PETSc_INCLUDE_DIRS} NO_CACHE)
  set(${result} ON PARENT_SCOPE)
  if(phirt_petscconf)
    file(STRINGS "${phirt_petscconf}" stand_in REGEX "define PETSC_HAVE_MPIUNI ")
    if(stand_in)
      set(${result} OFF PARENT_SCOPE)
    endif()
  endif()
endfunction()

# petscsys.h refuses the mpi.h of another MPI than its own. This names ours by its path, since the
# right one may lie beside PETSc's headers, and hide that the wrong library is linked.
function(phirt_petsc_accepts_mpi result language)
  find_file(phirt_mpi_header mpi.h NO_CACHE NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH
    PATHS ${MPI_${language}_HEADER_DIR} ${CMAKE_${language}_IMPLICIT_INCLUDE_DIRECTORIES})
  if(NOT phirt_mpi_header)
    set(phirt_mpi_header mpi.h)
  endif()
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/phirt_petsc_mpi")
  string(TOLOWER "${language}" extension)
  file(WRITE "${folder}/check.${extension}"
    "#include \"${phirt_mpi_header}\"\n#include <petscsys.h>\n")
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
  try_compile(phirt_is_petscs_mpi "${folder}" "${folder}/check.${extension}"
    LINK_LIBRARIES PkgConfig::phirt_PETSc MPI::MPI_${language})
  set(${result} ${phirt_is_petscs_mpi} PARENT_SCOPE)
  unset(phirt_is_petscs_mpi CACHE)
endfunction()

# phirt_find_sundials([GLOBAL]) makes phirt::sundials if it finds SUNDIALS, or the project has it, and
# otherwise says why not in phirt_sundials_fault.
function(phirt_find_sundials)
  set(phirt_sundials_fault "SUNDIALS 6 or later was not found; set SUNDIALS_DIR" PARENT_SCOPE)
  if(NOT TARGET SUNDIALS::core AND NOT TARGET SUNDIALS::generic)
    find_package(SUNDIALS CONFIG QUIET)
  endif()
  foreach(library SUNDIALS::core SUNDIALS::generic) # in versions 7 and 6
    if(TARGET ${library} AND NOT TARGET phirt::sundials)
      phirt_add_host(sundials ${library} ${ARGN})
    endif()
  endforeach()
endfunction()

function(phirt_add_host name libraries)
  foreach(suffix "" _static)
    add_library(phirt::${name}${suffix} INTERFACE IMPORTED ${ARGN})
    target_link_libraries(phirt::${name}${suffix} INTERFACE phirt::phirt${suffix} ${libraries})
  endforeach()
endfunction()
