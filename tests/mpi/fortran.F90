! The Fortran binding. It is compiled once for the module mpi, and once for mpi_f08.
module decay_mod
  use, intrinsic :: iso_c_binding, only: c_double, c_int
  use phirt_mod, only: phirt_real_operator
  implicit none

  type, extends(phirt_real_operator) :: decay
    real(c_double), allocatable :: rate(:)
  contains
    procedure :: apply
  end type

contains

  subroutine apply(self, x, y, status)
    class(decay), intent(inout) :: self
    real(c_double), intent(in) :: x(:)
    real(c_double), intent(out) :: y(:)
    integer(c_int), intent(out) :: status
    y = -self%rate*x
    status = 0
  end subroutine

end module

program distributed_decay
  use MPI_MODULE
  use phirt_mod
  use phirt_mpi_mod
  use decay_mod
  implicit none
  integer, parameter :: slice = 40
  real(c_double), parameter :: t = 0.5d0, rtol = 1d-9
  type(decay), target :: a
  type(phirt_solver) :: solver
  type(phirt_report) :: report
  real(c_double), allocatable :: v(:), w(:)
  real(c_double) :: norm
  integer :: rank, ranks, error, i
  integer(c_int) :: status

  call MPI_Init(error)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank, error)
  call MPI_Comm_size(MPI_COMM_WORLD, ranks, error)
  a%rate = [(1d0*(i*ranks + rank), i=0, slice - 1)]
  allocate (v(slice), w(slice), source=1d0)

  call phirt_set_mpi_comm(solver, MPI_COMM_WORLD, status)
  if (status /= PHIRT_ERROR_ARGUMENT) error stop 'a solver without init was accepted'
  call solver%init(slice, a, status)
  call solver%set(status, rtol=rtol)
  call phirt_set_mpi_comm(solver, MPI_COMM_NULL, status)
  if (status /= PHIRT_ERROR_ARGUMENT) error stop 'MPI_COMM_NULL was accepted'
  call phirt_set_mpi_comm(solver, MPI_COMM_WORLD, status)
  if (status /= 0) error stop 'MPI_COMM_WORLD was refused'
  call solver%solve(t, w, status, v=v)
  if (status /= 0) error stop 'the solve failed'

  ! Ranks that solved alone would be right too, but would report the norm of their own slice.
  norm = norm2([(exp(-t*i), i=0, slice*ranks - 1)])
  report = solver%report()
  if (abs(report%norm - norm) > rtol*norm) error stop 'the norm is not that of the whole vector'
  if (norm2(w - exp(-t*a%rate)) > rtol*norm) error stop 'the answer is wrong'

  call solver%solve(t, w(:merge(slice - 1, slice, rank == 0)), status, v=v)
  if (status /= PHIRT_ERROR_ARGUMENT) error stop 'a short array on one rank went unnoticed'

  w = v
  call solver%evolve(0d0, [t], w(:merge(slice - 1, slice, rank == 0)), status)
  if (status /= PHIRT_ERROR_ARGUMENT) error stop 'a short array in a run went unnoticed'
  call solver%evolve(0d0, [t], w, status)
  if (status /= 0 .or. norm2(w - exp(-t*a%rate)) > rtol*norm) error stop 'the run failed'
  call MPI_Finalize(error)
end program
