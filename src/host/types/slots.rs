//! The table of slots: where each stands on both sides, and how it is carried across.

use std::ffi::c_int;
use std::mem::offset_of;

use super::adapters::{
    ASSIGN, ASSIGN_AT, AT, Adapter, BINARY, CALL, COMPARE, CONTAINS, FINALIZE, INIT, NEW, NEXT,
    SEND, SIZE, TERNARY, TEST, UNARY,
};
use super::exports::Exports;
use crate::abi::{
    self, PyAsyncMethods, PyBufferProcs, PyMappingMethods, PyNumberMethods, PySequenceMethods,
    PyTypeObject,
};
use crate::host::cpython::{HostType, Res, class_slots, sys};
use crate::host::support::thunk;
use crate::object::{Gil, Ty};

/// A struct of slots that a type points at. Both sides lay these out alike.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Table {
    /// The offset of the pointer in our type, and in the host's.
    pointer: (usize, usize),
    /// Where a heap type embeds the table, on our side and on the host's.
    embedded: (usize, usize),
    pub(super) words: usize,
}

macro_rules! table {
    ($pointer:ident, $embedded:ident, $layout:ty) => {
        Table {
            pointer: (offset_of!(PyTypeObject, $pointer), offset_of!(sys::PyTypeObject, $pointer)),
            embedded: (
                offset_of!(abi::PyHeapTypeObject, $embedded),
                offset_of!(sys::PyHeapTypeObject, $embedded),
            ),
            words: size_of::<$layout>() / size_of::<usize>(),
        }
    };
}

const ASYNC: Table = table!(tp_as_async, as_async, PyAsyncMethods);
const NUMBER: Table = table!(tp_as_number, as_number, PyNumberMethods);
const MAPPING: Table = table!(tp_as_mapping, as_mapping, PyMappingMethods);
const SEQUENCE: Table = table!(tp_as_sequence, as_sequence, PySequenceMethods);
pub(super) const BUFFER: Table = table!(tp_as_buffer, as_buffer, PyBufferProcs);
pub(super) const TABLES: [Table; 5] = [ASYNC, NUMBER, MAPPING, SEQUENCE, BUFFER];

impl Table {
    /// The offset of the table in one of our heap types.
    pub(super) fn place(self) -> usize {
        self.embedded.0
    }

    /// The offset of the pointer to the table in one of our types.
    pub(super) fn pointer_place(self) -> usize {
        self.pointer.0
    }

    /// Gives a static twin a table of its own, in place of none or of one that it may share.
    pub(super) fn give_to(self, twin: HostType) {
        // SAFETY: the field is one of the type's pointers, to null or to a table of this size.
        unsafe {
            let old = *self.theirs(twin.ptr());
            if old != self.embedded_in_theirs(twin.ptr().cast()) {
                let new = vec![0; self.words].leak().as_mut_ptr();
                if !old.is_null() {
                    new.copy_from_nonoverlapping(old, self.words);
                }
                self.theirs(twin.ptr()).write(new);
            }
        }
    }

    /// The field of our type that points at the table.
    pub(super) fn ours(self, ty: Ty) -> *mut *mut usize {
        ty.obj().at(self.pointer.0 as isize)
    }

    pub(super) fn theirs(self, ty: *mut sys::PyTypeObject) -> *mut *mut usize {
        ty.wrapping_byte_add(self.pointer.1).cast()
    }

    pub(super) fn embedded_in_ours(self, ty: *mut abi::PyHeapTypeObject) -> *mut usize {
        ty.wrapping_byte_add(self.embedded.0).cast()
    }

    pub(super) fn embedded_in_theirs(self, ty: *mut sys::PyHeapTypeObject) -> *mut usize {
        ty.wrapping_byte_add(self.embedded.1).cast()
    }
}

pub(crate) struct Slot {
    /// Its number in a `PyType_Spec`.
    pub(crate) id: c_int,
    pub(super) table: Option<Table>,
    /// The offset in our struct, and in the host's.
    offset: (usize, usize),
    /// `None` for a slot that does not cross as a function.
    pub(super) adapter: Option<&'static Adapter>,
}

macro_rules! slots {
    ($($ours:ident $table:expr => { $($adapter:expr => $($field:ident $id:ident),+;)* })*) => {
        pub(crate) static SLOTS: &[Slot] = &[$($($(
            Slot {
                id: abi::$id,
                table: $table,
                offset: (offset_of!($ours, $field), offset_of!(sys::$ours, $field)),
                adapter: $adapter,
            },
        )+)*)*];
    };
}

