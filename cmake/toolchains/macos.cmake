# A release for macOS on Apple silicon, by LLVM. lld takes the options of Apple's linker, and signs
# what it links. The environment gives PHIRT_MACOS_SDK, with the headers and a stub of libSystem.

set(CMAKE_SYSTEM_NAME Darwin)
set(CMAKE_SYSTEM_PROCESSOR arm64)
set(CMAKE_SYSTEM_VERSION 20.1.0)
set(CMAKE_OSX_SYSROOT "$ENV{PHIRT_MACOS_SDK}" CACHE PATH "")
set(CMAKE_OSX_DEPLOYMENT_TARGET 11.0 CACHE STRING "")
set(CMAKE_USER_MAKE_RULES_OVERRIDE "${CMAKE_CURRENT_LIST_DIR}/macos-rules.cmake")
set(target arm64-apple-macos11.0)

set(CMAKE_C_COMPILER clang-19)
set(CMAKE_C_COMPILER_TARGET ${target})
foreach(kind EXE SHARED MODULE)
  set(CMAKE_${kind}_LINKER_FLAGS_INIT -fuse-ld=lld)
endforeach()

# It only compiles, since it has no run-time library for macOS.
set(CMAKE_Fortran_COMPILER flang-new-19 --target=${target})
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)

foreach(tool ar install_name_tool ranlib strip)
  string(TOUPPER CMAKE_${tool} variable)
  string(REPLACE _ - tool ${tool})
  find_program(${variable} llvm-${tool}-19 REQUIRED)
endforeach()
