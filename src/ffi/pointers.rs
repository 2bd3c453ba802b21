//! Every step from a C pointer or size to a Rust reference, with its checks.
//!
//! `name` is the argument's name in phirt.h, for the message.

use crate::error::{Error, Result, try_filled};
use crate::kernels::{Few, reserve_few};
use crate::solver::Input;
use std::ffi::{CStr, c_char, c_void};
use std::mem::MaybeUninit;
use std::ops::Range;
use std::ptr::NonNull;

/// A size or a count.
pub(super) fn count(value: impl Into<i64>, name: &str) -> Result<usize> {
    let value = value.into();
    let fault = if value < 0 { "must not be negative" } else { "is too large" };
    value.try_into().map_err(|_| Error::argument(format!("{name} = {value} {fault}")))
}

/// The error for a NULL that must not be.
pub(super) fn null(name: &str) -> Error {
    Error::argument(format!("{name} is NULL"))
}

/// The start of an array that can exist: aligned, within the address space, and not NULL unless
/// it is empty.
pub(super) fn checked<T>(pointer: *const T, len: usize, name: &str) -> Result<NonNull<T>> {
    if len == 0 {
        return Ok(NonNull::dangling());
    }
    let start = NonNull::new(pointer.cast_mut()).ok_or_else(|| null(name))?;
    if !start.is_aligned() {
        return Err(Error::argument(format!("{name} is not aligned for its type")));
    }
    let bytes = len.checked_mul(size_of::<T>()).filter(|&bytes| bytes <= isize::MAX as usize);
    match bytes.and_then(|bytes| pointer.addr().checked_add(bytes)) {
        Some(_) => Ok(start),
        None => Err(Error::argument(format!("the size of {name} is too large for any array"))),
    }
}

/// An input array. Nothing may write to it while the slice lives.
pub(super) unsafe fn slice<'a, T>(pointer: *const T, len: usize, name: &str) -> Result<&'a [T]> {
    Ok(unsafe { NonNull::slice_from_raw_parts(checked(pointer, len, name)?, len).as_ref() })
}

/// An input array whose type another argument gives.
pub(super) unsafe fn untyped_slice<'a, T>(
    pointer: *const c_void,
    len: usize,
    name: &str,
) -> Result<&'a [T]> {
    unsafe { slice(pointer.cast(), len, name) }
}

/// A string, unless it is NULL or not UTF-8.
pub(super) unsafe fn text<'a>(pointer: *const c_char) -> Option<&'a str> {
    if pointer.is_null() { None } else { unsafe { CStr::from_ptr(pointer) }.to_str().ok() }
}

/// An output array. Nothing else may refer to it while the slice lives: see [`Output`].
pub(super) unsafe fn slice_mut<'a, T>(
    pointer: *mut T,
    len: usize,
    name: &str,
) -> Result<&'a mut [T]> {
    Ok(unsafe { NonNull::slice_from_raw_parts(checked(pointer, len, name)?, len).as_mut() })
}

/// Stores one result.
pub(super) unsafe fn store<T>(pointer: *mut T, value: T, name: &str) -> Result<()> {
    checked(pointer, 1, name).map(|place| unsafe { place.write(value) })
}

/// A struct whose first field is its size, and which grows at its end.
pub(super) trait Growing {
    /// Its sizes in earlier releases, in rising order.
    const EARLIER_SIZES: &[usize];
}

/// Stores the latest version of a struct that fits the caller's, and that version's size.
pub(super) unsafe fn store_sized<T: Growing>(pointer: *mut T, value: T, name: &str) -> Result<()> {
    let place = checked(pointer, 1, name)?.cast::<usize>();
    let size = unsafe { place.read() };
    if size >= size_of::<T>() {
        return unsafe { store(pointer, value, name) };
    }
    let earlier = T::EARLIER_SIZES.iter().rfind(|&&earlier| earlier <= size);
    let Some(&filled) = earlier.filter(|_| size.is_multiple_of(align_of::<T>())) else {
        return Err(Error::argument(format!("{name}->size = {size} must be sizeof(*{name})")));
    };
    unsafe {
        place.cast::<u8>().copy_from_nonoverlapping(NonNull::from(&value).cast(), filled);
        place.write(filled);
    }
    Ok(())
}