slots! {
    PyTypeObject None => {
        Some(&UNARY) => tp_repr Py_tp_repr, tp_str Py_tp_str, tp_iter Py_tp_iter;
        Some(&BINARY) => tp_getattro Py_tp_getattro;
        Some(&TERNARY) => tp_descr_get Py_tp_descr_get;
        Some(&ASSIGN) => tp_setattro Py_tp_setattro, tp_descr_set Py_tp_descr_set;
        Some(&AT) => tp_getattr Py_tp_getattr;
        Some(&ASSIGN_AT) => tp_setattr Py_tp_setattr;
        Some(&SIZE) => tp_hash Py_tp_hash;
        Some(&CALL) => tp_call Py_tp_call;
        Some(&NEW) => tp_new Py_tp_new;
        Some(&INIT) => tp_init Py_tp_init;
        Some(&COMPARE) => tp_richcompare Py_tp_richcompare;
        Some(&NEXT) => tp_iternext Py_tp_iternext;
        Some(&FINALIZE) => tp_finalize Py_tp_finalize;
        None => tp_alloc Py_tp_alloc, tp_dealloc Py_tp_dealloc, tp_free Py_tp_free, tp_del Py_tp_del,
            tp_traverse Py_tp_traverse, tp_clear Py_tp_clear, tp_is_gc Py_tp_is_gc,
            tp_base Py_tp_base, tp_bases Py_tp_bases, tp_doc Py_tp_doc,
            tp_methods Py_tp_methods, tp_members Py_tp_members, tp_getset Py_tp_getset;
    }
    PyAsyncMethods Some(ASYNC) => {
        Some(&UNARY) => am_await Py_am_await, am_aiter Py_am_aiter, am_anext Py_am_anext;
        Some(&SEND) => am_send Py_am_send;
    }
    PyNumberMethods Some(NUMBER) => {
        Some(&UNARY) => nb_negative Py_nb_negative, nb_positive Py_nb_positive,
            nb_absolute Py_nb_absolute, nb_invert Py_nb_invert, nb_int Py_nb_int,
            nb_float Py_nb_float, nb_index Py_nb_index;
        Some(&BINARY) => nb_add Py_nb_add, nb_subtract Py_nb_subtract, nb_multiply Py_nb_multiply,
            nb_remainder Py_nb_remainder, nb_divmod Py_nb_divmod, nb_lshift Py_nb_lshift,
            nb_rshift Py_nb_rshift, nb_and Py_nb_and, nb_xor Py_nb_xor, nb_or Py_nb_or,
            nb_floor_divide Py_nb_floor_divide, nb_true_divide Py_nb_true_divide,
            nb_matrix_multiply Py_nb_matrix_multiply, nb_inplace_add Py_nb_inplace_add,
            nb_inplace_subtract Py_nb_inplace_subtract, nb_inplace_multiply Py_nb_inplace_multiply,
            nb_inplace_remainder Py_nb_inplace_remainder, nb_inplace_lshift Py_nb_inplace_lshift,
            nb_inplace_rshift Py_nb_inplace_rshift, nb_inplace_and Py_nb_inplace_and,
            nb_inplace_xor Py_nb_inplace_xor, nb_inplace_or Py_nb_inplace_or,
            nb_inplace_floor_divide Py_nb_inplace_floor_divide,
            nb_inplace_true_divide Py_nb_inplace_true_divide,
            nb_inplace_matrix_multiply Py_nb_inplace_matrix_multiply;
        Some(&TERNARY) => nb_power Py_nb_power, nb_inplace_power Py_nb_inplace_power;
        Some(&TEST) => nb_bool Py_nb_bool;
    }
    PyMappingMethods Some(MAPPING) => {
        Some(&SIZE) => mp_length Py_mp_length;
        Some(&BINARY) => mp_subscript Py_mp_subscript;
        Some(&ASSIGN) => mp_ass_subscript Py_mp_ass_subscript;
    }
    PySequenceMethods Some(SEQUENCE) => {
        Some(&SIZE) => sq_length Py_sq_length;
        Some(&BINARY) => sq_concat Py_sq_concat, sq_inplace_concat Py_sq_inplace_concat;
        Some(&AT) => sq_repeat Py_sq_repeat, sq_item Py_sq_item, sq_inplace_repeat Py_sq_inplace_repeat;
        Some(&ASSIGN_AT) => sq_ass_item Py_sq_ass_item;
        Some(&CONTAINS) => sq_contains Py_sq_contains;
    }
    PyBufferProcs Some(BUFFER) => {
        None => bf_getbuffer Py_bf_getbuffer, bf_releasebuffer Py_bf_releasebuffer;
    }
}

