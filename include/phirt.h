/*
 * phirt solves w' = A w + u, w(0) = v, that is w = exp(tA) v + t phi(tA) u with
 * phi(z) = (exp(z) - 1) / z. Names with d are real, and names with z complex.
 *
 * These rules hold for every function.
 *
 * Status.    0 is success. A positive status means that w is usable but not what was asked for;
 *            the report says what was reached. A negative one is an error: w is unspecified, the
 *            inputs that are not also w are intact, and the handle stays usable.
 *            phirt_last_message() names the cause.
 * Norms.     They are the 2-norm, unless the handle has weights or a mass matrix.
 * NULL.      u or v may be NULL, meaning zero, and so may any array that has no entries. A ctx is
 *            never looked at. Any other NULL is an error, unless the function says otherwise.
 * Overlap.   v, and each column of u, may be exactly a column of w. Any other overlap with w is an
 *            error.
 * Ownership. The library keeps none of the caller's arrays after a call returns. It keeps
 *            callbacks and their ctx until they are replaced or the handle is freed.
 * Callbacks. They run on the caller's thread and must return: no longjmp, no pthread_exit and no
 *            exception (phirt.hpp catches exceptions for you). They must not touch w or change the
 *            other arrays of the running call. They may call the library, but a call on the running
 *            handle is an error.
 * Threads.   Handles are independent. Each may be used by any thread, one call at a time. On Linux
 *            and macOS pthread_cancel is held back during a call, in its callbacks too, and takes
 *            effect at the thread's next cancellation point after it.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */

#ifndef PHIRT_H
#define PHIRT_H

/* Made by cbindgen from src/ffi and cbindgen.toml. Edit those, not this file. */

#include <stddef.h>
#include <stdint.h>

/// A complex number: the real part, then the imaginary part. A C compiler without _Complex gets a
/// struct, which the library takes in the same way, by pointer and by value.
#ifdef __cplusplus
extern "C++" {
#include <complex>
}
typedef std::complex<double> phirt_complex;
#elif defined(__STDC_NO_COMPLEX__) || defined(__TINYC__) || \
    (defined(_MSC_VER) && !defined(__clang__) && !defined(__INTEL_COMPILER))
typedef struct phirt_complex {
    double re, im;
} phirt_complex;
#else
typedef double _Complex phirt_complex;
#endif

/// The error in w is at most max(atol, rtol * ||w||).
#define PHIRT_SUCCESS 0

/// The tolerance is below what rounding errors, or the errors of a shifted solve, allow. w is as
/// accurate as the report says.
#define PHIRT_ROUNDING_FLOOR 1

/// The limit on products was reached, or clearly would be. w holds at the report's time.
#define PHIRT_WORK_LIMIT 2

/// The monitor asked to stop. w holds at the report's time.
#define PHIRT_CANCELLED 3

/// The tolerance could not be confirmed: the problem amplifies errors too much, or
/// PHIRT_METHOD_SHIFT_INVERT does not suit it.
#define PHIRT_INACCURATE 4

/// An argument is out of range.
#define PHIRT_ERROR_ARGUMENT -1

/// A time, a vector, a matrix or a product holds NaN or infinity.
#define PHIRT_ERROR_NOT_FINITE -2

/// A callback returned a failure.
#define PHIRT_ERROR_CALLBACK -3

/// Memory could not be allocated.
#define PHIRT_ERROR_MEMORY -4

/// The result, or t times A, is beyond the range of its type.
#define PHIRT_ERROR_OVERFLOW -5

/// A fault in this library.
#define PHIRT_ERROR_INTERNAL -6

/// The default method: the cheapest kind of cycle that A turns out to allow. That includes
/// shift-and-invert, with factors of a stored matrix or after phirt_dset_shifted_solve.
#define PHIRT_METHOD_AUTO 0

/// Residual-time restarting alone, with no shifted solves.
#define PHIRT_METHOD_RT 1

/// Shift-and-invert: with the caller's shifted solve, or else with factors of a stored A and M.
/// With neither, a solve gives PHIRT_ERROR_ARGUMENT.
#define PHIRT_METHOD_SHIFT_INVERT 2

/// The default checks: A may be anything in the next solve.
#define PHIRT_CHECKS_ALWAYS 0

/// A changes gradually from solve to solve, as in a time loop.
#define PHIRT_CHECKS_OCCASIONAL 1

/// Compressed rows: `first` has the n + 1 row starts, and `second` the column of each entry.
#define PHIRT_FORMAT_CSR 0