/// Reads a struct whose first field is its size, for which zero bytes are a value. Members beyond the
/// caller's version are zero, and members beyond ours must be. It needs the first `least` bytes.
pub(super) unsafe fn load_sized<T>(pointer: *const T, least: usize, name: &str) -> Result<T> {
    /// No version will be as large.
    const MOST: usize = 4096;
    let size = unsafe { checked(pointer, 1, name)?.cast::<usize>().read() };
    if !(least..=MOST).contains(&size) || !size.is_multiple_of(align_of::<usize>()) {
        return Err(Error::argument(format!("{name}->size = {size} must be sizeof(*{name})")));
    }
    let bytes = unsafe { slice(pointer.cast::<u8>(), size, name) }?;
    let (known, newer) = bytes.split_at(size.min(size_of::<T>()));
    if newer.iter().any(|&byte| byte != 0) {
        let message = format!("{name} sets members that this version of phirt does not know");
        return Err(Error::argument(message));
    }
    let mut value = MaybeUninit::<T>::zeroed();
    unsafe {
        value.as_mut_ptr().cast::<u8>().copy_from_nonoverlapping(known.as_ptr(), known.len());
        Ok(value.assume_init())
    }
}

/// A copy of the caller's bytes, aligned for pointers. It stays in place when this is moved.
pub(super) struct Copied(Vec<MaybeUninit<usize>>);

impl Copied {
    pub(super) unsafe fn new(pointer: *const c_void, bytes: usize, name: &str) -> Result<Self> {
        let from = checked(pointer.cast::<u8>(), bytes, name)?;
        let words = bytes.div_ceil(size_of::<usize>());
        let mut copy = Self(try_filled(MaybeUninit::uninit(), words, name)?);
        unsafe { copy.address().cast::<u8>().copy_from_nonoverlapping(from.as_ptr(), bytes) };
        Ok(copy)
    }

    pub(super) fn address(&mut self) -> *mut c_void {
        self.0.as_mut_ptr().cast()
    }
}

/// The columns of w, before a slice of them is made. Inputs are read through this, so that no
/// shared slice overlaps the mutable one.
pub(super) struct Output<T> {
    start: NonNull<T>,
    rows: usize,
    len: usize,
}

impl<T> Output<T> {
    pub(super) fn new(w: *mut T, rows: usize, columns: usize) -> Result<Self> {
        let len = rows.saturating_mul(columns);
        Ok(Self { start: checked(w, len, "w")?, rows, len })
    }

    /// An input array that must lie apart from w.
    pub(super) unsafe fn apart<'a, U>(
        &self,
        pointer: *const U,
        len: usize,
        name: &str,
    ) -> Result<&'a [U]> {
        let input = addresses(checked(pointer, len, name)?, len);
        let w = addresses(self.start, self.len);
        if input.start.max(w.start) < input.end.min(w.end) {
            return Err(Error::argument(format!("{name} overlaps w, and is not a column of it")));
        }
        unsafe { slice(pointer, len, name) }
    }

    /// An input vector: NULL, a column of w, or an array apart from w.
    pub(super) unsafe fn input<'a>(&self, vector: *const T, name: &str) -> Result<Input<&'a [T]>> {
        if vector.is_null() {
            return Ok(Input::Zero);
        }
        let w = addresses(self.start, self.len);
        if w.contains(&vector.addr()) {
            let (offset, stride) = (vector.addr() - w.start, self.rows * size_of::<T>());
            if offset.is_multiple_of(stride) {
                return Ok(Input::Output(offset / stride));
            }
        }
        unsafe { self.apart(vector, self.rows, name) }.map(Input::Given)
    }

    /// The columns of an input matrix, each as by [`Self::input`].
    pub(super) unsafe fn inputs<'a>(
        &self,
        matrix: *const T,
        columns: usize,
        name: &str,
    ) -> Result<Few<Input<&'a [T]>>> {
        let stride = if matrix.is_null() { 0 } else { self.rows };
        checked(matrix, stride.saturating_mul(columns), name)?;
        let mut inputs = Few::new();
        reserve_few(&mut inputs, columns, "the list of terms")?;
        for column in 0..columns {
            inputs.push(unsafe { self.input(matrix.wrapping_add(column * stride), name) }?);
        }
        Ok(inputs)
    }

    pub(super) unsafe fn into_slice<'a>(self) -> Result<&'a mut [T]> {
        unsafe { slice_mut(self.start.as_ptr(), self.len, "w") }
    }
}

fn addresses<T>(start: NonNull<T>, len: usize) -> Range<usize> {
    start.addr().get()..start.addr().get() + len * size_of::<T>()
}
