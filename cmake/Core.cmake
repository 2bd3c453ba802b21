# phirt::phirt, from the archive that cargo builds. On ELF, Prelink.cmake turns that into one object
# file, and from there on the core is an ordinary library. Other linkers cannot do so: there the
# shared library links the archive, and the static one is the archive itself.

set(phirt_core_libraries ${phirt_system_libraries})
set(cargo_options "")
if(NOT PHIRT_FAER)
  list(APPEND cargo_options --no-default-features)
endif()
if(PHIRT_OPENBLAS)
  find_library(PHIRT_OPENBLAS_LIBRARY openblas REQUIRED)
  list(PREPEND phirt_core_libraries "${PHIRT_OPENBLAS_LIBRARY}")
  list(APPEND cargo_options --features openblas)
endif()

set(archive "${PHIRT_CORE_ARCHIVE}")
set(inputs "${archive}")
set(compile "")
if(NOT archive)
  find_program(PHIRT_CARGO cargo HINTS ENV CARGO_HOME "$ENV{HOME}/.cargo" PATH_SUFFIXES bin)
  if(NOT PHIRT_CARGO)
    message(FATAL_ERROR "Building phirt needs Rust's cargo: put it on the PATH or set PHIRT_CARGO")
  endif()
  include(cmake/Target.cmake)
  phirt_cargo_target(target)
  if(target)
    message(STATUS "phirt: cargo builds for ${target}")
    list(APPEND cargo_options --target ${target})
  endif()
  cmake_path(APPEND archive "${PHIRT_CARGO_TARGET_DIR}" ${target} release
    ${CMAKE_STATIC_LIBRARY_PREFIX}phirt${CMAKE_STATIC_LIBRARY_SUFFIX})
  file(GLOB_RECURSE inputs CONFIGURE_DEPENDS src/*.rs)
  list(APPEND inputs Cargo.toml Cargo.lock)
  set(compile COMMAND "${PHIRT_CARGO}" rustc --locked --release --lib --crate-type staticlib
    ${cargo_options} --target-dir "${PHIRT_CARGO_TARGET_DIR}")
endif()

if(phirt_platform STREQUAL elf)
  add_library(phirt_threads OBJECT cmake/threads.c)
  set_target_properties(phirt_threads PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_compile_options(phirt_threads PRIVATE $<$<C_COMPILER_ID:GNU,Clang,IntelLLVM>:-fno-lto>)
  set(threads $<TARGET_OBJECTS:phirt_threads>)
  list(APPEND inputs phirt_threads ${threads} cmake/Prelink.cmake)

  set(phirt_core_object "${PROJECT_BINARY_DIR}/phirt_core.o")
  set(own_archive "")
  set(prepare COMMAND "${CMAKE_COMMAND}" "-DARCHIVE=${archive}" "-DOBJECT=${phirt_core_object}"
    "-DNM=${CMAKE_NM}" "-DLINKER=${CMAKE_LINKER}" "-DOBJCOPY=${CMAKE_OBJCOPY}"
    "-DTHREADS=${threads}" -P cmake/Prelink.cmake)
  set(phirt_core_exports phirt_*)
else()
  set(phirt_core_object "${PROJECT_BINARY_DIR}/phirt_core.c")
  set(own_archive "${PROJECT_BINARY_DIR}/phirt_rust${CMAKE_STATIC_LIBRARY_SUFFIX}")
  set(prepare COMMAND "${CMAKE_COMMAND}" -E copy "${archive}" "${own_archive}"
    COMMAND "${CMAKE_COMMAND}" -E copy cmake/empty.c "${phirt_core_object}")
  file(GLOB entry_points CONFIGURE_DEPENDS src/ffi/*.rs)
  phirt_find_functions(phirt_core_exports "extern \"C\" fn" ${entry_points})
endif()

add_custom_command(OUTPUT "${phirt_core_object}" ${own_archive}
  ${compile}
  ${prepare}
  DEPENDS ${inputs}
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  COMMENT "Building the Rust core"
  USES_TERMINAL VERBATIM)
# Everything that holds the object waits for this target, so that a parallel build makes it once.
add_custom_target(phirt_core DEPENDS "${phirt_core_object}")

phirt_add_library(phirt DESCRIPTION "${PROJECT_DESCRIPTION}"
  OBJECTS "${phirt_core_object}" EXPORTS ${phirt_core_exports})
if(own_archive)
  target_link_libraries(phirt PRIVATE "${own_archive}")
  add_custom_command(TARGET phirt_static POST_BUILD
    COMMAND "${CMAKE_COMMAND}" -E copy "${own_archive}" $<TARGET_FILE:phirt_static> VERBATIM)
endif()
foreach(target phirt phirt_static)
  add_dependencies(${target} phirt_core)
  target_link_libraries(${target} PRIVATE ${phirt_core_libraries})
  target_include_directories(${target} INTERFACE
    "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
    "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
endforeach()
install(FILES include/phirt.h include/phirt.hpp include/phirt_vectors.hpp include/phirt_mpi.h
  TYPE INCLUDE)