/// Compressed columns: `first` has the n + 1 column starts, and `second` the row of each entry.
#define PHIRT_FORMAT_CSC 1

/// Triplets: `first` has the row of each entry, and `second` its column.
#define PHIRT_FORMAT_TRIPLETS 2

/// A flag: matvec and mass set all of y whatever it holds, so it need not be zero on entry.
#define PHIRT_VECTORS_OVERWRITE 1

/// The version of this header. phirt_version gives that of the library that runs.
#define PHIRT_VERSION_MAJOR 0

#define PHIRT_VERSION_MINOR 3

#define PHIRT_VERSION_PATCH 0

/// A solver for one real or complex operator. It keeps its workspace and options from call to call.
typedef struct phirt_solver phirt_solver;

/// Sets y, which is zero on entry, to A x. x and y never overlap, and x may be any vector, also one
/// that the solution never comes near. A non-zero result ends the solve with PHIRT_ERROR_CALLBACK.
typedef int (*phirt_dmatvec)(void *ctx, int64_t n, const double *x, double *y);

/// The complex twin of phirt_dmatvec.
typedef int (*phirt_zmatvec)(void *ctx, int64_t n, const phirt_complex *x, phirt_complex *y);

/// What the monitor sees.
typedef struct phirt_progress {
    /// The size of this struct in the library that runs.
    size_t size;
    /// Products so far.
    int64_t products;
    /// Completed cycles so far.
    int64_t cycles;
    /// The time at which w holds if the solve is cancelled now.
    double time_reached;
    /// The mean norm of the residual over the time span of the current cycle.
    double residual;
    /// An estimate of the share of the solve's work that is done, from 0 to 1. It never falls, and
    /// moves inside a long cycle too.
    double fraction_done;
} phirt_progress;

/// Watches a solve. A non-zero result ends it with PHIRT_CANCELLED.
typedef int (*phirt_monitor)(void *ctx, const struct phirt_progress *progress);

/// Replaces each of the values by its sum over all ranks, with the same bits on every rank. A
/// non-zero result ends the solve with PHIRT_ERROR_CALLBACK. A sum may overflow, so this runs in the
/// default floating-point mode, without your traps.
typedef int (*phirt_sum)(void *ctx, int64_t count, double *values);

/// Disposes of a ctx.
typedef void (*phirt_release)(void *ctx);

/// The account of the latest solve.
typedef struct phirt_report {
    /// Set this to sizeof(phirt_report). It comes back as the number of bytes filled in.
    size_t size;
    /// Products with A.
    int64_t products;
    /// Cycles: one for each basis that advanced the solution in time.
    int64_t cycles;
    /// Sums over ranks. They are counted on a single rank too.
    int64_t reductions;
    /// How many columns of w hold at the times asked for. The others hold at `time_reached`.
    int64_t outputs;
    /// The norm of the error at `time_reached` is at most this, rounding errors included.
    double error_bound;
    /// The time at which the last column of w holds.
    double time_reached;
    /// The norm of the last column of w.
    double norm;
    /// 1 if `error_bound` is an estimate, because of growth that no bound covers, or because it was
    /// measured by a second solve, or because the search for growth was skipped, was cut short or had no
    /// `random`. 0 if it is proven, or if nothing has shown any growth.
    int is_estimate;
    /// 1 if `error_bound` rests on a bound on the growth: that of phirt_set_growth_bound, or one
    /// that the entries of a stored matrix prove. 0 if it rests on what products with A have shown.
    int is_proven;
    /// Solves with M - gamma A, by the caller or with the library's factors.
    int64_t solves;
    /// Numerical factorisations by the library. Factors kept from an earlier solve do not count.
    int64_t factorisations;
    /// The part of `products` that went to checks of A; see phirt_set_checks.
    int64_t check_products;
    /// The steps of an evolution that led to w, and those whose work was thrown away. 0 after a solve.
    int64_t accepted_steps;
    int64_t rejected_steps;
} phirt_report;

/// Sets x, which is zero on entry, to the solution of (M - gamma A) x = b, where M = I if there is
/// no mass matrix. gamma changes rarely, so factors are worth keeping. b and x never overlap. A
/// non-zero result ends the solve with PHIRT_ERROR_CALLBACK.
typedef int (*phirt_dshifted)(void *ctx, int64_t n, double gamma, const double *b, double *x);

