//! Lending the arguments of a host call to C, and taking them back afterwards.

use std::ptr::null_mut;

use smallvec::SmallVec;

use super::given_types;
use crate::abi::PyObject;
use crate::host::cpython::{Host, HostRef, Raised, Res, error, host, sys};
use crate::host::cross::inbound::{self, ready_mirror};
use crate::host::cross::pairing::unpair;
use crate::host::cross::{from_host, instance_dict};
use crate::link::REFCNT_FROM_PYPY_OBJECT;
use crate::object::cell::Cell;
use crate::object::dict::{self, PlainKey};
use crate::object::tuple::{self, Tuple};
use crate::object::{Gil, Obj, Own, dealloc, linking, world};

/// What is to be done about an argument when the call returns.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Aftercare {
    Nothing,
    /// C may have given it a dict, or written to it if it is a type.
    Compare,
    /// The mirror was made for this call, and only the caller holds the twin.
    Release,
}

/// The mirror of an argument, or null. The caller's reference to the twin keeps it alive.
pub(crate) struct Arg {
    mirror: Option<Obj>,
    aftercare: Aftercare,
}

impl Arg {
    #[inline(always)]
    pub(crate) fn new(object: Option<HostRef>) -> Res<Self> {
        let Some(object) = object else {
            return Ok(Self { mirror: None, aftercare: Aftercare::Nothing });
        };
        let (mirror, aftercare) = match ready_mirror(object) {
            Some(mirror) => (mirror, Aftercare::Nothing),
            None => lend(object)?,
        };
        Ok(Self { mirror: Some(mirror), aftercare })
    }

    #[inline(always)]
    pub(crate) fn ptr(&self) -> *mut PyObject {
        self.mirror.map_or(null_mut(), Obj::ptr)
    }

    #[inline(always)]
    pub(crate) fn get(&self) -> Option<Obj> {
        self.mirror
    }
}

impl Drop for Arg {
    #[inline(always)]
    fn drop(&mut self) {
        if self.aftercare != Aftercare::Nothing {
            self.mirror.inspect(|mirror| take_back(*mirror, self.aftercare));
        }
    }
}

/// The mirrors of several arguments, side by side.
#[derive(Default)]
pub(crate) struct Args {
    mirrors: SmallVec<[Obj; 8]>,
    /// Bit 0 is set if any mirror needs aftercare. The others say which of the first are released.
    aftercare: u64,
}

impl Args {
    /// Gives arguments that have no mirrors yet those of `objects`.
    #[inline(always)]
    pub(crate) fn fill(&mut self, objects: &[HostRef]) -> Res<()> {
        let len = objects.len();
        if len > self.mirrors.inline_size() {
            self.make_room(len);
        }
        let (slots, mut filled) = (self.mirrors.as_mut_ptr(), 0);
        // SAFETY: there is room for `len` mirrors.
        unsafe {
            while filled < len {
                let object = objects[filled];
                let lent = || lend_among_others(object, filled, &mut self.aftercare).ok();
                let Some(mirror) = ready_mirror(object).or_else(lent) else { break };
                slots.add(filled).write(mirror);
                filled += 1;
            }
            self.mirrors.set_len(filled);
        }
        if filled == len { Ok(()) } else { Err(Raised) }
    }

    #[cold]
    fn make_room(&mut self, len: usize) {
        self.mirrors.reserve_exact(len);
    }

    #[inline(always)]
    pub(crate) fn as_slice(&self) -> &[Obj] {
        &self.mirrors
    }

    /// The first `count` of them, as a tuple.
    #[inline(always)]
    pub(crate) fn tuple(&self, gil: Gil, count: usize) -> Res<Own> {
        Ok(tuple::new(gil, self.mirrors[..count].iter().copied())?)
    }

    #[inline(always)]
    pub(crate) fn ptr(&self) -> *const *mut PyObject {
        self.mirrors.as_ptr().cast()
    }

    #[inline(never)]
    fn take_back(&self) {
        for (index, mirror) in self.mirrors.iter().enumerate().rev() {
            if index < 63 && self.aftercare & 2 << index != 0 {
                take_back(*mirror, Aftercare::Release);
            } else if has_late_parts(*mirror) {
                take_back(*mirror, Aftercare::Compare);
            }
        }
    }
}

impl Drop for Args {
    #[inline(always)]
    fn drop(&mut self) {
        if self.aftercare != 0 {
            self.take_back();
        }
    }
}

/// Whether C can give the object something that its twin must then be given too.
#[inline(always)]
fn has_late_parts(mirror: Obj) -> bool {
    mirror.ty().tp_dictoffset != 0 || linking::has_doc(mirror)
}

#[inline(never)]
fn lend(object: HostRef) -> Res<(Obj, Aftercare)> {
    let known = inbound::known(object)?;
    let mirror = known.map_or_else(|| inbound::import(object), Ok)?;
    let aftercare = match known {
        None if object.count() <= 2 => Aftercare::Release,
        _ if has_late_parts(mirror) => Aftercare::Compare,
        _ => Aftercare::Nothing,
    };
    Ok((mirror, aftercare))
}

