!> The C handles that Fortran solvers own. Not for users.
!>
!> A program can copy a solver in ways that run none of our code, so a solver holds a ticket for its
!> handle. No ticket is issued twice: one that outlives its handle finds nothing, even if a new
!> handle has the same address. 0 is no ticket.
module phirt_handles
  use phirt_c_api
  implicit none
  private
  public :: new_ticket, handle_of, free_handle

  !> A ticket is its row in the table, plus this much for each earlier ticket of that row.
  integer(c_int64_t), parameter :: generation = 2_c_int64_t**31

  type :: table_row
    !> The ticket that is valid, or the next to be issued while the row is vacant.
    integer(c_int64_t) :: ticket = 0
    type(c_ptr) :: handle = c_null_ptr
    integer(c_int64_t) :: next_vacant = 0
  end type

  !> The core's lock guards these.
  type(table_row), allocatable :: table(:)
  integer(c_int64_t) :: rows = 0, first_vacant = 0

  interface
    subroutine c_lock() bind(c, name="phirt_internal_lock")
    end subroutine

    subroutine c_unlock() bind(c, name="phirt_internal_unlock")
    end subroutine
  end interface

contains

  !> Takes over a handle. If memory runs out, it frees the handle and gives 0.
  recursive integer(c_int64_t) function new_ticket(handle) result(ticket)
    type(c_ptr), intent(in) :: handle

    ticket = 0
    call c_lock()
    if (first_vacant == 0) call grow()
    if (first_vacant /= 0) then
      ticket = table(first_vacant)%ticket
      table(first_vacant)%handle = handle
      first_vacant = table(first_vacant)%next_vacant
    end if
    call c_unlock()
    if (ticket == 0) call c_free(handle)
  end function

  !> Null if the ticket is not valid.
  recursive type(c_ptr) function handle_of(ticket) result(handle)
    integer(c_int64_t), intent(in) :: ticket
    integer(c_int64_t) :: row

    handle = c_null_ptr
    if (ticket == 0) return
    call c_lock()
    row = row_of(ticket)
    if (row /= 0) handle = table(row)%handle
    call c_unlock()
  end function

  !> Does nothing if the ticket is not valid.
  recursive subroutine free_handle(ticket)
    integer(c_int64_t), intent(in) :: ticket
    type(c_ptr) :: handle
    integer(c_int64_t) :: row

    if (ticket == 0) return
    handle = c_null_ptr
    call c_lock()
    row = row_of(ticket)
    if (row /= 0) then
      handle = table(row)%handle
      ! A row that has run out of tickets is retired.
      table(row) = table_row()
      if (ticket <= huge(ticket) - generation) then
        table(row) = table_row(ticket + generation, c_null_ptr, first_vacant)
        first_vacant = row
      end if
    end if
    call c_unlock()
    ! Outside the lock: freeing may wait for other ranks, or call the program back.
    call c_free(handle)
  end subroutine

  !> 0 if the ticket is not valid. The caller holds the lock.
  recursive integer(c_int64_t) function row_of(ticket) result(row)
    integer(c_int64_t), intent(in) :: ticket

    row = modulo(ticket, generation)
    if (row < 1 .or. row > rows) then
      row = 0
    else if (table(row)%ticket /= ticket) then
      row = 0
    end if
  end function

  !> Adds vacant rows, if there is memory. The caller holds the lock.
  recursive subroutine grow()
    type(table_row), allocatable :: larger(:)
    integer(c_int64_t) :: row
    integer :: failure

    allocate (larger(min(2*rows + 16, generation - 1)), stat=failure)
    if (failure /= 0) return
    if (rows > 0) larger(:rows) = table
    do row = size(larger, kind=c_int64_t), rows + 1, -1
      larger(row) = table_row(row, c_null_ptr, first_vacant)
      first_vacant = row
    end do
    rows = size(larger, kind=c_int64_t)
    call move_alloc(larger, table)
  end subroutine

end module