/// The complex twin of phirt_dshifted. gamma is real.
typedef int (*phirt_zshifted)(void *ctx,
                              int64_t n,
                              double gamma,
                              const phirt_complex *b,
                              phirt_complex *x);

/// Operations on vectors that the library never looks into: a vector is any bits in a pointer. A
/// non-zero result ends the solve at once with PHIRT_ERROR_CALLBACK. Over ranks, an operation must
/// fail on all or on none. The members after matvec are optional, and may be 0 or NULL.
typedef struct phirt_dvector_ops {
    /// Set this to sizeof(phirt_dvector_ops).
    size_t size;
    /// Makes a vector, whose entries may be anything.
    int (*create)(void *ctx, void **x);
    void (*destroy)(void *ctx, void *x);
    /// out[j] = sum_i conj(x[j][i]) y[i] over all ranks, with the same bits on each. y may be among
    /// the x. Any other inner product will do, and the tolerances then hold in its norm.
    int (*dots)(void *ctx, int64_t count, void *const *x, void *y, double *out);
    /// y = a y + sum_j c[j] x[j]. y is none of the x, and must not be read if a = 0. count may be 0.
    int (*combine)(void *ctx, void *y, double a, int64_t count, const double *c, void *const *x);
    /// Sets y, which is zero on entry, to A x.
    int (*matvec)(void *ctx, void *x, void *y);
    /// The entries of a whole vector, by which costs are weighed and rounding errors modelled.
    int64_t length;
    /// PHIRT_VECTORS_OVERWRITE, or 0.
    int64_t flags;
    /// Fills x with independent real numbers, uniform from low to high: the same for the same seed,
    /// and others on each rank. If dots has weights, divide each by the root of its weight. Without
    /// it the search for growth sees only the entries that the solution comes to, and the report has
    /// is_estimate = 1 unless a growth bound is stated. Some calls of combine then underflow on
    /// purpose.
    int (*random)(void *ctx, uint64_t seed, double low, double high, void *x);
    /// With it a solve checks that all ranks have the same options, and any rank's monitor can
    /// cancel. Without it, monitors must cancel on all ranks at once.
    phirt_sum sum;
    /// Sets y, which is zero on entry, to M x; see phirt_dset_mass.
    int (*mass)(void *ctx, void *x, void *y);
    /// x[i] *= pow(M[i][i], exponent), for an exponent of 0.5, -0.5 or -1. Without it, a graded mesh
    /// makes solves with M slow.
    int (*scale)(void *ctx, double exponent, void *x);
    /// Solves (M - gamma A) x = b, with x zero on entry; see phirt_dset_shifted_solve.
    int (*shifted)(void *ctx, double gamma, void *b, void *x);
    /// phirt_free calls it, after the last destroy. It is not called if no handle is made.
    phirt_release release;
    /// dots for many y in one pass: out[i + count * j] = <x[i], x[first + j]> for j < count - first.
    /// Only i <= first + j is read.
    int (*gram)(void *ctx, int64_t count, void *const *x, int64_t first, double *out);
    /// combine for many y in one pass: x[j] = sum_i c[i + count * j] x[i] for all j < targets at once,
    /// from the old values. The x are all different, and all hold numbers.
    int (*transform)(void *ctx, int64_t count, void *const *x, int64_t targets, const double *c);
} phirt_dvector_ops;

/// The complex twin of phirt_dvector_ops.
typedef struct phirt_zvector_ops {
    size_t size;
    int (*create)(void *ctx, void **x);
    void (*destroy)(void *ctx, void *x);
    int (*dots)(void *ctx, int64_t count, void *const *x, void *y, phirt_complex *out);
    int (*combine)(void *ctx,
                   void *y,
                   phirt_complex a,
                   int64_t count,
                   const phirt_complex *c,
                   void *const *x);
    int (*matvec)(void *ctx, void *x, void *y);
    int64_t length;
    int64_t flags;
    int (*random)(void *ctx, uint64_t seed, double low, double high, void *x);
    phirt_sum sum;
    int (*mass)(void *ctx, void *x, void *y);
    int (*scale)(void *ctx, double exponent, void *x);
    int (*shifted)(void *ctx, double gamma, void *b, void *x);
    phirt_release release;
    int (*gram)(void *ctx, int64_t count, void *const *x, int64_t first, phirt_complex *out);
    int (*transform)(void *ctx,
                     int64_t count,
                     void *const *x,
                     int64_t targets,
                     const phirt_complex *c);
} phirt_zvector_ops;

