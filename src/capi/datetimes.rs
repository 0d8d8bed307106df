//! The `datetime` module's C API.

use crate::object::{GilOnce, Guarded};
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use super::glue::{FromC, enter};
use super::macros::{read_object, read_twin};
use super::prelude::*;
use crate::abi::{PyDateTime_CAPI, PyTypeObject};
use crate::object::statics::pin;

/// C assigns to this too, always the same table.
#[unsafe(export_name = "PyPyDateTimeAPI")]
static EXPORTED: AtomicPtr<PyDateTime_CAPI> = AtomicPtr::new(null_mut());
/// Our table and the host's, which both last for ever.
#[derive(Guarded)]
struct Tables(*mut PyDateTime_CAPI, *mut sys::PyDateTime_CAPI);

static TABLES: GilOnce<Tables> = GilOnce::new();

#[inline]
fn tables(gil: Gil) -> Res<(&'static PyDateTime_CAPI, &'static sys::PyDateTime_CAPI)> {
    let Tables(ours, theirs) = TABLES.get_or_try_init(gil, || error::aside(import))?;
    // SAFETY: neither is ever freed.
    Ok(unsafe { (&**ours, &**theirs) })
}

/// Defines an entry of the table that calls the host's entry of the same name.
macro_rules! entry {
    ($name:ident($($argument:ident: $ty:ty => $passed:expr),*)) => {{
        unsafe extern "C" fn entry($($argument: <$ty as FromC>::Raw),*) -> *mut PyObject {
            // SAFETY: C passes what the entry documents, and the host's returns a new reference or null.
            enter::<Res<*mut PyObject>>(stringify!($name), || unsafe {
                $(let $argument = <$ty>::from_c($argument, stringify!($name))?;)*
                Ok(adopt(Host::new((tables(Gil::assume())?.1.$name)($($passed),*))?).map(Own::into_ptr))
            })
        }
        Some(entry as _)
    }};
}

/// The twin of an argument, as a pointer that is good until the end of the statement.
macro_rules! twin {
    ($object:expr) => {
        Option::<Obj>::from($object)
            .map(to_host)
            .transpose()?
            .as_ref()
            .map_or(null_mut(), |twin| twin.cast())
    };
}

#[cold]
fn import() -> Res<Tables> {
    let theirs = host_raw!(PyCapsule_Import(c"datetime.datetime_CAPI", 0_i32))?;
    // SAFETY: the capsule holds the host's table, which lives for ever with the objects in it.
    let theirs = unsafe { theirs.cast::<sys::PyDateTime_CAPI>().as_ref() }.ok_or(Raised)?;
    // SAFETY: as above.
    let mirror =
        |object: *mut sys::PyObject| from_host(unsafe { HostRef::new_unchecked(object) }).map(pin);
    let ty = |ty: *mut sys::PyTypeObject| mirror(ty.cast()).map(Obj::cast::<PyTypeObject>);
    let ours = Box::leak(Box::new(PyDateTime_CAPI {
        DateType: ty(theirs.DateType)?,
        DateTimeType: ty(theirs.DateTimeType)?,
        TimeType: ty(theirs.TimeType)?,
        DeltaType: ty(theirs.DeltaType)?,
        TZInfoType: ty(theirs.TZInfoType)?,
        TimeZone_UTC: mirror(theirs.TimeZone_UTC)?.ptr(),
        Date_FromDate: entry!(Date_FromDate(year: c_int => year, month: c_int => month, day: c_int => day, ty: Ty => twin!(ty.obj()))),
        DateTime_FromDateAndTime: entry!(DateTime_FromDateAndTime(
            year: c_int => year, month: c_int => month, day: c_int => day,
            hour: c_int => hour, minute: c_int => minute, second: c_int => second, micro: c_int => micro,
            zone: Obj => twin!(zone), ty: Ty => twin!(ty.obj())
        )),
        Time_FromTime: entry!(Time_FromTime(
            hour: c_int => hour, minute: c_int => minute, second: c_int => second, micro: c_int => micro,
            zone: Obj => twin!(zone), ty: Ty => twin!(ty.obj())
        )),
        Delta_FromDelta: entry!(Delta_FromDelta(
            days: c_int => days, seconds: c_int => seconds, micro: c_int => micro,
            normalise: c_int => normalise, ty: Ty => twin!(ty.obj())
        )),
        TimeZone_FromTimeZone: entry!(TimeZone_FromTimeZone(offset: Obj => twin!(offset), name: Option<Obj> => twin!(name))),
        DateTime_FromTimestamp: entry!(DateTime_FromTimestamp(ty: Obj => twin!(ty), args: Obj => twin!(args), keywords: Option<Obj> => twin!(keywords))),
        Date_FromTimestamp: entry!(Date_FromTimestamp(ty: Obj => twin!(ty), args: Obj => twin!(args))),
        DateTime_FromDateAndTimeAndFold: entry!(DateTime_FromDateAndTimeAndFold(
            year: c_int => year, month: c_int => month, day: c_int => day,
            hour: c_int => hour, minute: c_int => minute, second: c_int => second, micro: c_int => micro,
            zone: Obj => twin!(zone), fold: c_int => fold, ty: Ty => twin!(ty.obj())
        )),
        Time_FromTimeAndFold: entry!(Time_FromTimeAndFold(
            hour: c_int => hour, minute: c_int => minute, second: c_int => second, micro: c_int => micro,
            zone: Obj => twin!(zone), fold: c_int => fold, ty: Ty => twin!(ty.obj())
        )),
    }));
    EXPORTED.store(ours, Relaxed);
    Ok(Tables(ours, std::ptr::from_ref(theirs).cast_mut()))
}

