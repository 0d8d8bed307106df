//! The ordinary NumPy: its tables, its structs, and where its arrays keep objects.

pub(super) mod items;
pub(super) mod structs;

use std::ffi::{CStr, c_int};
use std::sync::OnceLock;

use crate::host::builtins::capsule::Capsule;
use crate::host::cpython::{fields, host_borrowed, lifecycle};
use crate::host::{HostRef, Res, error, fail, host_raw};
use crate::object::{Gil, observer, twins};

/// That of NumPy 2.
const ABI: u32 = 0x0200_0000;
/// The newest version of the API whose entries are all declared: that of NumPy 2.6.
const NEWEST: u32 = 0x17;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Table {
    Array,
    Ufunc,
}

pub(super) struct NumPy {
    /// The address of each [`Table`].
    pub(super) tables: [usize; 2],
    lengths: [usize; 2],
    /// The version of its API, or the newest that is declared.
    pub(super) version: u32,
    /// The one dtype that each built-in number stands for, which never changes.
    builtin_dtypes: [usize; structs::BUILTIN_TYPES],
}

/// A NumPy whose structs are not known.
pub(super) struct Unknown {
    pub(super) tables: [usize; 2],
    abi: u32,
}

impl Unknown {
    pub(super) fn refuse<T>(&self) -> Res<T> {
        fail!(
            PyExc_ImportError,
            "the installed NumPy has version {:#x} of its ABI, and cagelink serves {ABI:#x}, which is \
             NumPy 2's. Install NumPy 2, or use `cagelink install numpy`",
            self.abi
        )
    }
}

static NUMPY: OnceLock<NumPy> = OnceLock::new();

/// The NumPy that has been found. It needs no GIL.
#[inline]
pub(super) fn get() -> &'static NumPy {
    NUMPY.get().expect("NumPy is found before any of its objects has a mirror")
}

/// The tables of the ordinary NumPy, if that has been imported.
fn tables_in(module: &CStr) -> Option<[usize; 2]> {
    let modules = host_borrowed!(PyImport_GetModuleDict()).ok()??;
    let dict = fields::module_dict(host_borrowed!(PyDict_GetItemString(modules, module)).ok()??)?;
    let table = |name: &CStr| {
        let capsule = host_borrowed!(PyDict_GetItemString(dict, name)).ok()??;
        let is_bridged =
            |mirror: crate::object::Obj| mirror.fields::<Capsule>().is_some_and(|it| it.is_ours);
        let pointer = host_raw!(PyCapsule_GetPointer(capsule, None::<&CStr>)).ok()? as usize;
        (pointer != 0 && !twins::find(capsule.twin()).is_some_and(is_bridged)).then_some(pointer)
    };
    Some([table(c"_ARRAY_API")?, table(c"_UFUNC_API")?])
}

/// The ordinary NumPy, if that has been imported.
pub(super) fn find(gil: Gil) -> Result<Option<&'static NumPy>, Unknown> {
    if NUMPY.get().is_some() || lifecycle::is_exiting() {
        return Ok(NUMPY.get());
    }
    let modules = [c"numpy._core._multiarray_umath", c"numpy.core._multiarray_umath"];
    let search = || error::shielded(|| modules.into_iter().find_map(tables_in));
    let Some(tables) = lifecycle::undisturbed(gil, search) else { return Ok(None) };
    let mut numpy = NumPy { tables, lengths: [369, 47], version: 0, builtin_dtypes: [0; _] };
    // SAFETY: the first entry gives the version of the ABI, and in this one the others are as here.
    unsafe {
        let abi = numpy.function::<extern "C" fn() -> u32>(Table::Array, 0)();
        if abi != ABI {
            return Err(Unknown { tables, abi });
        }
        numpy.version = numpy.function::<extern "C" fn() -> u32>(Table::Array, 211)().min(NEWEST);
        numpy.lengths = match numpy.version {
            ..0x15 => numpy.lengths,
            0x15 => [369, 48],
            0x16 => [379, 49],
            _ => [383, 49],
        };
        let dtype = numpy.function::<extern "C" fn(c_int) -> usize>(Table::Array, 45);
        let shared = |number| Some(dtype(number)).filter(|first| *first == dtype(number));
        numpy.builtin_dtypes = std::array::from_fn(|number| shared(number as c_int).unwrap_or(0));
        if observer::is_on()
            && let Ok(handler) =
                host_raw!(PyCapsule_GetPointer(numpy.default_handler(), c"mem_handler"))
        {
            // The allocator follows a name and a version.
            observer::tell(|observer| observer.found_array_allocator(handler.byte_add(128).cast()));
        }
    }
    Ok(Some(NUMPY.get_or_init(|| numpy)))
}

impl NumPy {
    /// The word at an index of a table, or zero if this version's ends before it.
    #[inline]
    pub(super) fn entry(&self, table: Table, index: usize) -> usize {
        let first = self.tables[table as usize] as *const usize;
        // SAFETY: the table has this length, and lasts for ever.
        if index < self.lengths[table as usize] { unsafe { first.add(index).read() } } else { 0 }
    }

    /// # Safety
    /// The entry is a function of type `F`.
    #[inline]
    pub(super) unsafe fn function<F: Copy>(&self, table: Table, index: usize) -> F {
        // SAFETY: promised by the caller.
        unsafe { std::mem::transmute_copy(&self.entry(table, index)) }
    }

    /// Whether an object is an instance of the type at an index of the array table.
    #[inline]
    pub(super) fn is_a(&self, object: HostRef, index: usize) -> bool {
        object.ty().lineage().any(|ty| ty.ptr() as usize == self.entry(Table::Array, index))
    }

    #[inline]
    pub(super) fn builtin_dtype(&self, number: c_int) -> Option<HostRef> {
        // SAFETY: each is null, or has a reference that is never released.
        unsafe { HostRef::new(*self.builtin_dtypes.get(number as usize)? as *mut u8) }
    }

    /// The capsule of the allocator that arrays have unless another is set.
    pub(super) fn default_handler(&self) -> HostRef {
        // SAFETY: the entry is the address of a variable that holds it for good.
        unsafe { (self.entry(Table::Array, 306) as *const HostRef).read() }
    }
}
