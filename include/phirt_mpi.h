/*
 * phirt for vectors that are held in slices across MPI ranks. Link with phirt::mpi.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */

#ifndef PHIRT_MPI_H
#define PHIRT_MPI_H

#include <mpi.h>

#include "phirt.h"

#ifdef __cplusplus
extern "C" {
#endif

/**
 * Makes `solver` one slice of a problem that is spread over the ranks of `comm`.
 *
 * Each rank creates its handle with the length of its own slice, which may be 0, and with a
 * callback that computes its slice of A x. A stored matrix cannot be spread. All ranks pass the
 * same options and times.
 *
 * This call, every solve and phirt_free are collective over `comm`. This call succeeds on all
 * ranks or on none. The solver keeps a duplicate of `comm`, so the caller may free its own, and
 * the handle may be freed after MPI_Finalize.
 */
int phirt_set_mpi_comm(phirt_solver *solver, MPI_Comm comm);

/** The same, for the integer that stands for a communicator in Fortran. */
int phirt_set_mpi_fortran_comm(phirt_solver *solver, MPI_Fint comm);

#ifdef __cplusplus
}
#endif

#endif /* PHIRT_MPI_H */
