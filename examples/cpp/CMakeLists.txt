phirt_add_test(example_cpp_rosenbrock SOURCES rosenbrock.cpp LIBRARIES phirt::phirt)
