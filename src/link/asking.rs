//! Calling a [`Client`](super::Client), which is safe code and so may panic.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::heap::keep_first;
use crate::heap::raw::Panic;

#[derive(Default)]
pub(super) struct Asker {
    /// The client's first panic, until its collection is over.
    pub panic: Option<Panic>,
}

impl Asker {
    /// Calls a client. A panic gives `None`.
    #[inline]
    pub fn ask<T>(&mut self, call: impl FnOnce() -> T) -> Option<T> {
        catch_unwind(AssertUnwindSafe(call)).map_err(|it| keep_first(&mut self.panic, it)).ok()
    }
}
