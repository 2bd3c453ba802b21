! The ancestors of phirt_solver. They fix the order of the bindings in its table, through which
! compiled programs call. The table's size is fixed too, since a program may hold a copy of it:
! further bindings go to phirt_solver itself, and are NON_OVERRIDABLE. `free` is the first.

#ifdef __GFORTRAN__
  ! gfortran's order within one type changes with any edit, but a parent's bindings come first.
#define OWNER(slot) slot
  type, abstract, extends(phirt_state) :: phirt_slot_02; contains; procedure, private :: init_32; end type
  type, abstract, extends(phirt_slot_02) :: phirt_slot_03; contains; procedure, private :: init_64; end type
  type, abstract, extends(phirt_slot_03) :: phirt_slot_04; contains; procedure :: handle; end type
  type, abstract, extends(phirt_slot_04) :: phirt_slot_05; contains; procedure, private :: init_real_32; end type
  type, abstract, extends(phirt_slot_05) :: phirt_slot_06; contains; procedure, private :: init_complex_64; end type
  type, abstract, extends(phirt_slot_06) :: phirt_slot_07; contains; procedure, private, nopass :: renew; end type
  type, abstract, extends(phirt_slot_07) :: phirt_slot_08; contains; procedure :: set; end type
  type, abstract, extends(phirt_slot_08) :: phirt_slot_09; contains; procedure, private :: set_real_values; end type
  type, abstract, extends(phirt_slot_09) :: phirt_slot_10; contains; procedure, private :: set_complex_values; end type
  type, abstract, extends(phirt_slot_10) :: phirt_slot_11; contains; procedure :: report; end type
  type, abstract, extends(phirt_slot_11) :: phirt_slot_12; contains; procedure, private :: solve_complex; end type
  type, abstract, extends(phirt_slot_12) :: phirt_slot_13; contains; procedure, private :: init_real_64; end type
  type, abstract, extends(phirt_slot_13) :: phirt_slot_14; contains; procedure, private :: init_complex_32; end type
  type, abstract, extends(phirt_slot_14) :: phirt_slot_15; contains; procedure, private :: solve_real; end type
  type, abstract, extends(phirt_slot_15) :: phirt_slot_16; contains; procedure, private :: solve_real_several; end type
  type, abstract, extends(phirt_slot_16) :: phirt_slot_17; contains; procedure, private :: solve_complex_time; end type
  type, abstract, extends(phirt_slot_17) :: phirt_slot_18; contains; procedure, private :: solve_complex_several; end type
#else
  ! Flang's order within one type is that of the alphabet.
#define OWNER(slot) phirt_slot_18
  type, abstract, extends(phirt_state) :: phirt_slot_18
  contains
    procedure :: set, report, handle
    procedure, private :: init_32, init_64, init_real_32, init_real_64, init_complex_32, &
      init_complex_64, set_real_values, set_complex_values, solve_real, solve_real_several, &
      solve_complex, solve_complex_several, solve_complex_time
    procedure, private, nopass :: renew
  end type
#endif