/// From now on matvec, and any shifted solve, is to apply sum_j weights[j] A(times[j]). The weights
/// add up to 1, and some are negative. For A(s) = B + f(s) C, only f needs averaging. A non-zero
/// result ends the run with PHIRT_ERROR_CALLBACK.
typedef int (*phirt_average)(void *ctx, int64_t count, const double *times, const double *weights);

/// Sets *c to the coefficient of a term at this time. A non-zero result ends the run with
/// PHIRT_ERROR_CALLBACK.
typedef int (*phirt_dcoefficient)(void *ctx, double time, double *c);

/// The complex twin of phirt_dcoefficient.
typedef int (*phirt_zcoefficient)(void *ctx, double time, phirt_complex *c);

/// Sets g, which is zero on entry, to the source at this time. A non-zero result ends the run with
/// PHIRT_ERROR_CALLBACK.
typedef int (*phirt_dsource)(void *ctx, int64_t n, double time, double *g);

/// The complex twin of phirt_dsource.
typedef int (*phirt_zsource)(void *ctx, int64_t n, double time, phirt_complex *g);

/// phirt_dsource on one of the caller's vectors, real or complex.
typedef int (*phirt_source_vectors)(void *ctx, double time, void *g);

/// Sees the solution at times[index], in an array that lasts only for this call. A non-zero result
/// ends the run with PHIRT_CANCELLED.
typedef int (*phirt_dobserver)(void *ctx, int64_t n, int64_t index, double time, const double *w);

/// The complex twin of phirt_dobserver.
typedef int (*phirt_zobserver)(void *ctx,
                               int64_t n,
                               int64_t index,
                               double time,
                               const phirt_complex *w);

/// phirt_dobserver on one of the caller's vectors, real or complex, which it must not change.
typedef int (*phirt_observer_vectors)(void *ctx, int64_t index, double time, void *w);

/// What the a priori bounds guarantee for residual-time restarting.
typedef struct phirt_plan {
    /// Set this to sizeof(phirt_plan). It comes back as the number of bytes filled in.
    size_t size;
    /// A cycle of m steps can advance at least this far in time. It is at most t.
    double interval;
    /// At most this many restarts are needed, so one cycle more than this.
    int64_t restarts;
    /// With this Krylov dimension, or a larger one, no restart is needed.
    int64_t unrestarted_dim;
} phirt_plan;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/// Sets w = exp(tA) v + t phi(tA) u, with an error of at most rtol * ||w||, for the n x n operator
/// that `matvec` applies. t may be negative or zero. The other options are a new handle's.
int phirt_dphiv(int64_t n,
                double t,
                const double *u,
                const double *v,
                double *w,
                double rtol,
                phirt_dmatvec matvec,
                void *ctx);

/// The complex twin of phirt_dphiv.
int phirt_zphiv(int64_t n,
                double t,
                const phirt_complex *u,
                const phirt_complex *v,
                phirt_complex *w,
                double rtol,
                phirt_zmatvec matvec,
                void *ctx);

/// Sets w = exp(tA) v + t phi(tA) u for the handle's operator. t may be negative or zero.
int phirt_dsolve(struct phirt_solver *solver,
                 double t,
                 const double *u,
                 const double *v,
                 double *w);

/// The complex twin of phirt_dsolve. t is real.
int phirt_zsolve(struct phirt_solver *solver,
                 double t,
                 const phirt_complex *u,
                 const phirt_complex *v,
                 phirt_complex *w);

/// phirt_zsolve at the complex time t = t_re + i t_im; t_re = 0 and t_im = -s give exp(-isA) v.
/// Times in the report and the monitor are then fractions of t, from 0 to 1.
int phirt_zsolve_ct(struct phirt_solver *solver,
                    double t_re,
                    double t_im,
                    const phirt_complex *u,
                    const phirt_complex *v,
                    phirt_complex *w);

/// Solves w' = A w + sum_j u_j s^j / j!, w(0) = v, so that
/// w(t) = exp(tA) v + t phi_1(tA) u_0 + t^2 phi_2(tA) u_1 + ...
///
/// u is n x terms and w is n x n_times, both by columns. Column i of w is the solution at times[i].
/// The times have one sign, and are in order away from 0.
int phirt_dsolve_poly(struct phirt_solver *solver,
                      int64_t n_times,
                      const double *times,
                      int64_t terms,
                      const double *u,
                      const double *v,
                      double *w);

