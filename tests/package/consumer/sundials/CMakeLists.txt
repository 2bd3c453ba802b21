find_package(SUNDIALS REQUIRED COMPONENTS nvecserial)
phirt_add_test(decay SOURCES decay.c LIBRARIES phirt::sundials SUNDIALS::nvecserial)