pub(crate) fn by_id(id: c_int) -> Option<&'static Slot> {
    static VECTORCALL: Slot = Slot {
        id: abi::Py_tp_vectorcall,
        table: None,
        offset: (
            offset_of!(PyTypeObject, tp_vectorcall),
            offset_of!(sys::PyTypeObject, tp_vectorcall),
        ),
        adapter: None,
    };
    let id = match id {
        abi::Py_tp_vectorcall if cfg!(Py_3_14) => return Some(&VECTORCALL),
        // Python 3.15 gives the first four a second number, which no slot of a module has.
        88..=91 if cfg!(Py_3_15) => id - 87,
        _ => id,
    };
    SLOTS.iter().find(|slot| slot.id == id)
}

/// The slots that cross as functions.
pub(super) fn crossing() -> impl Iterator<Item = (&'static Slot, &'static Adapter)> {
    SLOTS.iter().filter_map(|slot| Some((slot, slot.adapter?)))
}

impl Slot {
    /// The slot in our type, unless the type lacks its table.
    pub(crate) fn ours(&self, ty: Ty) -> Option<*mut usize> {
        // SAFETY: the field is one of the type's pointers.
        let start = self.table.map_or(ty.ptr().cast(), |table| unsafe { *table.ours(ty) });
        (!start.is_null()).then(|| start.wrapping_byte_add(self.offset.0))
    }

    /// The slot in a host type, unless the type lacks its table.
    pub(super) fn theirs(&self, ty: HostType) -> Option<*mut usize> {
        let ty = ty.ptr();
        // SAFETY: the field is one of the type's pointers.
        let start = self.table.map_or(ty.cast(), |table| unsafe { *table.theirs(ty) });
        (!start.is_null()).then(|| start.wrapping_byte_add(self.offset.1))
    }

    /// The offset of the slot in one of our heap types.
    pub(super) fn place(&self) -> usize {
        self.table.map_or(0, Table::place) + self.offset.0
    }

    /// Puts a function of the slot's signature, or zero, in a host type that has the slot's table.
    pub(super) fn set_theirs(&self, ty: HostType, function: usize) {
        // SAFETY: the address is of a word in the type or in one of its tables.
        self.theirs(ty).inspect(|slot| unsafe { slot.write(function) });
    }

    /// What our type holds in the slot, or zero.
    pub(crate) fn get(&self, ty: Ty) -> usize {
        // SAFETY: the address is of a word in the type or in one of its tables.
        self.ours(ty).map_or(0, |slot| unsafe { *slot })
    }
}

/// Our exported functions that do what one of the host's does, each with the host's.
fn equivalents(gil: Gil) -> [(usize, usize); 5] {
    let (exports, class) = (Exports::get(gil), class_slots::get(gil));
    [
        (
            exports.get_attribute.map_or(0, |f| f as usize),
            sys::PyObject_GenericGetAttr as *const () as usize,
        ),
        (
            exports.set_attribute.map_or(0, |f| f as usize),
            sys::PyObject_GenericSetAttr as *const () as usize,
        ),
        (
            exports.unhashable.map_or(0, |f| f as usize),
            sys::PyObject_HashNotImplemented as *const () as usize,
        ),
        (exports.self_iter.map_or(0, |f| f as usize), sys::PyObject_SelfIter as *const () as usize),
        (
            exports.not_an_iterator.map_or(0, |f| f as usize),
            class.not_an_iterator.map_or(0, |f| f as usize),
        ),
    ]
}

impl Adapter {
    /// The function that the host should have in a slot where C has `function`.
    pub(super) fn for_host(&self, gil: Gil, function: usize) -> Res<usize> {
        let same = equivalents(gil).into_iter().find(|pair| pair.0 == function).map(|pair| pair.1);
        match same.or_else(|| thunk::context(gil, function, self.to_host as usize)) {
            None if function != 0 => Ok(thunk::make(gil, self.to_c as usize, function)?),
            found => Ok(found.unwrap_or(0)),
        }
    }

    /// The function that C should have in a slot where the host has `function`.
    pub(super) fn for_c(&self, gil: Gil, function: usize) -> Res<usize> {
        let same = equivalents(gil).into_iter().find(|pair| pair.1 == function).map(|pair| pair.0);
        match same.or_else(|| thunk::context(gil, function, self.to_c as usize)) {
            None if function != 0 => Ok(thunk::make(gil, self.to_host as usize, function)?),
            found => Ok(found.unwrap_or(0)),
        }
    }
}
