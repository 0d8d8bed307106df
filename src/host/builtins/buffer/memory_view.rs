//! The mirror of a `memoryview`.

use super::objects;
use super::relay::copy_description;
use crate::abi::PyMemoryViewObject;
use crate::host::cpython::{Raised, fields};
use crate::host::cross::copies::values;
use crate::host::kinds::shape::{OPAQUE, Shape};

pub(crate) static MEMORY_VIEW_SHAPE: Shape = Shape {
    size: size_of::<PyMemoryViewObject>(),
    fill: Some(|mirror, twin, import| {
        let Some(theirs) = fields::memory_view(twin) else { return Ok(()) };
        // As on CPython the field is borrowed, so releasing the memoryview lets go of its exporter.
        let exporter = fields::memory_view_exporter(twin).map(import).transpose()?;
        // SAFETY: the view is the twin's, and so are the arrays that it points at.
        let copy = |ours: &mut PyMemoryViewObject| unsafe {
            ours.view.obj = exporter.as_ref().map_or(std::ptr::null_mut(), |it| it.ptr());
            copy_description!(theirs.as_ptr() => &raw mut ours.view)
        };
        mirror.edit(copy).ok_or(Raised)?;
        let data = mirror.fields::<PyMemoryViewObject>().ok_or(Raised)?.view.buf;
        let data = objects::for_c(Some(twin), data)?;
        mirror.edit(|ours: &mut PyMemoryViewObject| ours.view.buf = data);
        values::note_new(mirror, twin);
        Ok(())
    }),
    ..OPAQUE
};