/// The complex twin of phirt_dsolve_poly. The times are real.
int phirt_zsolve_poly(struct phirt_solver *solver,
                      int64_t n_times,
                      const double *times,
                      int64_t terms,
                      const phirt_complex *u,
                      const phirt_complex *v,
                      phirt_complex *w);

/// phirt_zsolve_poly at the complex times (direction_re + i direction_im) * times[i]. Times in the
/// report and the monitor are on the scale of `times`.
int phirt_zsolve_poly_ct(struct phirt_solver *solver,
                         double direction_re,
                         double direction_im,
                         int64_t n_times,
                         const double *times,
                         int64_t terms,
                         const phirt_complex *u,
                         const phirt_complex *v,
                         phirt_complex *w);

/// Makes a handle for the n x n operator that `matvec` applies. With a reduction, n is the length
/// of this rank's slice, and may be 0. Like every create function, it sets *solver to NULL if it
/// fails.
int phirt_dcreate(int64_t n, phirt_dmatvec matvec, void *ctx, struct phirt_solver **solver);

/// The complex twin of phirt_dcreate.
int phirt_zcreate(int64_t n, phirt_zmatvec matvec, void *ctx, struct phirt_solver **solver);

/// Frees a handle; NULL is ignored. From one of the handle's own callbacks, it takes effect when
/// the running call returns.
void phirt_free(struct phirt_solver *solver);

/// Makes a handle from an n x n matrix in compressed rows, which it copies. Row i has the entries
/// from row_start[i] up to, but without, row_start[i + 1]. Starts and columns count from
/// index_base, 0 or 1. Rows may be unsorted or empty, and duplicates add.
int phirt_dcreate_csr(int64_t n,
                      const int32_t *row_start,
                      const int32_t *column,
                      const double *value,
                      int index_base,
                      struct phirt_solver **solver);

/// The complex twin of phirt_dcreate_csr.
int phirt_zcreate_csr(int64_t n,
                      const int32_t *row_start,
                      const int32_t *column,
                      const phirt_complex *value,
                      int index_base,
                      struct phirt_solver **solver);

/// phirt_dcreate_csr for any format and index width. `format` is a PHIRT_FORMAT_ constant, which
/// says what `first` and `second` hold. They are arrays of int32_t if index_bytes is 4, and of
/// int64_t if it is 8. `entries` is the length of `second` and of `value`.
int phirt_dcreate_sparse(int64_t n,
                         int format,
                         int64_t entries,
                         const void *first,
                         const void *second,
                         int index_bytes,
                         const double *value,
                         int index_base,
                         struct phirt_solver **solver);

/// The complex twin of phirt_dcreate_sparse.
int phirt_zcreate_sparse(int64_t n,
                         int format,
                         int64_t entries,
                         const void *first,
                         const void *second,
                         int index_bytes,
                         const phirt_complex *value,
                         int index_base,
                         struct phirt_solver **solver);

/// Replaces the values of a stored matrix and keeps its pattern. `value` has the length and order
/// that it had at creation. After an error the matrix is unchanged.
int phirt_dset_values(struct phirt_solver *solver, const double *value);

/// The complex twin of phirt_dset_values.
int phirt_zset_values(struct phirt_solver *solver, const phirt_complex *value);

/// Asks for an error of at most max(atol, rtol * ||w||). The defaults are rtol = 1e-8 and atol = 0.
int phirt_set_tolerances(struct phirt_solver *solver, double rtol, double atol);

/// Chooses PHIRT_METHOD_AUTO (the default), PHIRT_METHOD_RT or PHIRT_METHOD_SHIFT_INVERT.
int phirt_set_method(struct phirt_solver *solver, int method);

/// Chooses how often products are spent on checking A for noise and for hidden growth.
///
/// Under PHIRT_CHECKS_ALWAYS, the default, each solve is checked. With a stated growth bound, a
/// matvec that has once proved free of noise is not checked again. Under PHIRT_CHECKS_OCCASIONAL the
/// first solve is checked, and later ones now and then, or at once if they contradict what the
/// handle knows. A solve that skipped its check has is_estimate set.
int phirt_set_checks(struct phirt_solver *solver,
                     int checks);

/// Sets the Krylov dimension m >= 1. The handle keeps at most m + 3 vectors of length n, and what
/// weights, balancing, a mass matrix and factors add. A solve that is repeated allocates a copy of w.
/// The default is 30. If that does not fit in memory, a handle can still be made, so that m can be
/// lowered before the first solve.
int phirt_set_krylov_dim(struct phirt_solver *solver,
                         int64_t m);

