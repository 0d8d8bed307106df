//! Which shape each of the host's types gives its mirrors.

use std::sync::OnceLock;

use super::lifetime;
use crate::abi::{PyHeapTypeObject, PyMemberDef, PyTypeObject};
use crate::host::builtins::{
    basic, buffer, capsule, datetime, descriptor, frame, function, module_state,
};
use crate::host::cpython::layout::modules;
use crate::host::cpython::{HostRef, HostType, exception};
use crate::host::kinds::named;
use crate::host::kinds::shape::{OPAQUE, Shape, reference};
use crate::object::{Ty, statics};

/// The shape of type objects. Only those on the heap are ever released or traversed.
pub(crate) const TYPE_SHAPE: Shape = Shape {
    size: size_of::<PyHeapTypeObject>(),
    item_size: size_of::<PyMemberDef>(),
    references: &[
        reference!(PyTypeObject: tp_dict),
        reference!(PyTypeObject: tp_mro),
        reference!(PyTypeObject: tp_bases),
        reference!(PyTypeObject: tp_base),
        reference!(PyHeapTypeObject: ht_name),
        reference!(PyHeapTypeObject: ht_qualname),
        reference!(PyHeapTypeObject: ht_module),
    ],
    dealloc: lifetime::release_type_object,
    clear: lifetime::clear_type,
    ..OPAQUE
};

/// Knows the shapes of types that are not the interpreter's. A layer above supplies it.
pub(crate) static OTHERS: OnceLock<fn(HostType) -> Option<&'static Shape>> = OnceLock::new();

/// The shape that a host type gives its mirrors, where it is not that of its base.
pub(super) fn own_shape(ty: Ty, twin: HostType) -> Option<&'static Shape> {
    let shapes: &[(Ty, &'static Shape)] = &[
        (statics::TYPE, &TYPE_SHAPE),
        (statics::FLOAT, &basic::FLOAT),
        (statics::STR, &basic::STR),
        (statics::BYTES, &basic::BYTES),
        (statics::TUPLE, &basic::TUPLE),
        (statics::LIST, &basic::LIST),
        (statics::DICT, &basic::DICT),
        (named::BYTE_ARRAY, &basic::BYTE_ARRAY),
        (named::C_FUNCTION, &function::SHAPE),
        (named::C_METHOD, &function::METHOD_SHAPE),
        (named::CLASS_METHOD_DESCRIPTOR, &descriptor::METHOD_SHAPE),
        (named::CAPSULE, &capsule::SHAPE),
        (named::CODE, &frame::CODE),
        (named::DICT_ITEMS, &basic::DICT_VIEW),
        (named::DICT_KEYS, &basic::DICT_VIEW),
        (named::DICT_VALUES, &basic::DICT_VIEW),
        (named::FRAME, &frame::FRAME),
        (named::GENERATOR, &frame::GENERATOR),
        (named::TRACEBACK, &frame::TRACEBACK),
        (named::COMPLEX, &basic::COMPLEX),
        (named::FROZEN_SET, &basic::SET),
        (named::FUNCTION, &basic::FUNCTION),
        (named::GETSET_DESCRIPTOR, &descriptor::GETSET_SHAPE),
        (named::MEMBER_DESCRIPTOR, &descriptor::MEMBER_SHAPE),
        (named::MEMORY_VIEW, &buffer::MEMORY_VIEW_SHAPE),
        (named::METHOD_DESCRIPTOR, &descriptor::METHOD_SHAPE),
        (named::MODULE, &module_state::SHAPE),
        (named::SET, &basic::SET),
        (named::SLICE, &basic::SLICE),
        (named::WRAPPER_DESCRIPTOR, &descriptor::WRAPPER_SHAPE),
    ];
    if twin.object() == exception!(PyExc_StopIteration) {
        return Some(&basic::STOP_ITERATION);
    }
    if modules::is_stream_type(twin) {
        return Some(&basic::STREAM);
    }
    let own = shapes.iter().find(|entry| entry.0 == ty).map(|entry| entry.1);
    own.or_else(|| datetime::shape(twin)).or_else(|| OTHERS.get()?(twin))
}

/// Whether C may hold instances of this host type that the bridge did not allocate.
pub(super) fn has_static_instances(ty: Ty, twin: HostType) -> bool {
    use statics::{BOOL, FLOAT, INT, OBJECT, RECORD, STR};
    [OBJECT, INT, BOOL, FLOAT, STR, RECORD, named::ELLIPSIS, named::MODULE_DEF].contains(&ty)
        || [HostRef::none().ty(), HostRef::not_implemented().ty()].contains(&twin)
}
