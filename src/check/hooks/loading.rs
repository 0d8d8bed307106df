//! Binding the imports of each library that is loaded to the checker's entries.

use super::{allocators, api};
use crate::check::place::libraries;
use crate::loader::linker::Loaded;
use crate::loader::{self, Binding, Watcher};

pub(super) fn start() {
    loader::WATCHER.get_or_init(|| Watcher { opened: libraries::add, redirect });
}

fn redirect(library: Loaded, name: &str, chosen: Option<usize>, real: Binding) -> Option<usize> {
    // The C library allocates on the checker's own behalf, and holds no objects.
    if libraries::containing(libc::pthread_self as *const () as usize) == Some(library) {
        return chosen;
    }
    let ours =
        chosen.or_else(|| name.contains("PyPy").then(|| Loaded::ourselves().symbol(name))?);
    (api::observed_entry(name).filter(|_| ours.is_some_and(libraries::is_ours)))
        .or_else(|| allocators::wrap(name, || chosen.or_else(real)))
        .or(chosen)
}
