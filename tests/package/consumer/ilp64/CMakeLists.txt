phirt_add_test(legacy64 SOURCES ../legacy/legacy.f LIBRARIES phirt::expokit64)
target_compile_options(legacy64 PRIVATE -fdefault-integer-8)
