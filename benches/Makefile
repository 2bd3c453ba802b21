# The programs of the sections `steps` and `nonlinear`. scripts/benchmark runs this, after CMake has
# put libphirt.so into $(BUILD)/lib. The target `objects` needs no library.

BUILD = ../build/benchmark/loops
OBJECTS = $(BUILD)/objects
flags = -std=gnu11 -O3 -Wall -Wextra -Wpedantic -fopenmp-simd -D_GNU_SOURCE -I. -I../include -MMD
phirt = -L$(BUILD)/lib -Wl,-rpath,'$$ORIGIN/../lib' -lphirt

objects_of = $(patsubst %.c,$(OBJECTS)/%.o,$(1))
every_object = $(call objects_of,support.c nvector.c $(wildcard steps/*.c nonlinear/*.c))
step_objects = $(call objects_of,support.c steps/step.c steps/turns.c)
nonlinear_objects = $(call objects_of,nvector.c $(wildcard nonlinear/*.c))

.PHONY: steps nonlinear objects
steps: $(BUILD)/bin/grid $(BUILD)/bin/values $(BUILD)/bin/routines
nonlinear: $(BUILD)/bin/nonlinear
objects: $(every_object)

$(BUILD)/bin/grid: $(step_objects) $(call objects_of,steps/grid.c steps/handle.c steps/plain.c)
$(BUILD)/bin/values: $(step_objects) $(call objects_of,steps/values.c steps/handle.c)
$(BUILD)/bin/routines: $(step_objects) $(call objects_of,steps/routines.c)
$(BUILD)/bin/nonlinear: $(nonlinear_objects) $(call objects_of,support.c)

$(BUILD)/bin/grid $(BUILD)/bin/values: libraries = $(phirt)
$(BUILD)/bin/routines: libraries = -ldl
$(BUILD)/bin/nonlinear: libraries = $(phirt) -lsundials_cvode -lsundials_nvecserial

# On the linker's line, -ffast-math would have the whole process flush subnormal numbers to zero.
$(OBJECTS)/steps/plain.o: flags += -march=native -ffast-math
$(nonlinear_objects): flags += -march=native

$(OBJECTS)/%.o: %.c Makefile
	@mkdir -p $(@D)
	$(CC) $(flags) $(CFLAGS) -c $< -o $@

$(BUILD)/bin/%:
	@mkdir -p $(@D)
	$(CC) $(LDFLAGS) $^ $(libraries) -lm -o $@

-include $(every_object:.o=.d)
