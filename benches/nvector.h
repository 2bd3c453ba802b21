/* SUNDIALS's serial vector with optimised loops. Debian's own are about ten times slower. */

#ifndef NVECTOR_H
#define NVECTOR_H

#include <nvector/nvector_serial.h>

/* N_VMake_Serial, with our operations in its table. Clones inherit them. */
N_Vector optimised_nvector(sunindextype length, double *data, SUNContext context);

#endif
