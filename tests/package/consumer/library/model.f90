subroutine finish(solver, calls)
  use phirt_mod
  implicit none
  type(phirt_solver), intent(inout) :: solver
  integer, intent(out) :: calls
  call solver%free()
  call phirt_expokit_calls("DGEXPV", calls)
end subroutine
