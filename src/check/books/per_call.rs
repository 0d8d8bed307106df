//! Objects that a rule watches until the call which brought them to its notice returns.

use hashbrown::HashMap;

use crate::check::place::calls::{self, CallId};
use crate::object::{ByAddress, Gil, GilCell, Guarded, Obj};

type Watched<T> = HashMap<Obj, T, ByAddress>;

pub(crate) struct PerCall<T>(GilCell<Vec<(CallId, Watched<T>)>>);

impl<T: Guarded> PerCall<T> {
    pub(crate) const fn new() -> Self {
        Self(GilCell::new(Vec::new()))
    }

    /// Lends the current call's objects to `action`, which must run no other code.
    pub(crate) fn with<R>(&self, gil: Gil, action: impl FnOnce(&mut Watched<T>) -> R) -> R {
        let call = calls::with(|call| call.id);
        self.0.with(gil, |all| {
            let position = all.iter().rposition(|entry| entry.0 == call).unwrap_or_else(|| {
                all.push((call, Watched::default()));
                all.len() - 1
            });
            let result = action(&mut all[position].1);
            all.pop_if(|last| last.1.is_empty());
            result
        })
    }

    /// Whether any call watches the object.
    pub(crate) fn contains(&self, object: Obj) -> bool {
        self.0.with(object.gil(), |all| all.iter().any(|entry| entry.1.contains_key(&object)))
    }

    pub(crate) fn forget(&self, object: Obj) -> Option<T> {
        self.0.with(object.gil(), |all| {
            let found = all.iter_mut().filter_map(|entry| entry.1.remove(&object)).last();
            found.inspect(|_| all.retain(|entry| !entry.1.is_empty()))
        })
    }

    pub(crate) fn close(&self, gil: Gil, call: CallId) -> Watched<T> {
        self.0.with(gil, |all| {
            let position = all.iter().rposition(|entry| entry.0 == call);
            position.map(|position| all.remove(position).1).unwrap_or_default()
        })
    }
}
