! How a template declares its arrays, VECTOR and MATRIX, and describes one, VIEW(x).
!
! Most compilers get CONTIGUOUS dummies, and make the copies themselves. gfortran 12 gets assumed
! rank, and ranks are then checked at run time, because it mistreats the other declarations:
!
!   CONTIGUOUS     takes an associate name for contiguous, and crashes on an absent optional
!   assumed shape  misreads a pointer to `points(:)%x`. Reading the descriptor's span does not
!                  help: it is undefined there after an assignment such as `v = matmul(a, x)`
!
! Procedures of the first release (RELEASED) keep the declaration that their callers were built for.

#undef VECTOR
#undef MATRIX
#undef VIEW
#if defined(__GFORTRAN__) && !defined(RELEASED)
#define VECTOR dimension(..), target
#define MATRIX dimension(..), target
#define VIEW(x) view(section_of(x, storage_size(x)))
#else
#define VECTOR dimension(:), contiguous, target
#define MATRIX dimension(:, :), contiguous, target
#define VIEW(x) view(whole(c_loc(x), shape(x, c_intptr_t)))
#endif
