//! Lending the arguments of a host call to C, and taking them back afterwards.

use std::ptr::null_mut;

use smallvec::SmallVec;

use crate::abi::PyObject;
use crate::host::inbound::{self, ready_mirror, unpair};
use crate::host::{Host, HostRef, Raised, Res, docs, error, host, instance_dict, sys};
use crate::link::REFCNT_FROM_PYPY_OBJECT;
use crate::object::cell::{self, Cell};
use crate::object::dict::{self, PlainKey};
use crate::object::tuple::{self, Tuple};
use crate::object::{Obj, Own, dealloc, world};

/// What is to be done about an argument when the call returns.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Aftercare {
    Nothing,
    /// C may have given it a dict or a docstring.
    Compare,
    /// The mirror was made for this call, and only the caller holds the twin.
    Release,
}

/// The mirror of an argument, or null. The caller's reference to the twin keeps it alive.
pub(crate) struct Arg {
    mirror: *mut PyObject,
    aftercare: Aftercare,
}

impl Arg {
    /// # Safety
    /// `object` is null, or a host object that the caller holds for as long as the result lives.
    #[inline(always)]
    pub(crate) unsafe fn new<T>(object: *mut T) -> Res<Self> {
        // SAFETY: promised by the caller.
        let Some(object) = (unsafe { HostRef::new(object) }) else {
            return Ok(Self { mirror: null_mut(), aftercare: Aftercare::Nothing });
        };
        let (mirror, aftercare) = match ready_mirror(object) {
            Some(mirror) => (mirror, Aftercare::Nothing),
            None => lend(object)?,
        };
        Ok(Self { mirror: mirror.ptr(), aftercare })
    }

    #[inline(always)]
    pub(crate) fn ptr(&self) -> *mut PyObject {
        self.mirror
    }
}

impl Drop for Arg {
    #[inline(always)]
    fn drop(&mut self) {
        if self.aftercare != Aftercare::Nothing {
            // SAFETY: only a mirror needs aftercare, and the caller still holds its twin.
            take_back(unsafe { Obj::new_unchecked(self.mirror) }, self.aftercare);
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
    /// # Safety
    /// There are no mirrors yet. `objects` has `len` host objects, which the caller holds for as
    /// long as `self` lives.
    #[inline(always)]
    pub(crate) unsafe fn fill(
        &mut self,
        objects: *const *mut sys::PyObject,
        len: usize,
    ) -> Res<()> {
        if len > self.mirrors.inline_size() {
            self.make_room(len);
        }
        let (slots, mut filled) = (self.mirrors.as_mut_ptr(), 0);
        // SAFETY: promised by the caller, and there is room for `len` mirrors.
        unsafe {
            while filled < len {
                let object = HostRef::new_unchecked(*objects.add(filled));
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
    mirror.ty().tp_dictoffset != 0 || cell::has_doc(mirror)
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
    if cell::has_doc(mirror) {
        docs::share(mirror);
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

/// The names of a call's keyword arguments.
#[inline(always)]
unsafe fn keyword_names<'a>(names: *mut sys::PyObject) -> &'a [Option<HostRef>] {
    // SAFETY: the host passes null or a tuple.
    unsafe { HostRef::new(names) }.and_then(HostRef::tuple_items).unwrap_or_default()
}

fn keyword_dict(names: &[Option<HostRef>], values: &[Obj]) -> Res<Own> {
    let (keywords, managed) = dict::new()?;
    for (name, value) in names.iter().flatten().zip(values) {
        let name = crate::host::from_host(*name)?;
        match PlainKey::of(name).filter(|_| dict::ManagedDict::of(*keywords).is_some()) {
            Some(key) => managed.set(key, *value)?,
            None => drop(host!(PyDict_SetItem(&keywords, name, *value))?),
        }
    }
    Ok(keywords)
}

/// Converts the arguments of a vectorcall and hands them to `call` as a tuple, and a dict or null.
///
/// # Safety
/// The arguments follow the vectorcall protocol, with `count` free of flags.
#[inline(always)]
pub(crate) unsafe fn with_tuple_and_dict(
    values: *const *mut sys::PyObject,
    count: usize,
    names: *mut sys::PyObject,
    call: impl FnOnce(*mut PyObject, *mut PyObject) -> Res<Host>,
) -> Res<Host> {
    // SAFETY: promised by the caller.
    let (mut args, names) = (Args::default(), unsafe { keyword_names(names) });
    // SAFETY: as above.
    unsafe { args.fill(values, count + names.len()) }?;
    let (positional, named) = args.as_slice().split_at(count);
    let positional = tuple::new(positional.iter().copied())?;
    let keywords = (!names.is_empty()).then(|| keyword_dict(names, named)).transpose()?;
    call(positional.ptr(), keywords.as_ref().map_or(null_mut(), |keywords| keywords.ptr()))
}

/// Converts the arguments of a vectorcall and hands them to `call`, with their names.
///
/// # Safety
/// The arguments follow the vectorcall protocol, with `count` free of flags.
#[inline(always)]
pub(crate) unsafe fn with_vector(
    values: *const *mut sys::PyObject,
    count: usize,
    names: *mut sys::PyObject,
    call: impl FnOnce(*const *mut PyObject, *mut PyObject) -> Res<Host>,
) -> Res<Host> {
    // SAFETY: promised by the caller.
    unsafe {
        let mut args = Args::default();
        args.fill(values, count + keyword_names(names).len())?;
        let names = Arg::new(names)?;
        call(args.ptr(), names.ptr())
    }
}
