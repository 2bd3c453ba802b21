phirt_add_test(trace SOURCES trace.f LIBRARIES phirt::expokit)
