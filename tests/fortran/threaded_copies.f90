!> Threads make, copy and free solvers at the same time, and none gets another's handle.
program threaded_copies
  use support
  implicit none
  integer :: k

  !$omp parallel do num_threads(4) schedule(static, 1)
  do k = 1, 64
    call job(k)
  end do

contains

  recursive subroutine job(k)
    integer, intent(in) :: k
    type(phirt_solver) :: solvers(24), saved
    real(8) :: w(1)
    integer :: i, status

    do i = 1, size(solvers)
      call solvers(i)%init(1, PHIRT_FORMAT_TRIPLETS, [1], [1], [-1d-3*k*i], status)
    end do
    do i = 1, size(solvers)
      call solvers(i)%solve(1d0, w, status, v=[1d0])
      call solved(status, w - exp(-1d-3*k*i), "each solver has its own matrix")
      saved = solvers(i)
      call solvers(i)%free()
      solvers(i) = saved
      call solvers(i)%solve(1d0, w, status, v=[1d0])
      call refused(status, "not initialised")
    end do
  end subroutine

end program
