//! The mirror of a `memoryview`.

use super::relay::copy_description;
use crate::abi::PyMemoryViewObject;
use crate::host::cpython::{Raised, fields};
use crate::host::cross::late::streams;
use crate::host::kinds::shape::{OPAQUE, Shape, reference};

pub(crate) static MEMORY_VIEW_SHAPE: Shape = Shape {
    size: size_of::<PyMemoryViewObject>(),
    references: &[reference!(PyMemoryViewObject: view.obj = lent by fields::memory_view_exporter)],
    fill: Some(|mirror, twin, _| {
        let Some(theirs) = fields::memory_view(twin) else { return Ok(()) };
        // SAFETY: the view is the twin's, and so are the arrays that it points at.
        let copy = |ours: &mut PyMemoryViewObject| unsafe {
            copy_description!(theirs.as_ptr() => &raw mut ours.view)
        };
        mirror.edit(copy).ok_or(Raised)?;
        streams::keep_open(mirror, twin);
        Ok(())
    }),
    ..OPAQUE
};