#[export]
fn _PyDateTime_Import(gil: Gil) -> Res<*mut PyDateTime_CAPI> {
    Ok(std::ptr::from_ref(tables(gil)?.0).cast_mut())
}

/// One of the module's types.
macro_rules! class {
    ($gil:expr, $field:ident) => {
        // SAFETY: the table's types live for ever.
        tables($gil).map(|tables| unsafe { Ty::new_unchecked(tables.0.$field) })
    };
}

macro_rules! checks {
    ($($check:ident $exact:ident: $field:ident;)*) => {$(
        #[export]
        fn $check(object: Obj) -> bool {
            class!(object.gil(), $field).is_ok_and(|class| object.is_a(class))
        }

        #[export]
        fn $exact(object: Obj) -> bool {
            class!(object.gil(), $field).is_ok_and(|class| object.is(class))
        }
    )*};
}

checks! {
    PyDate_Check PyDate_CheckExact: DateType;
    PyDateTime_Check PyDateTime_CheckExact: DateTimeType;
    PyTime_Check PyTime_CheckExact: TimeType;
    PyDelta_Check PyDelta_CheckExact: DeltaType;
    PyTZInfo_Check PyTZInfo_CheckExact: TZInfoType;
}

/// The host's accessors read unchecked, so each is guarded by the check for its type.
macro_rules! accessors {
    ($($check:ident: $($name:ident)* $(, $zone:ident)?;)*) => {$(
        $(
            #[export]
            fn $name(object: Obj) -> Res<c_int> {
                if !$check(object) {
                    return bad_call(stringify!($name));
                }
                read_twin(object, |twin| host_raw!($name(twin)).map(c_int::from))
            }
        )*
        $(
            #[export]
            fn $zone(object: Obj) -> Res<Option<Obj>> {
                if !$check(object) {
                    return bad_call(stringify!($zone));
                }
                read_object(object, |twin| host_raw!($zone(twin)))
            }
        )?
    )*};
}

accessors! {
    PyDate_Check: PyDateTime_GET_YEAR PyDateTime_GET_MONTH PyDateTime_GET_DAY;
    PyDateTime_Check: PyDateTime_DATE_GET_HOUR PyDateTime_DATE_GET_MINUTE PyDateTime_DATE_GET_SECOND
        PyDateTime_DATE_GET_MICROSECOND PyDateTime_DATE_GET_FOLD, PyDateTime_DATE_GET_TZINFO;
    PyTime_Check: PyDateTime_TIME_GET_HOUR PyDateTime_TIME_GET_MINUTE PyDateTime_TIME_GET_SECOND
        PyDateTime_TIME_GET_MICROSECOND PyDateTime_TIME_GET_FOLD, PyDateTime_TIME_GET_TZINFO;
    PyDelta_Check: PyDateTime_DELTA_GET_DAYS PyDateTime_DELTA_GET_SECONDS PyDateTime_DELTA_GET_MICROSECONDS;
}

fn from_timestamp(class: Ty, args: Obj) -> Res<Own> {
    adopt(host!(PyObject_CallObject(to_host(class.obj())?.attr(c"fromtimestamp")?, args))?)
}

#[export]
fn PyDate_FromTimestamp(args: Obj) -> Res<Own> {
    from_timestamp(class!(args.gil(), DateType)?, args)
}

#[export]
fn PyDateTime_FromTimestamp(args: Obj) -> Res<Own> {
    from_timestamp(class!(args.gil(), DateTimeType)?, args)
}

/// Exports entries of the table under the names that they have in PyPy.
macro_rules! constructors {
    ($($name:ident = $field:ident($($argument:ident: $ty:ty),*);)*) => {$(
        #[export]
        fn $name(gil: Gil, $($argument: $ty),*) -> Res<Own> {
            let entry = tables(gil)?.0.$field.ok_or(Raised)?;
            // SAFETY: C passes what the entry documents, which gives a new reference or null.
            unsafe { Own::new(entry($($argument),*)) }.ok_or(Raised)
        }
    )*};
}

type Any = *mut PyObject;
type Class = *mut PyTypeObject;

constructors! {
    _PyDate_FromDate = Date_FromDate(year: c_int, month: c_int, day: c_int, ty: Class);
    _PyDate_FromTimestamp = Date_FromTimestamp(ty: Any, args: Any);
    _PyDateTime_FromDateAndTime = DateTime_FromDateAndTime(year: c_int, month: c_int, day: c_int,
        hour: c_int, minute: c_int, second: c_int, micro: c_int, zone: Any, ty: Class);
    _PyDateTime_FromDateAndTimeAndFold = DateTime_FromDateAndTimeAndFold(year: c_int, month: c_int,
        day: c_int, hour: c_int, minute: c_int, second: c_int, micro: c_int, zone: Any, fold: c_int,
        ty: Class);
    _PyDateTime_FromTimestamp = DateTime_FromTimestamp(ty: Any, args: Any, keywords: Any);
    _PyDelta_FromDelta = Delta_FromDelta(days: c_int, seconds: c_int, micro: c_int, normalise: c_int,
        ty: Class);
    _PyTime_FromTime = Time_FromTime(hour: c_int, minute: c_int, second: c_int, micro: c_int,
        zone: Any, ty: Class);
    _PyTime_FromTimeAndFold = Time_FromTimeAndFold(hour: c_int, minute: c_int, second: c_int,
        micro: c_int, zone: Any, fold: c_int, ty: Class);
    _PyTimeZone_FromTimeZone = TimeZone_FromTimeZone(offset: Any, name: Any);
}
