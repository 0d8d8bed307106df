//! Lending the arguments of a host call to C.

use std::mem::MaybeUninit;
use std::ptr::null_mut;

use super::given_types;
use crate::abi::PyObject;
use crate::host::cpython::{Host, HostRef, Res, error, host, sys};
use crate::host::cross::{from_host, inbound, instance_dict};
use crate::object::cell::Cell;
use crate::object::dict::{self, PlainKey};
use crate::object::hint::unlikely;
use crate::object::{Gil, Obj, OutOfMemory, Own, linking, tuple, twins};

/// The mirror of an argument, or null. The caller's reference to the twin keeps it alive.
pub(crate) struct Arg {
    mirror: Option<Obj>,
    /// The same, if C may give it a dict or a docstring.
    to_take_back: Option<Obj>,
}

impl Arg {
    #[inline]
    pub(crate) fn new(object: Option<HostRef>) -> Res<Self> {
        let Some(object) = object else { return Ok(Self { mirror: None, to_take_back: None }) };
        if let mirror @ Some(_) = inbound::ready_mirror(object) {
            return Ok(Self { mirror, to_take_back: None });
        }
        let (mirror, is_due) = lend_other(object)?;
        Ok(Self { mirror: Some(mirror), to_take_back: is_due.then_some(mirror) })
    }

    #[inline]
    pub(crate) fn ptr(&self) -> *mut PyObject {
        self.mirror.map_or(null_mut(), Obj::ptr)
    }

    #[inline]
    pub(crate) fn get(&self) -> Option<Obj> {
        self.mirror
    }
}

impl Drop for Arg {
    #[inline]
    fn drop(&mut self) {
        if let Some(mirror) = self.to_take_back {
            take_back(mirror);
        }
    }
}

/// Several arguments that C has been lent. Their caller holds them, and so their mirrors.
pub(crate) struct Lent<'a> {
    objects: &'a [HostRef],
    /// Whether C may give any of them a dict or a docstring.
    needs_taking_back: bool,
}

impl<'a> Lent<'a> {
    #[inline]
    pub(crate) fn new(objects: &'a [HostRef]) -> Self {
        Self { objects, needs_taking_back: false }
    }

    /// The mirror of one of them.
    #[inline]
    fn mirror(&mut self, object: HostRef) -> Res<Obj> {
        match inbound::ready_mirror(object) {
            Some(mirror) => Ok(mirror),
            None => {
                let (mirror, is_due) = lend_other(object)?;
                self.needs_taking_back |= is_due;
                Ok(mirror)
            }
        }
    }

    /// The first `count` of them, as a tuple.
    #[inline(always)]
    pub(crate) fn tuple(&mut self, gil: Gil, count: usize) -> Res<Own> {
        let objects = &self.objects[..count];
        tuple::from_fn(
            gil,
            count,
            #[inline(always)]
            |index| self.mirror(objects[index]).map(Obj::own),
        )
    }

    /// The last of them, as a dict with these keys.
    #[inline(never)]
    fn dict(&mut self, gil: Gil, names: &[Option<HostRef>]) -> Res<Own> {
        let (keywords, managed) = dict::new(gil)?;
        let values = &self.objects[self.objects.len() - names.len()..];
        for (name, value) in names.iter().zip(values) {
            let Some(name) = name else { continue };
            let (value, name) = (self.mirror(*value)?, from_host(*name)?);
            match PlainKey::of(name).filter(|_| dict::ManagedDict::of(*keywords).is_some()) {
                Some(key) => managed.set(key, value)?,
                None => drop(host!(PyDict_SetItem(&keywords, name, value))?),
            }
        }
        Ok(keywords)
    }
}

impl Drop for Lent<'_> {
    #[inline]
    fn drop(&mut self) {
        #[inline(never)]
        fn take_all_back(objects: &[HostRef]) {
            objects.iter().rev().filter_map(|it| twins::find(it.twin())).for_each(take_back);
        }
        if self.needs_taking_back {
            take_all_back(self.objects);
        }
    }
}

/// Whether C can give the object something that its twin must then be given too.
#[inline]
fn has_late_parts(mirror: Obj) -> bool {
    mirror.ty().dict_offset() != 0 || linking::has_doc(mirror)
}

/// The mirror of an argument that has no [ready](inbound::ready_mirror) one, and whether it must be
/// [taken back](take_back).
#[inline]
fn lend_other(object: HostRef) -> Res<(Obj, bool)> {
    if object.is_atom() {
        Ok((inbound::atom_from_host(object)?, false))
    } else {
        lend_with_care(object)
    }
}

#[inline(never)]
fn lend_with_care(object: HostRef) -> Res<(Obj, bool)> {
    from_host(object).map(|mirror| (mirror, has_late_parts(mirror)))
}

#[inline(never)]
fn take_back(mirror: Obj) {
    if mirror.ty().dict_offset() != 0 {
        share_dict(mirror);
    } else if linking::has_doc(mirror) {
        given_types::take_back(mirror);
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
    #[inline]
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
    #[inline]
    pub(crate) fn with_tuple_and_dict(
        self,
        gil: Gil,
        call: impl FnOnce(*mut PyObject, *mut PyObject) -> Res<Host>,
    ) -> Res<Host> {
        let mut args = Lent::new(self.values);
        let positional = args.tuple(gil, self.count)?;
        let names =
            self.names.as_ref().and_then(HostRef::tuple_items).filter(|names| !names.is_empty());
        let keywords = names.map(|names| args.dict(gil, names)).transpose()?;
        call(positional.ptr(), keywords.as_ref().map_or(null_mut(), |keywords| keywords.ptr()))
    }

    /// Converts them, and hands them to `call` as an array, with their names.
    #[inline]
    pub(crate) fn with_array(
        self,
        call: impl FnOnce(&[Obj], *mut PyObject) -> Res<Host>,
    ) -> Res<Host> {
        let (mut args, len) = (Lent::new(self.values), self.values.len());
        let (mut few, mut many) = ([MaybeUninit::uninit(); 8], Vec::new());
        let places = if unlikely(len > few.len()) {
            many.try_reserve_exact(len).map_err(|_| OutOfMemory)?;
            &mut many.spare_capacity_mut()[..len]
        } else {
            &mut few[..len]
        };
        for (place, value) in places.iter_mut().zip(self.values) {
            place.write(args.mirror(*value)?);
        }
        let names = Arg::new(self.names)?;
        // SAFETY: each place has been written.
        call(unsafe { std::slice::from_raw_parts(places.as_ptr().cast(), len) }, names.ptr())
    }
}
