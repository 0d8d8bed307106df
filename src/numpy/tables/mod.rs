//! The two tables that C gets in place of NumPy's.

mod array;
mod declare;
mod ufunc;
mod variadic;

use declare::Entry;

use super::mirrors::{DEFAULT_RESOLVER, scalars, shapes};
use super::ordinary::structs::BUILTIN_TYPES;
use super::ordinary::{NumPy, Table};
use crate::abi::PyTypeObject;
use crate::host::{HostRef, Res, error, from_host};
use crate::object::statics::pin;
use crate::object::{Gil, GilOnce, observer};

const BOOLEANS: usize = 9;
const DEFAULT_HANDLER: usize = 306;
const CLASS_OF_DTYPES: usize = 320;

/// The address of each.
pub(super) fn get(gil: Gil, numpy: &NumPy) -> Res<[usize; 2]> {
    static TABLES: GilOnce<[usize; 2]> = GilOnce::new();
    TABLES.get_or_try_init(gil, || error::aside(|| make_both(numpy))).copied()
}

fn make_both(numpy: &NumPy) -> Res<[usize; 2]> {
    let (array, ufunc) =
        (make(numpy, Table::Array, array::ENTRIES)?, make(numpy, Table::Ufunc, ufunc::ENTRIES)?);
    for index in 0..2 {
        // SAFETY: the entry is an array of the two scalars, each a header and a word.
        from_host(unsafe {
            HostRef::new_unchecked(
                (numpy.entry(Table::Array, BOOLEANS) as *mut [usize; 3]).add(index),
            )
        })?;
    }
    array[BOOLEANS] = (&raw const scalars::BOOLEANS) as usize;
    array[DEFAULT_HANDLER] =
        Box::into_raw(Box::new(pin(from_host(numpy.default_handler())?))) as usize;
    DEFAULT_RESOLVER.get_or_init(|| ufunc[39]);
    // The checker counts these like any others.
    for dtype in (0..BUILTIN_TYPES as i32)
        .filter_map(|it| numpy.builtin_dtype(it))
        .filter(|_| !observer::is_on())
    {
        pin(from_host(dtype)?);
    }
    Ok([array, ufunc].map(|table| table.as_ptr() as usize))
}

fn make(numpy: &NumPy, table: Table, entries: &[(usize, Entry)]) -> Res<&'static mut [usize]> {
    let words = vec![0; entries.iter().map(|it| it.0 + 1).max().unwrap_or(0)].leak();
    for (index, entry) in entries.iter().filter(|it| numpy.entry(table, it.0) != 0) {
        words[*index] = match entry {
            Entry::Same => numpy.entry(table, *index),
            Entry::Own(function) => *function as usize,
            Entry::Converted(export) => {
                [export.raw, export.observed][usize::from(observer::is_on())] as usize
            }
            // SAFETY: it is declared as a type.
            Entry::Type => unsafe {
                let twin = HostRef::new_unchecked(numpy.entry(table, *index) as *mut u8);
                // NumPy never makes one of them ready, and so nothing is an instance of it.
                if twin.type_ptr().is_null() {
                    words[*index] =
                        Box::into_raw(Box::new(std::mem::zeroed::<PyTypeObject>())) as usize;
                    continue;
                }
                let mirror = pin(from_host(twin)?);
                if table == Table::Array && *index > CLASS_OF_DTYPES {
                    shapes::complete_class(mirror, twin)?;
                }
                mirror.ptr() as usize
            },
        };
    }
    Ok(words)
}
