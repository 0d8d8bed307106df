//! The docstring of a C type, which C may write at any time.

use crate::host::cpython::{HostType, Res};
use crate::object::{Origin, Ty};

/// Remembers the doc that the twin has. It is kept in `tp_weaklist`, which extensions leave null.
pub(crate) fn note(ty: Ty) {
    ty.edit(|ty| ty.tp_weaklist = ty.tp_doc.cast_mut().cast());
}

/// Gives the twin of a C type the doc that C has written since.
#[inline]
pub(crate) fn share_of_type(ty: Ty) -> Res<()> {
    let is_new = ty.tp_doc != ty.tp_weaklist.cast_const().cast() && ty.origin() == Origin::C;
    if let Some(theirs) = HostType::twin_of(ty).filter(|_| is_new) {
        theirs.copy_doc(ty.doc())?;
        note(ty);
    }
    Ok(())
}
