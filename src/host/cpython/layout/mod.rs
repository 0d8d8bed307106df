//! What the bridge knows of the host's objects that no public function tells it.

mod private;

pub(super) use private::*;
