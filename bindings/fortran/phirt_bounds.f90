!> The a priori bounds. phirt.h states them. rho is 1, the Hermitian case, when it is absent.
module phirt_bounds
  use phirt_c_api
  implicit none
  private
  public :: phirt_residual_bound, phirt_residual_bound_closed, phirt_plan_restarts

  interface
    integer(c_int) function c_series(k, c, rho, t, bound) bind(c, name="phirt_residual_bound")
      import
      integer(c_int64_t), value :: k
      real(c_double), value :: c, rho, t
      real(c_double), intent(out) :: bound
    end function

    integer(c_int) function c_closed(k, c, t, bound) bind(c, name="phirt_residual_bound_closed")
      import
      integer(c_int64_t), value :: k
      real(c_double), value :: c, t
      real(c_double), intent(out) :: bound
    end function

    integer(c_int) function c_plan(m, c, rho, t, tolerance, plan) bind(c, name="phirt_plan_restarts")
      import
      integer(c_int64_t), value :: m
      real(c_double), value :: c, rho, t, tolerance
      type(phirt_plan), intent(inout) :: plan
    end function
  end interface

contains

  !> Bounds the residual on [0, t] after k steps, by the series of Bessel functions.
  recursive subroutine phirt_residual_bound(k, c, t, bound, status, rho)
    integer(c_int), intent(in) :: k
    real(c_double), intent(in) :: c, t
    real(c_double), intent(out) :: bound
    integer(c_int), intent(out) :: status
    real(c_double), intent(in), optional :: rho

    status = c_series(int(k, c_int64_t), c, or_one(rho), t, bound)
  end subroutine

  !> The closed form of that bound, for rho = 1 and k >= 5 c t.
  recursive subroutine phirt_residual_bound_closed(k, c, t, bound, status)
    integer(c_int), intent(in) :: k
    real(c_double), intent(in) :: c, t
    real(c_double), intent(out) :: bound
    integer(c_int), intent(out) :: status

    status = c_closed(int(k, c_int64_t), c, t, bound)
  end subroutine

  !> Bounds the restart length and the number of restarts for the Krylov dimension m.
  recursive subroutine phirt_plan_restarts(m, c, t, tolerance, plan, status, rho)
    integer(c_int), intent(in) :: m
    real(c_double), intent(in) :: c, t, tolerance
    type(phirt_plan), intent(out) :: plan
    integer(c_int), intent(out) :: status
    real(c_double), intent(in), optional :: rho

    plan%size = c_sizeof(plan)
    status = c_plan(int(m, c_int64_t), c, or_one(rho), t, tolerance, plan)
  end subroutine

  recursive real(c_double) function or_one(rho)
    real(c_double), intent(in), optional :: rho

    or_one = 1
    if (present(rho)) or_one = rho
  end function

end module
