//! Mirrors as arguments of the host's functions, so that `host!` takes them.

use super::brief::BriefTwin;
use super::outbound::to_host;
use crate::host::cpython::invoke::{Pass, arguments};
use crate::host::cpython::{Host, sys};
use crate::object::{Obj, Own, Ty};

arguments! {
    [] Obj => BriefTwin: |object| BriefTwin::new(object);
    [] &Own => BriefTwin: |object| BriefTwin::new(**object);
    [] Ty => Host: |ty| to_host(ty.obj());
    [] Option<Obj> => Option<Host>: |object| object.map(to_host).transpose();
}

impl Pass for BriefTwin {
    type Raw = *mut sys::PyObject;

    #[inline]
    fn pass(&self) -> Self::Raw {
        self.twin().ptr()
    }
}
