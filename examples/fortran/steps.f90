!> Steps in place. Each row of `state` is one oscillator, x' = -y and y' = x.
program steps
  use phirt_mod
  implicit none
  type(phirt_solver) :: solver
  real(8) :: state(3, 2)
  integer :: row, step, status

  call solver%init(2, PHIRT_FORMAT_TRIPLETS, [1, 2], [2, 1], [-1d0, 1d0], status)
  if (status /= PHIRT_SUCCESS) error stop phirt_last_message()
  do row = 1, size(state, 1)
    associate (w => state(row, :))
      w = [1d0*row, 0d0]
      do step = 1, 10
        call solver%solve_in_place(0.1d0, w, status)
        if (status /= PHIRT_SUCCESS) error stop phirt_last_message()
      end do
      print "(2f10.6)", w
      if (norm2(w - row*[cos(1d0), sin(1d0)]) > 1d-7*row) error stop "the answer is wrong"
    end associate
  end do
  call solver%free()
end program