/// Sets the number of threads for the vector kernels and a stored matrix's product. The default is
/// the environment variable PHIRT_NUM_THREADS, or else 1. If that is not a number from 1 to 4096,
/// making a handle on arrays gives PHIRT_ERROR_ARGUMENT.
int phirt_set_threads(struct phirt_solver *solver, int threads);

/// Limits the products with A, and the shifted solves, in each solve; see PHIRT_WORK_LIMIT. The
/// limit is at least 1, and 10,000,000 by default.
int phirt_set_max_products(struct phirt_solver *solver, int64_t limit);

/// States that ||exp(sA)|| <= factor * exp(rate * |s|) for all s between 0 and the times solved
/// for; with a mass matrix, read M^-1 A for A. Errors are then carried along by this bound, and no
/// products are spent on a search for growth. A dissipative A has factor = 1 and rate = 0. INFINITY
/// as the factor withdraws the statement.
int phirt_set_growth_bound(struct phirt_solver *solver, double factor, double rate);

/// Has `monitor` called after each cycle, and every few dozen products inside a long one. NULL
/// removes the monitor.
int phirt_set_monitor(struct phirt_solver *solver, phirt_monitor monitor, void *ctx);

/// Makes the handle one of several that each hold a slice of the vectors, and that `sum` joins.
/// All of them must then make the same solves with the same options. NULL removes the reduction.
/// A handle with a stored A or M takes none. phirt_mpi.h does this for an MPI communicator.
///
/// `release` may be NULL. Otherwise it is called once with ctx: when the reduction is replaced or
/// the handle is freed, or before this call returns if it fails or `sum` is NULL.
int phirt_set_reduction(struct phirt_solver *solver,
                        phirt_sum sum,
                        void *ctx,
                        phirt_release release);

/// Gives the account of the handle's latest solve. Set report->size first.
int phirt_get_report(const struct phirt_solver *solver, struct phirt_report *report);

/// Makes inner products sum_i weights[i] conj(x[i]) y[i]. The tolerances, the report and a growth
/// bound then hold in that norm. The n weights are positive and finite, and are copied; with a
/// reduction they are this rank's slice. They are not used while there is a mass matrix. NULL
/// removes them. After an error the weights are unchanged.
int phirt_set_weights(struct phirt_solver *solver, const double *weights);

/// Makes the equation M w' = A w + u, for the M that `matvec` applies. The tolerances, the report
/// and a growth bound then hold in M's norm. M is Hermitian and positive definite: a solve that
/// finds otherwise gives PHIRT_ERROR_ARGUMENT. The handle keeps five more vectors, and one for each
/// column of u. NULL removes the mass matrix, also a stored one.
int phirt_dset_mass(struct phirt_solver *solver, phirt_dmatvec matvec, void *ctx);

/// The complex twin of phirt_dset_mass.
int phirt_zset_mass(struct phirt_solver *solver, phirt_zmatvec matvec, void *ctx);

/// phirt_dset_mass for a matrix given as to phirt_dcreate_csr, with both triangles, which it
/// copies. A may be a callback, but the handle takes no reduction. An M that is not Hermitian, or
/// whose diagonal is not positive, is refused here. After an error the mass matrix is unchanged.
int phirt_dset_mass_csr(struct phirt_solver *solver,
                        const int32_t *row_start,
                        const int32_t *column,
                        const double *value,
                        int index_base);

/// The complex twin of phirt_dset_mass_csr.
int phirt_zset_mass_csr(struct phirt_solver *solver,
                        const int32_t *row_start,
                        const int32_t *column,
                        const phirt_complex *value,
                        int index_base);

/// Gives PHIRT_METHOD_AUTO and PHIRT_METHOD_SHIFT_INVERT a solve with M - gamma A, which they use
/// in place of factors of their own. It may be inexact: its error is measured and enters the
/// report's error_bound, and PHIRT_ROUNDING_FLOOR says that it is in the way. NULL removes it.
int phirt_dset_shifted_solve(struct phirt_solver *solver, phirt_dshifted solve, void *ctx);

/// The complex twin of phirt_dset_shifted_solve.
int phirt_zset_shifted_solve(struct phirt_solver *solver, phirt_zshifted solve, void *ctx);

/// Fixes gamma, which is finite and has the sign of the times solved for. With 0, the default, the
/// library takes about t / 10, and keeps that while t stays within a factor of about 3.
int phirt_set_shift(struct phirt_solver *solver, double gamma);

