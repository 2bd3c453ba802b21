!> phirt for vectors that are held in slices across MPI ranks. The rules are those of phirt_mpi.h.
module phirt_mpi_mod
  use, intrinsic :: iso_c_binding, only: c_int, c_ptr
  use mpi_f08, only: MPI_Comm
  use phirt_mod, only: phirt_solver
  implicit none
  private
  public :: phirt_set_mpi_comm

  !> call phirt_set_mpi_comm(solver, comm, status), after solver%init and on all ranks of comm.
  !> comm is a type(MPI_Comm) of mpi_f08, or an integer of mpi or mpif.h.
  interface phirt_set_mpi_comm
    module procedure set_typed_comm, set_integer_comm
  end interface

  interface
    integer(c_int) function set_comm(solver, comm) bind(c, name='phirt_set_mpi_fortran_comm')
      import :: c_int, c_ptr
      type(c_ptr), value :: solver
      integer(c_int), value :: comm
    end function
  end interface

contains

  recursive subroutine set_typed_comm(solver, comm, status)
    class(phirt_solver), target, intent(inout) :: solver
    type(MPI_Comm), intent(in) :: comm
    integer(c_int), intent(out) :: status
    call set_integer_comm(solver, comm%MPI_VAL, status)
  end subroutine

  recursive subroutine set_integer_comm(solver, comm, status)
    class(phirt_solver), target, intent(inout) :: solver
    integer, intent(in) :: comm
    integer(c_int), intent(out) :: status
    status = set_comm(solver%handle(), int(comm, c_int))
  end subroutine

end module
