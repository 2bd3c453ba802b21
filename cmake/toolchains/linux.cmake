# A release for Linux: zig compiles C and links against glibc 2.17, whatever the system has.
# The environment gives PHIRT_ARCH, x86_64 or aarch64, and PHIRT_ZIG, the path of zig.

set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR $ENV{PHIRT_ARCH})
set(CMAKE_C_COMPILER "$ENV{PHIRT_ZIG}" cc -target $ENV{PHIRT_ARCH}-linux-gnu.2.17)
# Otherwise zig adds debugging information, which names the folder of the build.
set(CMAKE_C_FLAGS_INIT -g0)
# Rust needs an unwinder, which zig links statically.
set(CMAKE_C_STANDARD_LIBRARIES_INIT -lunwind)
set(CMAKE_SHARED_LINKER_FLAGS_INIT -Wl,--no-undefined)
set(CMAKE_MODULE_LINKER_FLAGS_INIT -Wl,--no-undefined)
# Newer versions of CMake would ask zig's linker for a file that it cannot write.
set(CMAKE_LINK_DEPENDS_USE_LINKER OFF)

set(gnu $ENV{PHIRT_ARCH}-linux-gnu)
set(CMAKE_Fortran_COMPILER ${gnu}-gfortran)
find_program(CMAKE_LINKER ${gnu}-ld REQUIRED)
foreach(tool ar nm objcopy ranlib strip)
  string(TOUPPER CMAKE_${tool} variable)
  find_program(${variable} ${gnu}-${tool} REQUIRED)
endforeach()