/// Sets the memory for factors of M - gamma A, where A and any M are stored. PHIRT_METHOD_AUTO
/// makes them if they fit and pay, and goes on with products where the memory cannot be had. By
/// default it may take as much again as the handle holds, and 0 means never.
/// PHIRT_METHOD_SHIFT_INVERT has no limit by default or with 0, and gives PHIRT_ERROR_MEMORY beyond
/// any other. Factors are kept between solves.
int phirt_set_factor_memory(struct phirt_solver *solver, int64_t bytes);

/// Makes a handle on the caller's own vectors, for the _vectors solves alone. It copies *ops. The
/// first solve creates m + 3 vectors, which later ones use again and phirt_free destroys. Only an m
/// below about 12, or very many terms, can need more.
int phirt_dcreate_vectors(const struct phirt_dvector_ops *ops,
                          void *ctx,
                          struct phirt_solver **solver);

/// The complex twin of phirt_dcreate_vectors.
int phirt_zcreate_vectors(const struct phirt_zvector_ops *ops,
                          void *ctx,
                          struct phirt_solver **solver);

/// phirt_dsolve on a handle from phirt_dcreate_vectors. u and v may be NULL, and either may be w.
int phirt_dsolve_vectors(struct phirt_solver *solver, double t, void *u, void *v, void *w);

/// The complex twin of phirt_dsolve_vectors. t is real.
int phirt_zsolve_vectors(struct phirt_solver *solver, double t, void *u, void *v, void *w);

/// phirt_zsolve_ct on the caller's vectors.
int phirt_zsolve_ct_vectors(struct phirt_solver *solver,
                            double t_re,
                            double t_im,
                            void *u,
                            void *v,
                            void *w);

/// phirt_dsolve_poly on the caller's vectors. u lists `terms` vectors, and w lists n_times different
/// ones. The list u, or any vector in it, may be NULL.
int phirt_dsolve_poly_vectors(struct phirt_solver *solver,
                              int64_t n_times,
                              const double *times,
                              int64_t terms,
                              void *const *u,
                              void *v,
                              void *const *w);

/// The complex twin of phirt_dsolve_poly_vectors. The times are real.
int phirt_zsolve_poly_vectors(struct phirt_solver *solver,
                              int64_t n_times,
                              const double *times,
                              int64_t terms,
                              void *const *u,
                              void *v,
                              void *const *w);

/// phirt_zsolve_poly_ct on the caller's vectors.
int phirt_zsolve_poly_ct_vectors(struct phirt_solver *solver,
                                 double direction_re,
                                 double direction_im,
                                 int64_t n_times,
                                 const double *times,
                                 int64_t terms,
                                 void *const *u,
                                 void *v,
                                 void *const *w);

/// Makes A depend on the time, on a handle with a matvec or on the caller's vectors. Only the evolve
/// functions then take the handle. NULL makes A constant again.
int phirt_set_average(struct phirt_solver *solver,
                      phirt_average average,
                      void *ctx);

/// Adds c(s) B to a stored A, for a matrix B of the same order, given as to phirt_dcreate_csr, which
/// it copies. Only the evolve functions then take the handle. phirt_dset_values still sets the
/// constant part. After an error the handle is unchanged.
int phirt_dadd_term_csr(struct phirt_solver *solver,
                        const int32_t *row_start,
                        const int32_t *column,
                        const double *value,
                        int index_base,
                        phirt_dcoefficient coefficient,
                        void *ctx);

/// The complex twin of phirt_dadd_term_csr.
int phirt_zadd_term_csr(struct phirt_solver *solver,
                        const int32_t *row_start,
                        const int32_t *column,
                        const phirt_complex *value,
                        int index_base,
                        phirt_zcoefficient coefficient,
                        void *ctx);

/// Sets the source g(s). Only the evolve functions then take the handle. NULL removes it.
int phirt_dset_source(struct phirt_solver *solver, phirt_dsource source, void *ctx);

/// The complex twin of phirt_dset_source.
int phirt_zset_source(struct phirt_solver *solver, phirt_zsource source, void *ctx);

/// phirt_dset_source on a handle from phirt_dcreate_vectors.
int phirt_dset_source_vectors(struct phirt_solver *solver, phirt_source_vectors source, void *ctx);

/// The complex twin of phirt_dset_source_vectors.
int phirt_zset_source_vectors(struct phirt_solver *solver, phirt_source_vectors source, void *ctx);