/// [`lend`], with the aftercare noted as in [`Args::aftercare`].
#[inline(always)]
fn lend_among_others(object: HostRef, index: usize, notes: &mut u64) -> Res<Obj> {
    let (mirror, aftercare) = lend(object)?;
    *notes |= match aftercare {
        Aftercare::Nothing => 0,
        Aftercare::Release if index < 63 => 1 | 2 << index,
        _ => 1,
    };
    Ok(mirror)
}

#[inline(never)]
fn take_back(mirror: Obj, aftercare: Aftercare) {
    if mirror.ty().tp_dictoffset != 0 {
        return share_dict(mirror);
    }
    if linking::has_doc(mirror) {
        given_types::take_back(mirror);
    }
    if aftercare == Aftercare::Release {
        release_temporary(mirror);
    }
}

/// Picks up a dict that C gave the object during the call.
#[inline(never)]
fn share_dict(mirror: Obj) {
    if let Some(twin) = Cell::of(mirror).and_then(Cell::twin) {
        // If this fails, the next crossing tries again and can report it.
        error::shielded(|| instance_dict::sync(mirror, twin.into()).is_ok());
    }
}

/// Lets go of an argument that only the caller holds, so that it dies as promptly as on CPython.
fn release_temporary(mirror: Obj) {
    let Some(cell) = Cell::of(mirror) else { return };
    let only_the_caller = cell.twin().is_some_and(|twin| HostRef::from(twin).count() == 2);
    let unused = mirror.count() == REFCNT_FROM_PYPY_OBJECT && cell.stores() == 0;
    if !(only_the_caller && unused && mirror.ty().is_host_only()) {
        return;
    }
    drop(unpair(mirror));
    if world::unlink_newest(mirror) {
        // SAFETY: the link's was the only count.
        unsafe { dealloc::dealloc(mirror) };
    } else if let Some(tuple) = Tuple::of(mirror) {
        (0..tuple.len()).for_each(|index| drop(tuple.replace(index, None)));
    }
}

fn keyword_dict(gil: Gil, names: &[Option<HostRef>], values: &[Obj]) -> Res<Own> {
    let (keywords, managed) = dict::new(gil)?;
    for (name, value) in names.iter().flatten().zip(values) {
        let name = from_host(*name)?;
        match PlainKey::of(name).filter(|_| dict::ManagedDict::of(*keywords).is_some()) {
            Some(key) => managed.set(key, *value)?,
            None => drop(host!(PyDict_SetItem(&keywords, name, *value))?),
        }
    }
    Ok(keywords)
}

/// The arguments of a vectorcall from the host.
#[derive(Clone, Copy)]
pub(crate) struct Vector<'a> {
    /// The positional ones, then the values of the keywords.
    values: &'a [HostRef],
    /// How many are positional.
    pub(crate) count: usize,
    names: Option<HostRef>,
}

impl<'a> Vector<'a> {
    /// # Safety
    /// The arguments follow the vectorcall protocol, and last for `'a`.
    #[inline(always)]
    pub(crate) unsafe fn new(
        values: *const HostRef,
        flagged_count: usize,
        names: Option<HostRef>,
    ) -> Self {
        let count = flagged_count & !sys::PY_VECTORCALL_ARGUMENTS_OFFSET;
        let values =
            match count + names.as_ref().and_then(HostRef::tuple_items).map_or(0, <[_]>::len) {
                0 => &[],
                // SAFETY: promised by the caller.
                len => unsafe { std::slice::from_raw_parts(values, len) },
            };
        Self { values, count, names }
    }

    /// Converts them, and hands them to `call` as a tuple, and a dict or null.
    #[inline(always)]
    pub(crate) fn with_tuple_and_dict(
        self,
        gil: Gil,
        call: impl FnOnce(*mut PyObject, *mut PyObject) -> Res<Host>,
    ) -> Res<Host> {
        let mut args = Args::default();
        args.fill(self.values)?;
        let positional = args.tuple(gil, self.count)?;
        let names =
            self.names.as_ref().and_then(HostRef::tuple_items).filter(|names| !names.is_empty());
        let keywords = names
            .map(|names| keyword_dict(gil, names, &args.as_slice()[self.count..]))
            .transpose()?;
        call(positional.ptr(), keywords.as_ref().map_or(null_mut(), |keywords| keywords.ptr()))
    }

    /// Converts them, and hands them to `call` as an array, with their names.
    #[inline(always)]
    pub(crate) fn with_array(
        self,
        call: impl FnOnce(*const *mut PyObject, *mut PyObject) -> Res<Host>,
    ) -> Res<Host> {
        let mut args = Args::default();
        args.fill(self.values)?;
        let names = Arg::new(self.names)?;
        call(args.ptr(), names.ptr())
    }
}
