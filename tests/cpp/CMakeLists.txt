phirt_add_test(cpp_solver SOURCES solver.cpp LIBRARIES phirt::phirt)
phirt_add_test(cpp_callables SOURCES callables.cpp LIBRARIES phirt::phirt)
