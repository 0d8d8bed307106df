//! Context variables.

use super::prelude::*;

forwarded! {
    PyContext_New() -> Own;
    PyContext_CopyCurrent() -> Own;
    PyContext_Copy(context: Obj) -> Own;
    PyContext_Enter(context: Obj) -> ();
    PyContext_Exit(context: Obj) -> ();
    PyContextVar_New(name: &CStr, fallback: Option<Obj>) -> Own;
    PyContextVar_Set(variable: Obj, value: Obj) -> Own;
    PyContextVar_Reset(variable: Obj, token: Obj) -> ();
}

#[export]
fn PyContextVar_Get(variable: Obj, fallback: Option<Obj>, result: Out<*mut PyObject>) -> Res<()> {
    result.set(None::<Own>);
    let mut value = null_mut();
    host!(PyContextVar_Get(variable, fallback, &mut value))?;
    // SAFETY: the host left a new reference, or null if the variable has no value.
    result.set(unsafe { Host::new(value) }.ok().map(adopt).transpose()?);
    Ok(())
}