/// Limits the steps under an A(s) or a source, so that no pulse which lasts a fifth of `step` is
/// stepped over. With 0, the default, that holds for a pulse of a hundredth of the run.
int phirt_set_max_step(struct phirt_solver *solver, double step);

/// Takes w from `start` through the times, by M w' = A(s) w + g(s). The times are in order away from
/// `start`, forwards or backwards. The observer, which may be NULL, sees the solution at each.
///
/// Status 0 means that the error at each time is estimated to be at most max(atol, rtol * ||w||). The
/// other callbacks are called at times in any order, and A(s) and g(s) must depend on s alone. The
/// limit on products and the monitor are those of the whole run. After a positive status w holds at
/// the report's time, and the report's `outputs` counts the times that were observed. After a
/// negative one w is unchanged. The run takes up to 7 vectors more than a solve.
int phirt_devolve(struct phirt_solver *solver,
                  double start,
                  int64_t n_times,
                  const double *times,
                  double *w,
                  phirt_dobserver observer,
                  void *ctx);

/// The complex twin of phirt_devolve. The times are real.
int phirt_zevolve(struct phirt_solver *solver,
                  double start,
                  int64_t n_times,
                  const double *times,
                  phirt_complex *w,
                  phirt_zobserver observer,
                  void *ctx);

/// phirt_zevolve for M w' = d (A(s) w + g(s)), with d = direction_re + i direction_im. s stays real:
/// d = -i gives Schroedinger's equation for a Hermitian A(s).
int phirt_zevolve_ct(struct phirt_solver *solver,
                     double direction_re,
                     double direction_im,
                     double start,
                     int64_t n_times,
                     const double *times,
                     phirt_complex *w,
                     phirt_zobserver observer,
                     void *ctx);

/// phirt_devolve on a handle from phirt_dcreate_vectors.
int phirt_devolve_vectors(struct phirt_solver *solver,
                          double start,
                          int64_t n_times,
                          const double *times,
                          void *w,
                          phirt_observer_vectors observer,
                          void *ctx);

/// The complex twin of phirt_devolve_vectors. The times are real.
int phirt_zevolve_vectors(struct phirt_solver *solver,
                          double start,
                          int64_t n_times,
                          const double *times,
                          void *w,
                          phirt_observer_vectors observer,
                          void *ctx);

/// phirt_zevolve_ct on the caller's vectors.
int phirt_zevolve_ct_vectors(struct phirt_solver *solver,
                             double direction_re,
                             double direction_im,
                             double start,
                             int64_t n_times,
                             const double *times,
                             void *w,
                             phirt_observer_vectors observer,
                             void *ctx);

/// Bounds the norm of the residual on [0, t] after k >= 2 Krylov steps, for
/// beta = ||A v + u|| = 1, by the series of Bessel functions
///
/// 4 exp(-ct) sum_{j >= k} (j - k + 2) (j - k + 1) rho^j I_j(ct).
///
/// The numerical range of -A must lie in the ellipse with foci 0 and 2c whose semi-axes add up to
/// rho * c, rho >= 1. rho = 1 is a Hermitian -A with its spectrum in [0, 2c].
///
/// After an error *bound is infinity. PHIRT_ERROR_OVERFLOW means that the sum itself is beyond the
/// range of double.
int phirt_residual_bound(int64_t k, double c, double rho, double t, double *bound);

/// The closed form 16 (ct)^k / (2k - 1)!!, which lies above phirt_residual_bound for rho = 1. It
/// needs k >= 2 and k >= 5ct.
int phirt_residual_bound_closed(int64_t k, double c, double t, double *bound);

/// Bounds the work of residual-time restarting with Krylov dimension m >= 1 on [0, t]. c and rho
/// are those of phirt_residual_bound. `tolerance` limits the residual's norm over beta, so an error
/// of atol corresponds to atol / (t * beta). Set plan->size first.
///
/// PHIRT_ERROR_OVERFLOW means that a count is beyond the range of int64_t.
int phirt_plan_restarts(int64_t m,
                        double c,
                        double rho,
                        double t,
                        double tolerance,
                        struct phirt_plan *plan);

/// What a status means, for any int. The string is static.
const char *phirt_strerror(int status);

/// The cause of the latest status other than 0 on this thread, in UTF-8, or "" if there was none.
/// The string belongs to the thread, and the next such status overwrites it.
const char *phirt_last_message(void);

/// The version of the library that runs, as "major.minor.patch". The string is static.
const char *phirt_version(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PHIRT_H */
