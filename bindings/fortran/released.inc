! The bindings that take arrays, as first released. Only programs built then call them.

#define RELEASED

#define SCALAR real(c_double)
#define ROUTINE init_real_32
#define SELF OWNER(phirt_slot_05)
#define WHOLE integer(c_int32_t)
#include "init_matrix.inc"
#undef SELF
#define ROUTINE init_real_64
#define SELF OWNER(phirt_slot_13)
#define WHOLE integer(c_int64_t)
#include "init_matrix.inc"
#undef SELF
#define ROUTINE set_real_values
#define SELF OWNER(phirt_slot_09)
#include "set_values.inc"
#undef SELF
#define ROUTINE solve_real
#define SELF OWNER(phirt_slot_15)
#include "solve.inc"
#undef SELF
#define ROUTINE solve_real_several
#define SELF OWNER(phirt_slot_16)
#define SEVERAL
#include "solve.inc"
#undef SELF
#undef SCALAR

#define SCALAR complex(c_double)
#define ROUTINE init_complex_32
#define SELF OWNER(phirt_slot_14)
#define WHOLE integer(c_int32_t)
#include "init_matrix.inc"
#undef SELF
#define ROUTINE init_complex_64
#define SELF OWNER(phirt_slot_06)
#define WHOLE integer(c_int64_t)
#include "init_matrix.inc"
#undef SELF
#define ROUTINE set_complex_values
#define SELF OWNER(phirt_slot_10)
#include "set_values.inc"
#undef SELF
#define ROUTINE solve_complex
#define SELF OWNER(phirt_slot_12)
#define DIRECTED
#include "solve.inc"
#undef SELF
#define ROUTINE solve_complex_several
#define SELF OWNER(phirt_slot_18)
#define DIRECTED
#define SEVERAL
#include "solve.inc"
#undef SELF
#define ROUTINE solve_complex_time
#define SELF OWNER(phirt_slot_17)
#define COMPLEX_TIME
#include "solve.inc"
#undef SELF
#undef SCALAR

#undef RELEASED
