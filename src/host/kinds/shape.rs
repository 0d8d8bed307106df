//! The description of what C sees inside the mirrors of a built-in type.

use std::ffi::{c_int, c_void};

use super::construct;
use crate::abi::{PyObject, visitproc};
use crate::host::cpython::{Host, HostRef, HostType, Res};
use crate::object::{Field, Obj, Own, Ty, instance};

/// Gives the mirror of a field. Its own fields may not be filled until the import ends.
pub(crate) type Import<'a> = &'a mut dyn FnMut(HostRef) -> Res<Own>;
type Fill = fn(Obj, HostRef, Import) -> Res<()>;
type Source = fn(HostRef) -> Res<Option<Host>>;

/// The layout that a built-in type gives its mirrors. Subtypes, in C or Python, inherit it.
pub(crate) struct Shape {
    pub(crate) size: usize,
    pub(crate) item_size: usize,
    /// The number of items that a host object's mirror needs room for.
    pub(crate) items: fn(HostRef) -> usize,
    /// Gives a host object its blank mirror, if that needs a place of its own.
    pub(crate) allocate: Option<fn(Ty, HostRef) -> Res<Own>>,
    /// Whether that place is a static variable.
    pub(crate) is_static: bool,
    pub(crate) references: &'static [Reference],
    /// Sets the other fields of a new, zeroed mirror from its twin.
    pub(crate) fill: Option<Fill>,
    /// Brings a mirror up to date as it crosses again, if `fill` has asked for care.
    pub(crate) revisit: Option<fn(Obj, HostRef) -> Res<()>>,
    /// Makes the twin, of the given host type, for an object that C allocated.
    pub(crate) make_twin: fn(Obj, HostType) -> Res<Host>,
    pub(crate) dealloc: unsafe extern "C" fn(*mut PyObject),
    pub(crate) traverse: unsafe extern "C" fn(*mut PyObject, visitproc, *mut c_void) -> c_int,
    pub(crate) clear: unsafe extern "C" fn(*mut PyObject) -> c_int,
}

/// A field of a mirror that owns a reference. Make one with [`reference!`].
pub(crate) struct Reference {
    pub(crate) offset: usize,
    /// Finds the value in the twin, unless other code sets the field.
    pub(crate) source: Option<Source>,
}

/// `reference!(Struct: field)`, with `= |twin| value`, `= lent by getter` or `= c"attribute"`.
macro_rules! reference {
    (@ $layout:ty: $($field:ident).+, $source:expr) => {
        $crate::host::kinds::shape::Reference {
            offset: std::mem::offset_of!($layout, $($field).+),
            source: $source,
        }
    };
    ($layout:ty: $($field:ident).+) => { reference!(@ $layout: $($field).+, None) };
    ($layout:ty: $($field:ident).+ = $name:literal) => {
        reference!($layout: $($field).+ = |twin| twin.attr($name).map(Some))
    };
    ($layout:ty: $($field:ident).+ = lent by $getter:path) => {
        reference!($layout: $($field).+ = |twin| Ok($getter(twin).map(|value| value.own())))
    };
    ($layout:ty: $($field:ident).+ = $source:expr) => { reference!(@ $layout: $($field).+, Some($source)) };
}
pub(crate) use reference;

impl Shape {
    #[inline]
    pub(crate) fn needs_filling(&self) -> bool {
        self.fill.is_some() || !self.references.is_empty()
    }

    /// Sets the fields of a new, zeroed mirror that has this shape.
    pub(crate) fn fill_from(&self, mirror: Obj, twin: HostRef, import: Import) -> Res<()> {
        for (field, reference) in fields(mirror).zip(self.references) {
            if let Some(value) = reference.source.map(|source| source(twin)).transpose()?.flatten()
            {
                field.swap_ours(Some(import(*value)?));
            }
        }
        self.fill.map_or(Ok(()), |fill| fill(mirror, twin, import))
    }
}

/// A header and nothing else. Other shapes are written as changes to this one.
pub(crate) const OPAQUE: Shape = Shape {
    size: size_of::<PyObject>(),
    item_size: 0,
    items: |_| 0,
    allocate: None,
    is_static: false,
    fill: None,
    revisit: None,
    make_twin: construct::blank,
    references: &[],
    dealloc: release_fields,
    traverse: visit_fields,
    clear: keep_fields,
};

/// The shape of a type's instances. It is kept in `tp_cache`, which extensions leave null.
#[inline]
pub(crate) fn of(ty: Ty) -> &'static Shape {
    // SAFETY: only `assign` writes the field.
    unsafe { ty.tp_cache.cast::<Shape>().as_ref() }.unwrap_or(&OPAQUE)
}

pub(crate) fn assign(ty: Ty, shape: &'static Shape) {
    ty.edit(|ty| ty.tp_cache = std::ptr::from_ref(shape).cast_mut().cast());
}

/// The fields of an object that own a reference.
pub(crate) fn fields(object: Obj) -> impl Iterator<Item = Field> {
    // SAFETY: the object has its type's shape, which names the fields that own a reference.
    let field = move |reference: &Reference| unsafe {
        Field::new(object.at::<*mut PyObject>(reference.offset as isize))
    };
    of(object.ty()).references.iter().map(field)
}

/// The field of an object that a reference of its shape describes.
pub(crate) fn field(object: Obj, wanted: &Reference) -> Option<Field> {
    let position = of(object.ty()).references.iter().position(|own| own.offset == wanted.offset)?;
    fields(object).nth(position)
}

unsafe extern "C" fn release_fields(object: *mut PyObject) {
    // SAFETY: a deallocator is given a dead object, whose shape names the fields that it owns.
    unsafe {
        let object = Obj::new_unchecked(object);
        fields(object).for_each(|field| drop(field.swap_ours(None)));
        instance::free(object);
    }
}

unsafe extern "C" fn visit_fields(
    object: *mut PyObject,
    visit: visitproc,
    state: *mut c_void,
) -> c_int {
    // SAFETY: a traversal is given a live object, whose shape names the fields that it owns.
    unsafe {
        instance::visit_each(
            fields(Obj::new_unchecked(object)).filter_map(Field::get),
            visit,
            state,
        )
    }
}

/// A mirror's fields are copies of its twin's, which it is for the host to clear.
unsafe extern "C" fn keep_fields(_: *mut PyObject) -> c_int {
    0
}
