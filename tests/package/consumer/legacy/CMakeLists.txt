phirt_add_test(legacy SOURCES legacy.f LIBRARIES phirt::expokit)
