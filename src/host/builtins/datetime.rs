//! The fields that C reads in the `datetime` module's objects.

use crate::abi::{PyDateTime_DateTime, PyDateTime_Delta};
use crate::host::cpython::{HostType, fields, sys};
use crate::host::kinds::shape::{OPAQUE, Shape, reference};
use crate::object::statics;

static DELTA: Shape = Shape {
    size: size_of::<PyDateTime_Delta>(),
    fill: Some(|mirror, twin, _| {
        let parts = fields::delta_parts(twin).unwrap_or_default();
        mirror.edit(|ours: &mut PyDateTime_Delta| {
            [ours.days, ours.seconds, ours.microseconds] = parts
        });
        Ok(())
    }),
    ..OPAQUE
};

/// Times and datetimes have the same mirror.
macro_rules! with_time_zone {
    ($time_zone:path) => {
        Shape {
            size: size_of::<PyDateTime_DateTime>(),
            references: &[reference!(PyDateTime_DateTime: tzinfo = lent by $time_zone)],
            fill: Some(|mirror, _, _| {
                mirror.edit(|ours: &mut PyDateTime_DateTime| {
                    ours.hastzinfo = (ours.tzinfo != statics::NONE.ptr()).into();
                });
                Ok(())
            }),
            ..OPAQUE
        }
    };
}

static DATE_TIME: Shape = with_time_zone!(fields::date_time_zone);
static TIME: Shape = with_time_zone!(fields::time_zone);

/// Whether our headers declare the struct of this type's instances.
pub(crate) fn has_struct(ty: HostType) -> bool {
    ty.name().to_bytes().starts_with(b"datetime.")
}

/// The shape of one of the module's types. They go by name, so the module need not be imported.
pub(crate) fn shape(ty: HostType) -> Option<&'static Shape> {
    match ty.name().to_bytes() {
        _ if !ty.has(sys::Py_TPFLAGS_IMMUTABLETYPE) => None,
        b"datetime.timedelta" => Some(&DELTA),
        b"datetime.datetime" => Some(&DATE_TIME),
        b"datetime.time" => Some(&TIME),
        _ => None,
    }
}
