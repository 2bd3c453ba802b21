# CMake asks the host's macOS whether it has run paths, and gets no answer in a cross build.
set(CMAKE_SHARED_LIBRARY_RUNTIME_C_FLAG -Wl,-rpath,)
