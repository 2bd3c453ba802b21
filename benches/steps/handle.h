/* phirt's calls for a step that is real or complex. */

#ifndef HANDLE_H
#define HANDLE_H

#include "step.h"

phirt_solver *new_callback_handle(Step *step, double rtol);

phirt_solver *new_stored_handle(const Step *step, double rtol);

void set_values(const Step *step, phirt_solver *solver, const double *value);

/* Takes the step in place, and adds the report's check_products to the step's. */
int solve(Step *step, void *solver);

#endif
