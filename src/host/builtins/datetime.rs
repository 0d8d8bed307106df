//! The fields that C reads in the `datetime` module's objects.

use std::ffi::CStr;
use std::mem::offset_of;

use crate::abi::{PyDateTime_DateTime, PyDateTime_Delta};
use crate::host::shapes::{OPAQUE, Shape};
use crate::host::{HostRef, sys};

static DELTA: Shape = Shape {
    size: size_of::<PyDateTime_Delta>(),
    // SAFETY: both are timedeltas.
    fill: Some(|mirror, twin, _| unsafe {
        let (ours, theirs) =
            (&mut *mirror.cast::<PyDateTime_Delta>(), &*twin.cast::<sys::PyDateTime_Delta>());
        (ours.days, ours.seconds, ours.microseconds) =
            (theirs.days, theirs.seconds, theirs.microseconds);
        Ok(())
    }),
    ..OPAQUE
};

/// Times and datetimes have the same mirror.
macro_rules! with_time_zone {
    ($time_zone:ident) => {
        Shape {
            size: size_of::<PyDateTime_DateTime>(),
            // SAFETY: the twin is of the type that the accessor is for.
            fill: Some(|mirror, twin, importer| unsafe {
                let (ours, zone) =
                    (mirror.cast::<PyDateTime_DateTime>(), sys::$time_zone(twin.ptr()));
                (*ours).hastzinfo = (zone != sys::Py_None()).into();
                importer.set(&raw mut (*ours).tzinfo, zone)
            }),
            references: &[offset_of!(PyDateTime_DateTime, tzinfo)],
            ..OPAQUE
        }
    };
}

static DATE_TIME: Shape = with_time_zone!(PyDateTime_DATE_GET_TZINFO);
static TIME: Shape = with_time_zone!(PyDateTime_TIME_GET_TZINFO);

/// The shape of one of the module's types. They go by name, so the module need not be imported.
pub(crate) fn shape(ty: HostRef) -> Option<&'static Shape> {
    // SAFETY: callers pass a type, whose name is a C string.
    let (name, flags) = unsafe {
        let ty = &*ty.cast::<sys::PyTypeObject>();
        (CStr::from_ptr(ty.tp_name), ty.tp_flags)
    };
    match name.to_bytes() {
        _ if flags & sys::Py_TPFLAGS_IMMUTABLETYPE == 0 => None,
        b"datetime.timedelta" => Some(&DELTA),
        b"datetime.datetime" => Some(&DATE_TIME),
        b"datetime.time" => Some(&TIME),
        _ => None,
    }
}
