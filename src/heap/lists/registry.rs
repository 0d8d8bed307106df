//! A list of objects that collections follow without keeping them alive.

use crate::heap::memory::object::Object;
use crate::heap::pacing::config::Scope;
use crate::heap::system::run::prefetch;

/// How many entries are being fetched at a time.
const LOOKAHEAD: usize = 16;

/// Oldest first. It grows only when an object is added.
#[derive(Default)]
pub(in crate::heap) struct Registry {
    pub entries: Vec<Object>,
    /// Where those that were added since the last collection begin.
    young: usize,
}

impl Registry {
    pub fn in_scope(&mut self, scope: Scope) -> &mut [Object] {
        &mut self.entries[if scope == Scope::Nursery { self.young } else { 0 }..]
    }

    /// Replaces each entry in `scope` by what `f` gives, or drops it. All are old after that.
    pub fn update(&mut self, scope: Scope, mut f: impl FnMut(Object) -> Option<Object>) {
        let (entries, mut kept) = (self.in_scope(scope), 0);
        for index in 0..entries.len() {
            entries.get(index + LOOKAHEAD).inspect(|later| prefetch(later.address()));
            if let Some(object) = f(entries[index]) {
                entries[kept] = object;
                kept += 1;
            }
        }
        let dropped = entries.len() - kept;
        self.young = self.entries.len() - dropped;
        self.entries.truncate(self.young);
        // The C library shrinks a block where it is, so this cannot fail.
        if scope == Scope::Full && self.entries.capacity() > 8 * (self.young + dropped + 128) {
            self.entries.shrink_to(2 * (self.young + dropped + 128));
        }
    }
}
