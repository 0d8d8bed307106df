//! Lending the arguments of a host call to C.

use std::ptr::null_mut;

use smallvec::SmallVec;

use super::given_types;
use crate::abi::PyObject;
use crate::host::cpython::{Host, HostRef, Raised, Res, error, host, sys};
use crate::host::cross::{from_host, inbound, instance_dict};
use crate::host::reclaim::temporaries;
use crate::object::cell::Cell;
use crate::object::dict::{self, PlainKey};
use crate::object::{Gil, Obj, Own, bare, linking, trunks, tuple, twins};

/// The mirror of an argument, or null. The caller's reference to the twin keeps it alive.
pub(crate) struct Arg {
    mirror: Option<Obj>,
    /// The same, if C may give it a dict or a docstring, or it may be a temporary.
    to_take_back: Option<Obj>,
}

impl Arg {
    #[inline(always)]
    pub(crate) fn new(object: Option<HostRef>) -> Res<Self> {
        let Some(object) = object else { return Ok(Self { mirror: None, to_take_back: None }) };
        let (mirror, is_due) = lend(object)?;
        Ok(Self { mirror: Some(mirror), to_take_back: is_due.then_some(mirror) })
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
        if let Some(mirror) = self.to_take_back {
            take_back(mirror);
        }
    }
}

/// The mirrors of several arguments, side by side.
#[derive(Default)]
pub(crate) struct Args {
    mirrors: SmallVec<[Obj; 8]>,
    /// Whether C may give any of them a dict or a docstring, or any may be a temporary.
    needs_taking_back: bool,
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
                let Ok((mirror, is_due)) = lend(objects[filled]) else { break };
                self.needs_taking_back |= is_due;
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

    #[inline(never)]
    fn take_back(&self) {
        self.mirrors.iter().rev().copied().for_each(take_back);
    }
}

impl Drop for Args {
    #[inline(always)]
    fn drop(&mut self) {
        if self.needs_taking_back {
            self.take_back();
        }
    }
}

/// Whether C can give the object something that its twin must then be given too.
#[inline(always)]
fn has_late_parts(mirror: Obj) -> bool {
    mirror.ty().tp_dictoffset != 0 || linking::has_doc(mirror)
}

/// The mirror of an argument, and whether it must be [taken back](take_back).
#[inline(always)]
fn lend(object: HostRef) -> Res<(Obj, bool)> {
    match twins::find_ready(object.twin()) {
        Ok(Some(mirror)) => Ok((mirror, false)),
        Ok(None) if object.is_atom() => Ok((inbound::import(object)?, false)),
        found => lend_with_care(object, found.is_ok()),
    }
}

#[inline(never)]
fn lend_with_care(object: HostRef, is_new: bool) -> Res<(Obj, bool)> {
    let mirror = from_host(object)?;
    if is_new && (mirror.is_list() || mirror.is_dict() || mirror.is_tuple()) {
        trunks::note_argument(object.twin());
    }
    Ok((mirror, has_late_parts(mirror) || temporaries::may_be_one(mirror, object)))
}

#[inline(never)]
fn take_back(mirror: Obj) {
    if mirror.ty().tp_dictoffset != 0 {
        share_dict(mirror);
    } else if linking::has_doc(mirror) {
        given_types::take_back(mirror);
    }
    temporaries::note_argument(mirror);
}

/// Picks up a dict that C gave the object during the call.
#[inline(never)]
fn share_dict(mirror: Obj) {
    if let Some(twin) = Cell::of(mirror).and_then(Cell::twin) {
        // If this fails, the next crossing tries again and can report it.
        error::shielded(|| instance_dict::sync(mirror, twin.into()).is_ok());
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
        let result =
            call(positional.ptr(), keywords.as_ref().map_or(null_mut(), |keywords| keywords.ptr()));
        if let Some(keywords) = keywords {
            bare::release(keywords);
        }
        result
    }

    /// Converts them, and hands them to `call` as an array, with their names.
    #[inline(always)]
    pub(crate) fn with_array(
        self,
        call: impl FnOnce(&[Obj], *mut PyObject) -> Res<Host>,
    ) -> Res<Host> {
        let mut args = Args::default();
        args.fill(self.values)?;
        let names = Arg::new(self.names)?;
        call(args.as_slice(), names.ptr())
    }
}
