phirt_add_test(example_c_own_vectors SOURCES own_vectors.c LIBRARIES phirt::phirt)
phirt_add_test(example_c_rod SOURCES rod.c LIBRARIES phirt::phirt)
