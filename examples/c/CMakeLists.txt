phirt_add_test(example_c_rod SOURCES rod.c LIBRARIES phirt::phirt)
