! The procedures behind the generic names that take arrays. Under gfortran one procedure takes a
! time or several, since its t has assumed rank; see dummies.inc.

#define SELF phirt_solver

#define SCALAR real(c_double)
#define OPERATOR_TYPE phirt_real_operator
#define ROUTINE d_init_32
#define WHOLE integer(c_int32_t)
#include "init_matrix.inc"
#define ROUTINE d_init_64
#define WHOLE integer(c_int64_t)
#include "init_matrix.inc"
#define ROUTINE d_set_values
#include "set_values.inc"
#define ROUTINE d_set_mass_csr
#include "set_mass_csr.inc"
#define ROUTINE d_add_term_csr
#define COEFFICIENT_TYPE phirt_real_coefficient
#include "add_term_csr.inc"
#define ROUTINE d_evolve
#define OBSERVER_TYPE phirt_real_observer
#include "evolve.inc"
#ifndef __GFORTRAN__
#define ROUTINE d_solve_one
#include "solve.inc"
#endif
#define ROUTINE d_solve
#define SEVERAL
#include "solve.inc"
#define ROUTINE d_in_place
#define IN_PLACE
#include "solve.inc"
#define ROUTINE d_once
#include "solve_once.inc"
#define ROUTINE d_once_in_place
#define IN_PLACE
#include "solve_once.inc"
#undef SCALAR
#undef OPERATOR_TYPE

#define SCALAR complex(c_double)
#define OPERATOR_TYPE phirt_complex_operator
#define ROUTINE z_init_32
#define WHOLE integer(c_int32_t)
#include "init_matrix.inc"
#define ROUTINE z_init_64
#define WHOLE integer(c_int64_t)
#include "init_matrix.inc"
#define ROUTINE z_set_values
#include "set_values.inc"
#define ROUTINE z_set_mass_csr
#include "set_mass_csr.inc"
#define ROUTINE z_add_term_csr
#define COEFFICIENT_TYPE phirt_complex_coefficient
#include "add_term_csr.inc"
#define ROUTINE z_evolve
#define OBSERVER_TYPE phirt_complex_observer
#define DIRECTED
#include "evolve.inc"
#ifndef __GFORTRAN__
#define ROUTINE z_solve_one
#define DIRECTED
#include "solve.inc"
#endif
#define ROUTINE z_solve
#define DIRECTED
#define SEVERAL
#include "solve.inc"
#define ROUTINE z_solve_ct
#define COMPLEX_TIME
#include "solve.inc"
#define ROUTINE z_in_place
#define DIRECTED
#define IN_PLACE
#include "solve.inc"
#define ROUTINE z_in_place_ct
#define COMPLEX_TIME
#define IN_PLACE
#include "solve.inc"
#define ROUTINE z_once
#include "solve_once.inc"
#define ROUTINE z_once_in_place
#define IN_PLACE
#include "solve_once.inc"
#undef SCALAR
#undef OPERATOR_TYPE

#undef SELF
